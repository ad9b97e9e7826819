// A lane's share of the check of an answer.
#pragma once

#include "kernels/sets/box.hpp"

namespace slackness::gpu {

// `clear` is whether the lane's rows are within their sets and, with their doubt, the tolerance.
struct RowVerdict {
  double residual = 0;
  bool clear = true;

  template <class Set>
  __device__ void add(const Set& set, const typename Set::Rows& x, const typename Set::Rows& f,
                      const typename Set::Rows& doubt, double tolerance) {
    const kernels::Fit<double> fit = set.fit(x, f);
    residual = slackness::max(residual, fit.residual);
    const double size =
        sum_over(set, [&](int r) { return slackness::abs(x[r]) + slackness::abs(f[r]); });
    const double error = sum_over(set, [&](int r) { return doubt[r]; });
    clear =
        clear && set.is_valid() && fit.inside && fit.residual + set.doubt(error, size) <= tolerance;
  }
};

}  // namespace slackness::gpu
