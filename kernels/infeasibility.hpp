// Farkas certificates: proofs that an affine problem has no solution.
//
// A solution has F_i >= 0 in each row without an upper bound, and F_i <= 0 in each row without a
// lower one. So if y has those signs, then y'(Mx + q) >= 0 at a solution; and there is none if that
// sum is negative throughout the box.
#pragma once

#include "kernels/problem.hpp"

namespace slackness::kernels {

// Sums the largest value of y'(Mx + q) over the box, term by term.
template <class Real>
struct Supremum {
  Real noise;  // a coefficient this small, relative to its terms, is 0 but for rounding
  Real value = 0;
  Real magnitude = 0;

  SLACKNESS_HOST_DEVICE void add_constant(Real term) {
    value += term;
    magnitude += abs(term);
  }

  SLACKNESS_HOST_DEVICE void add_column(Real coefficient, Real terms, Real lower, Real upper) {
    const Real bound = coefficient > 0 ? upper : lower;
    if (is_finite(bound)) {
      value += coefficient * bound;
      magnitude += terms * abs(bound);
    } else if (!(abs(coefficient) <= noise * terms)) {
      value = kInfinity<Real>;
    }
  }

  SLACKNESS_HOST_DEVICE bool is_below(Real limit) const {
    return value + noise * magnitude < limit;
  }
};

template <class P, class Real = typename P::Value>
SLACKNESS_HOST_DEVICE bool has_forced_sign(const P& p, int i, Real sign) {
  return !is_finite(sign > 0 ? p.upper[i] : p.lower[i]);
}

// Zeroes the entries of y that have the wrong sign, and tests what is left.
template <class P>
SLACKNESS_HOST_DEVICE bool refutes(const P& p, typename P::Vector y) {
  using Real = typename P::Value;
  Supremum<Real> supremum{Real(8 * (p.n + 1)) * kEpsilon<Real>};
  Real size = 0;
  for (int i = 0; i < p.n; ++i) {
    if (!has_forced_sign(p, i, y[i])) y[i] = 0;
    supremum.add_constant(y[i] * p.q[i]);
    size += abs(y[i]);
  }
  for (int j = 0; j < p.n; ++j) {
    Real coefficient = 0;
    Real terms = 0;
    for (const int i : p.columns(j)) {
      coefficient += y[i] * p.jacobian(i, j);
      terms += abs(y[i] * p.jacobian(i, j));
    }
    supremum.add_column(coefficient, terms, p.lower[j], p.upper[j]);
  }
  return supremum.is_below(-p.tolerance * size);
}

// The same test for every y with a single entry.
template <class P>
SLACKNESS_HOST_DEVICE bool has_impossible_row(const P& p) {
  using Real = typename P::Value;
  for (int k = 0; k < 2 * p.n; ++k) {
    const int i = k / 2;
    const Real sign = k % 2 == 0 ? 1 : -1;
    if (!has_forced_sign(p, i, sign)) continue;
    Supremum<Real> supremum{Real(p.n + 1) * kEpsilon<Real>};
    supremum.add_constant(sign * p.q[i]);
    for (const int j : p.columns(i))
      supremum.add_column(sign * p.jacobian(i, j), abs(p.jacobian(i, j)), p.lower[j], p.upper[j]);
    if (supremum.is_below(-p.tolerance)) return true;
  }
  return false;
}

}  // namespace slackness::kernels
