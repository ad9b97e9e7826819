// Kernels that call slackness/device.cuh.
#pragma once

#include "slackness/outcome.hpp"

namespace slackness::testing {

inline constexpr int kInKernelProblems = 64;
inline constexpr int kInKernelRows = 6;

// Single contacts if there is a mu.
template <class Real>
struct InKernel {
  const Real *m, *q, *mu, *lower, *upper;
  Real* x;
  Outcome* outcomes;
};

template <class Real>
void solve_in_kernel(const InKernel<Real>& in);

}  // namespace slackness::testing
