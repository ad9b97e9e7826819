// Farkas certificates for problems with contacts.
//
// Under every friction law a solution has v_n >= 0, so y may weigh the normal rows, and the bounded
// ones as in infeasibility.hpp. Such a y is a set of impulses that moves nothing, and yet asks its
// contacts to part.
#pragma once

#include "kernels/sets/table.hpp"
#include "kernels/verify/infeasibility.hpp"

namespace slackness::kernels {

// Zeroes the entries of y that may not take part, and tests what is left.
//
// An entry M_ij of J H^-1 J' is only known to some roundings of sqrt(M_ii M_jj), even where it
// should be 0. So a column of M'y counts as 0 by that measure.
template <class P>
SLACKNESS_RARE SLACKNESS_HOST_DEVICE bool refutes_contacts(const P& p, typename P::Vector y) {
  using Real = typename P::Value;
  for_each_cone<Real>(p, [&]<class Cone>(const Cone&, int first) {
    for (int r = 0; r < Cone::kRows; ++r)
      if (r > 0 || !(y[first] > 0)) y[first + r] = 0;
  });
  for (const int i : p.bounded_rows())
    if (!has_forced_sign(p, i, y[i])) y[i] = 0;

  const auto root = [&](int i) { return sqrt(static_cast<double>(abs(p.jacobian(i, i)))); };
  Supremum supremum{8 * (p.n + 1) * kEpsilon<double>};
  double size = 0;
  double weighted = 0;
  for (const int i : p.rows()) {
    supremum.add_constant(static_cast<double>(y[i]) * p.q[i]);
    size += abs(y[i]);
    weighted += abs(y[i]) * root(i);
  }
  const auto add_column = [&](int j, double lower, double upper) {
    const ColumnSum sum(p, y, j);
    supremum.add_column(sum.coefficient, max(sum.terms, weighted * root(j)), lower, upper);
  };
  for_each_cone<Real>(p, [&]<class Cone>(const Cone& cone, int first) {
    for (int r = 0; r < Cone::kRows; ++r)
      if (!cone.pins(r)) add_column(first + r, r == 0 ? 0 : -kInfinity<double>, kInfinity<double>);
  });
  for (const int i : p.bounded_rows()) add_column(i, p.lower[i], p.upper[i]);
  return supremum.is_below(-p.tolerance * size);
}

}  // namespace slackness::kernels
