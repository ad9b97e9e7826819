// The regularized gap function f of a whole problem, which is 0 at a solution and positive
// elsewhere in the box.
#pragma once

#include "kernels/steps/reformulation.hpp"

namespace slackness::kernels {

struct GapFunction {
  ncp::RegularizedGap of_row{};

  // by_b is r_i = x_i - project(x_i - f_i / delta), and the gradient is by_a + J'r.
  template <class P>
  SLACKNESS_HOST_DEVICE Phi<typename P::Value> row(const P& p, int i, typename P::Vector x,
                                                   typename P::Vector f) const {
    return of_row(x[i] - p.lower[i], f[i], p.upper[i] - x[i]);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE typename P::Value at(const P& p, typename P::Vector x,
                                             typename P::Vector f) const {
    typename P::Value sum = 0;
    for (const int i : p.rows()) {
      sum += row(p, i, x, f).value;
      taint(sum, f[i]);
    }
    return sum;
  }
};

// The line searches of Taji, Fukushima and Ibaraki.
inline constexpr double kGapSigma = 1e-4;
inline constexpr double kGapShrink = 0.5;
inline constexpr double kGapSmallestStep = 1e-12;

}  // namespace slackness::kernels
