// Where principal pivoting takes a number for rounding, on the CPU and on a GPU. s_j is M_jj.
#pragma once

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

// Cold starts take 0.5 n to 1.1 n. Beyond this, fresh factors are cheaper than longer sums.
SLACKNESS_HOST_DEVICE constexpr int pivot_capacity(int n) { return 2 * n + 8; }

template <class Real>
struct PivotingLimits {
  // A violation this far below the first is rounding, and chasing it could cycle.
  static constexpr Real kNoise = 16 * kEpsilon<Real>;
  // The same for a dependent row, whose F has been through every pivot. Driving it would take x far
  // along the null space for nothing. What either leaves, the caller's next round takes up.
  static constexpr Real kDependentNoise = kIsDouble<Real> ? Real(1e-12) : Real(1e-5);
  // A pivot below this share of s_j is what rounding has left of a dependent row. A larger share
  // would take ill-conditioned rows for dependent ones.
  static constexpr Real kDependent = kIsDouble<Real> ? Real(1e-11) : Real(4e-6);
  // A basic x that moves this much slower than the driven one, scaled, is still but for rounding.
  static constexpr Real kStill = kIsDouble<Real> ? Real(1e-10) : Real(1e-5);
};

}  // namespace slackness::kernels
