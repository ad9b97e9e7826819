// The dual active-set method, as compiled for some instruction set.
#pragma once

#include "host/cpu/arena.hpp"
#include "kernels/qp/program.hpp"
#include "slackness/options.hpp"

namespace slackness::host {

struct QpCode {
  void* (*new_method)(int n, int rows, Arena& arena);  // which lives in the arena
  kernels::QpRun (*solve)(void* method, const kernels::QuadraticProgram& program, double rounding);
};

// Defined once for each instruction set.
template <InstructionSet Set>
QpCode qp_code();

}  // namespace slackness::host
