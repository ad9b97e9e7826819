// Farkas certificates: proofs that an affine problem has no solution.
//
// A solution has F_i >= 0 in each row without an upper bound, and F_i <= 0 in each row without a
// lower one. So if y has those signs, then y'(Mx + q) >= 0 at a solution; and there is none if that
// sum is negative throughout the box.
#pragma once

#include "kernels/core/problem.hpp"
#include "kernels/core/scaling.hpp"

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

// Entry j of M'y, and the sum of its terms' sizes.
template <class Real>
struct ColumnSum {
  Real coefficient = 0;
  Real terms = 0;

  template <class P>
  SLACKNESS_HOST_DEVICE ColumnSum(const P& p, typename P::Vector y, int j) {
    for (const int i : p.columns(j)) {
      coefficient += y[i] * p.jacobian(i, j);
      terms += abs(y[i] * p.jacobian(i, j));
    }
  }
};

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
    const ColumnSum<Real> sum(p, y, j);
    supremum.add_column(sum.coefficient, sum.terms, p.lower[j], p.upper[j]);
  }
  return supremum.is_below(-p.tolerance * size);
}

// A computed y can miss by more than rounding. Conjugate gradients then move its significant
// entries until those of M'y that nearly cancel do so. Overwrites the linear system's vectors and
// p.trial.
template <class P>
SLACKNESS_RARE SLACKNESS_HOST_DEVICE bool refutes_once_polished(P& p, typename P::Vector y) {
  using Real = typename P::Value;
  constexpr int kMostSteps = 30;
  const Real nearly = sqrt(kEpsilon<Real>);
  const auto weight = p.diagonal, miss = p.weight, direction = p.rhs, gradient = p.trial;
  const auto size_of = [&](int i) { return abs(y[i]) * sqrt(stiffness(p, i)); };
  Real largest = 0;
  for (int i = 0; i < p.n; ++i) largest = max(largest, size_of(i));
  for (int i = 0; i < p.n; ++i) {
    if (size_of(i) < nearly * largest) y[i] = 0;
    direction[i] = 0;
  }
  for (int j = 0; j < p.n; ++j) {
    const ColumnSum<Real> sum(p, y, j);
    weight[j] = abs(sum.coefficient) < 100 * nearly * sum.terms ? 1 / sum.terms : 0;
  }
  Real last_slope = kInfinity<Real>;
  for (int step = 0; step < kMostSteps; ++step) {
    if (refutes(p, y)) return true;
    for (int j = 0; j < p.n; ++j) miss[j] = weight[j] * ColumnSum<Real>(p, y, j).coefficient;
    Real slope = 0;
    for (int i = 0; i < p.n; ++i) {
      gradient[i] = 0;  // by the relative change of y_i
      for (const int j : p.columns(i)) gradient[i] += y[i] * p.jacobian(i, j) * weight[j] * miss[j];
      slope += gradient[i] * gradient[i];
    }
    for (int i = 0; i < p.n; ++i)
      direction[i] = slope / last_slope * direction[i] - y[i] * gradient[i];
    Real along = 0;
    Real curvature = 0;
    for (int j = 0; j < p.n; ++j) {
      const Real change = weight[j] * ColumnSum<Real>(p, direction, j).coefficient;
      along += change * miss[j];
      curvature += change * change;
    }
    if (!(curvature > 0)) break;
    for (int i = 0; i < p.n; ++i) y[i] -= along / curvature * direction[i];
    last_slope = slope;
  }
  return false;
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
    for (const int j : p.columns(i)) {
      supremum.add_column(sign * p.jacobian(i, j), abs(p.jacobian(i, j)), p.lower[j], p.upper[j]);
      if (!is_finite(supremum.value)) break;
    }
    if (supremum.is_below(-p.tolerance)) return true;
  }
  return false;
}

}  // namespace slackness::kernels
