// Equilibration, so that units do not matter. Methods compare x_scale_i x_i with f_scale_i F_i and
// leave the data as they are, so the residual they see is always the caller's.
#pragma once

#include <cstdint>

#include "kernels/core/problem.hpp"

namespace slackness::kernels {

enum class Scaling : std::uint8_t {
  none,
  diagonal,  // J gets a unit diagonal where that is positive
  balanced,  // the rows and columns of J get nearly equal norms
};

// How much F_i changes with x_i: J_ii, or the row's largest entry if J_ii says nothing.
template <class P>
SLACKNESS_HOST_DEVICE typename P::Value stiffness(const P& p, int i) {
  using Value = typename P::Value;
  const Value diagonal = p.jacobian(i, i);
  const auto usable = diagonal > 0 && is_finite(diagonal);
  if (!any(!usable)) return diagonal;
  Value largest = 0;
  for (const int j : p.columns(i)) largest = max(largest, abs(p.jacobian(i, j)));
  return select(usable, diagonal, select(largest > 0 && is_finite(largest), largest, Value(1)));
}

// Leaves the row factors in p.weight and the column factors in p.diagonal.
template <class P>
SLACKNESS_HOST_DEVICE void balance(P& p) {
  using Value = typename P::Value;
  // Each sweep takes about the root of the imbalance, so ten leave a factor of 2 from 1e300.
  constexpr int kSweeps = 10;
  const auto correct = [](Value& factor, const Value& sum) {
    assign(sum > 0 && is_finite(sum), factor, sqrt(factor) / sqrt(sum));
  };
  for (const int i : p.rows()) p.weight[i] = p.diagonal[i] = 1;
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    p.synchronize();
    for (const int i : p.rows()) {
      Value row = 0;
      Value column = 0;
      for (const int j : p.columns(i)) {
        row = multiply_add(abs(p.jacobian(i, j)), p.diagonal[j], row);
        column = multiply_add(abs(p.jacobian(j, i)), p.weight[j], column);
      }
      p.rhs[i] = row;
      p.step[i] = column;
    }
    p.synchronize();
    for (const int i : p.rows()) {
      correct(p.weight[i], p.rhs[i]);
      correct(p.diagonal[i], p.step[i]);
    }
  }
}

// Sets the scales of fresh problems from their Jacobian. Overwrites the linear system's vectors.
template <class P>
SLACKNESS_HOST_DEVICE void equilibrate(P& p, Scaling scaling, typename P::Vector x_scale,
                                       typename P::Vector f_scale) {
  using Value = typename P::Value;
  if (scaling == Scaling::balanced) balance(p);
  for (const int i : p.rows()) {
    Value for_x = 1;
    Value for_f = 1;
    if (scaling == Scaling::diagonal) {
      for_x = sqrt(stiffness(p, i));
      for_f = 1 / for_x;
    } else if (scaling == Scaling::balanced) {
      for_x = 1 / p.diagonal[i];
      for_f = p.weight[i];
    }
    assign(p.fresh, x_scale[i], for_x);
    assign(p.fresh, f_scale[i], for_f);
  }
}

}  // namespace slackness::kernels
