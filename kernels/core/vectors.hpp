// Products, norms and eigenvalue estimates, for methods that one thread runs.
#pragma once

#include "kernels/core/problem.hpp"
#include "kernels/core/scatter.hpp"

namespace slackness::kernels {

template <class P>
SLACKNESS_HOST_DEVICE typename P::Value inner(const P& p, typename P::Vector a,
                                              typename P::Vector b) {
  typename P::Value sum = 0;
  for (const int i : p.rows()) sum = multiply_add(a[i], b[i], sum);
  return sum;
}

// Euclidean, and finite wherever the entries are far enough from overflow to be added.
template <class P>
SLACKNESS_HOST_DEVICE typename P::Value norm(const P& p, typename P::Vector v) {
  using Value = typename P::Value;
  Value largest(1e-30);
  for (const int i : p.rows()) largest = max(largest, abs(v[i]));
  const Value scale = 1 / largest;
  Value squares = 0;
  for (const int i : p.rows()) squares = multiply_add(scale * v[i], scale * v[i], squares);
  return largest * sqrt(squares);
}

// (Jv)_i
template <class P>
SLACKNESS_HOST_DEVICE typename P::Value row_times(const P& p, int i, typename P::Vector v) {
  typename P::Value sum = 0;
  for (const int j : p.columns(i)) sum = multiply_add(p.jacobian(i, j), v[j], sum);
  return sum;
}

// (J'v)_j
template <class P>
SLACKNESS_HOST_DEVICE typename P::Value column_times(const P& p, int j, typename P::Vector v) {
  typename P::Value sum = 0;
  for (const int i : p.columns(j)) sum = multiply_add(p.jacobian(i, j), v[i], sum);
  return sum;
}

// Of a symmetric semidefinite matrix, from below, by the power method. multiply(v) replaces v by
// the matrix times v.
template <class P, class Multiply>
SLACKNESS_HOST_DEVICE typename P::Value largest_eigenvalue(const P& p, typename P::Vector v,
                                                           int steps, const Multiply& multiply) {
  using Value = typename P::Value;
  for (const int i : p.rows()) v[i] = Value(scatter(0, i));
  for (int step = 0;; ++step) {
    const Value length = norm(p, v);
    if (step == steps) return length;
    const Value scale = select(length > 0, 1 / length, Value(0));
    for (const int i : p.rows()) v[i] *= scale;
    multiply(v);
  }
}

// Of the Jacobian. Overwrites p.rhs and p.step.
template <class P>
SLACKNESS_COMPILED_ONCE SLACKNESS_HOST_DEVICE typename P::Value spectral_norm(P& p) {
  constexpr int kSteps = 30;
  return sqrt(largest_eigenvalue(p, p.step, kSteps, [&](typename P::Vector v) {
    for (const int i : p.rows()) p.rhs[i] = row_times(p, i, v);
    for (const int j : p.rows()) v[j] = column_times(p, j, p.rhs);
  }));
}

// The longest step along `direction` that keeps x within [lower, upper].
template <class Value>
SLACKNESS_HOST_DEVICE Value room_along(const Value& x, const Value& direction, const Value& lower,
                                       const Value& upper) {
  const Value distance = select(direction < 0, lower, upper) - x;
  return select(direction == 0, Value(kInfinity<Value>), distance / direction);
}

}  // namespace slackness::kernels
