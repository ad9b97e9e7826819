// Farkas certificates: proofs that an affine problem has no solution.
//
// A solution has F_i >= 0 in each row without an upper bound, and F_i <= 0 in each row without a
// lower one. So if y has those signs, then y'(Mx + q) >= 0 at a solution; and there is none if that
// sum is negative throughout the box.
#pragma once

#include "kernels/core/problem.hpp"
#include "kernels/core/scaling.hpp"

namespace slackness::kernels {

// Sums the largest value of y'(Mx + q) over the box, term by term. Like all sums here it is in
// double, since a float's noise would hide the smallest eigenvalue of a definite matrix.
struct Supremum {
  double noise;  // a coefficient this small, relative to its terms, is 0 but for rounding
  double value = 0;
  double magnitude = 0;

  SLACKNESS_HOST_DEVICE void add_constant(double term) {
    value += term;
    magnitude += abs(term);
  }

  SLACKNESS_HOST_DEVICE void add_column(double coefficient, double terms, double lower,
                                        double upper) {
    const double bound = coefficient > 0 ? upper : lower;
    if (is_finite(bound)) {
      value += coefficient * bound;
      magnitude += terms * abs(bound);
    } else if (!(abs(coefficient) <= noise * terms)) {
      value = kInfinity<double>;
    }
  }

  SLACKNESS_HOST_DEVICE bool is_below(double limit) const {
    return value + noise * magnitude < limit;
  }
};

// y, as the sum of two vectors. In float, that gives it nearly the digits of a double.
template <class P>
struct Multipliers {
  using Real = typename P::Value;
  typename P::Vector high, low;

  SLACKNESS_HOST_DEVICE double operator[](int i) const {
    return static_cast<double>(high[i]) + low[i];
  }
  SLACKNESS_HOST_DEVICE void set(int i, double value) const {
    high[i] = static_cast<Real>(value);
    low[i] = static_cast<Real>(value - high[i]);
  }
};

template <class P>
SLACKNESS_HOST_DEVICE bool has_forced_sign(const P& p, int i, double sign) {
  return !is_finite(sign > 0 ? p.upper[i] : p.lower[i]);
}

// Entry j of M'y, and the sum of its terms' sizes.
struct ColumnSum {
  double coefficient = 0;
  double terms = 0;

  template <class P, class Vector>
  SLACKNESS_HOST_DEVICE ColumnSum(const P& p, const Vector& y, int j) {
    for (const int i : p.columns(j)) {
      const double term = static_cast<double>(y[i]) * p.jacobian(i, j);
      coefficient += term;
      terms += abs(term);
    }
  }
};

// Zeroes the entries of y that have the wrong sign, and tests what is left.
template <class P>
SLACKNESS_HOST_DEVICE bool refutes(const P& p, const Multipliers<P>& y) {
  Supremum supremum{8 * (p.n + 1) * kEpsilon<double>};
  double size = 0;
  for (int i = 0; i < p.n; ++i) {
    if (!has_forced_sign(p, i, y[i])) y.set(i, 0);
    supremum.add_constant(y[i] * p.q[i]);
    size += abs(y[i]);
  }
  for (int j = 0; j < p.n; ++j) {
    const ColumnSum sum(p, y, j);
    supremum.add_column(sum.coefficient, sum.terms, p.lower[j], p.upper[j]);
  }
  return supremum.is_below(-p.tolerance * size);
}

// Whether the ray in p.step is a certificate. A computed one can miss by more than rounding.
// Conjugate gradients then move its significant entries until those of M'y that nearly cancel do
// so. Overwrites the linear system's vectors, p.trial and p.f_trial.
template <class P>
SLACKNESS_RARE SLACKNESS_HOST_DEVICE bool ray_refutes(P& p) {
  using Real = typename P::Value;
  constexpr int kMostSteps = 30;
  const Multipliers<P> y{p.step, p.f_trial};
  for (int i = 0; i < p.n; ++i) y.low[i] = 0;
  if (refutes(p, y)) return true;

  const double nearly = sqrt(kEpsilon<Real>);
  const auto weight = p.diagonal, miss = p.weight, direction = p.rhs, gradient = p.trial;
  const auto size_of = [&](int i) { return abs(y[i]) * sqrt(stiffness(p, i)); };
  double largest = 0;
  for (int i = 0; i < p.n; ++i) largest = max(largest, size_of(i));
  for (int i = 0; i < p.n; ++i) {
    if (size_of(i) < nearly * largest) y.set(i, 0);
    direction[i] = 0;
  }
  for (int j = 0; j < p.n; ++j) {
    const ColumnSum sum(p, y, j);
    weight[j] =
        static_cast<Real>(abs(sum.coefficient) < 100 * nearly * sum.terms ? 1 / sum.terms : 0);
  }
  double last_slope = kInfinity<double>;
  for (int step = 0; step < kMostSteps; ++step) {
    if (refutes(p, y)) return true;
    for (int j = 0; j < p.n; ++j)
      miss[j] = static_cast<Real>(weight[j] * ColumnSum(p, y, j).coefficient);
    double slope = 0;
    for (int i = 0; i < p.n; ++i) {
      double by_change = 0;  // the relative one of y_i
      for (const int j : p.columns(i)) by_change += y[i] * p.jacobian(i, j) * weight[j] * miss[j];
      gradient[i] = static_cast<Real>(by_change);
      slope += by_change * by_change;
    }
    for (int i = 0; i < p.n; ++i)
      direction[i] = static_cast<Real>(slope / last_slope * direction[i] - y[i] * gradient[i]);
    double along = 0;
    double curvature = 0;
    for (int j = 0; j < p.n; ++j) {
      const double change = weight[j] * ColumnSum(p, direction, j).coefficient;
      along += change * miss[j];
      curvature += change * change;
    }
    if (!(curvature > 0)) break;
    for (int i = 0; i < p.n; ++i) y.set(i, y[i] - along / curvature * direction[i]);
    last_slope = slope;
  }
  return false;
}

// The same test for every y with a single entry.
template <class P>
SLACKNESS_HOST_DEVICE bool has_impossible_row(const P& p) {
  for (int k = 0; k < 2 * p.n; ++k) {
    const int i = k / 2;
    const double sign = k % 2 == 0 ? 1 : -1;
    if (!has_forced_sign(p, i, sign)) continue;
    Supremum supremum{(p.n + 1) * kEpsilon<double>};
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
