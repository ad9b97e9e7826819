#pragma once

#include "kernels/linear/block_rows.hpp"
#include "slackness/options.hpp"

namespace slackness::host {

// Defined once for each instruction set.
template <InstructionSet Set>
kernels::BlockAlgebra block_algebra();

}  // namespace slackness::host
