// How far a point is from solving its problem, as a share of the terms of F. It does not change
// when an unknown or a row of F is given other units.
//
// With s_i the stiffness of row i, its residual in F's units and the size of its terms are
//
//   r_i = |clamp(F_i, s_i (x_i - u_i), s_i (x_i - l_i))|,   t_i = |q_i| + sum_j |J_ij x_j|,
//
// and likewise for a cone's rows together. A nonlinear F has no q, and its last Jacobian serves.
#pragma once

#include "kernels/core/scaling.hpp"
#include "kernels/sets/table.hpp"

namespace slackness::kernels {

template <class Value>
struct BackwardError {
  Value componentwise = 0;  // max r_i / t_i, as Oettli and Prager have it
  Value normwise = 0;       // max r_i / max t_i, with the rows divided by sqrt(s_i)
  Value residual = 0;       // max r_i
};

template <class P>
SLACKNESS_COMPILED_ONCE SLACKNESS_HOST_DEVICE BackwardError<typename P::Value> backward_error(
    const P& p) {
  using Value = typename P::Value;
  const auto ratio = [](const Value& part, const Value& whole) {
    return select(part > 0 && whole == whole, part / whole, Value(0));
  };
  BackwardError<Value> error;
  Value largest_terms = 0;
  for_each_set<Value>(p, [&]<class Set>(const Set& set, int first) {
    Value slope = 0;
    Value terms = 0;
    for (int i = first; i < first + Set::kRows; ++i) {
      slope = max(slope, stiffness(p, i));
      if (p.affine) terms += abs(p.q[i]);
      for (const int j : p.columns(i)) terms += abs(p.jacobian(i, j) * p.x[j]);
    }
    const auto x = block_of(set, p.x, first);
    terms = max(terms, slope * sum_over(set, [&](int r) { return abs(x[r]); }));
    const Value residual = scaled_residual(set, x, block_of(set, p.f, first), slope);
    const Value weight = 1 / sqrt(slope);
    error.componentwise = max(error.componentwise, ratio(residual, terms));
    error.normwise = max(error.normwise, weight * residual);
    error.residual = max(error.residual, residual);
    largest_terms = max(largest_terms, weight * terms);
  });
  return {p.largest(error.componentwise),
          ratio(p.largest(error.normwise), p.largest(largest_terms)), p.largest(error.residual)};
}

}  // namespace slackness::kernels
