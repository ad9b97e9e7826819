// The sparse methods, as compiled for some number of lanes.
#pragma once

#include "slackness/options.hpp"

namespace slackness::kernels {
struct SparsePass;
}

namespace slackness::host {

struct SparseCode {
  int lanes;
  void (*run)(kernels::SparsePass&);
};

// Defined once for each instruction set.
template <InstructionSet Set>
SparseCode sparse_code();

SparseCode scalar_sparse_code();

}  // namespace slackness::host
