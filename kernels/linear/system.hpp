// The linear system behind every Newton step.
#pragma once

namespace slackness::kernels {

// (diag(diagonal) + diag(weight) matrix) step = rhs, with the matrix row after row.
// A weight is never negative, and a weight of 0 pins its unknown. A singular system gives a step
// that is not finite, or huge.
template <class Value>
struct LinearSystem {
  int n;
  const Value* matrix;
  const Value* diagonal;
  const Value* weight;
  const Value* rhs;
  Value* step;
  bool finite = false;  // the matrix is known to be
};

}  // namespace slackness::kernels
