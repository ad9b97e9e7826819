// The linear algebra of the routes for many contacts.
#pragma once

#include "kernels/linear/block_rows.hpp"
#include "kernels/linear/panels.hpp"
#include "slackness/options.hpp"

namespace slackness::host {

struct ContactAlgebra {
  kernels::BlockAlgebra blocks;
  kernels::PanelAlgebra panels;
};

// Defined once for each instruction set.
template <InstructionSet Set>
ContactAlgebra contact_algebra();

// Dense, with row exchanges.
kernels::BlockAlgebra reference_block_algebra();

}  // namespace slackness::host
