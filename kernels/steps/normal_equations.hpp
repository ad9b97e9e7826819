// The least-squares form of a Newton system.
#pragma once

#include "kernels/core/problem.hpp"

namespace slackness::kernels {

// With A = diag(p.diagonal) + diag(p.weight) J, sets p.own_matrix = A'A and p.rhs = -A' residual.
// Overwrites p.trial.
template <class P>
SLACKNESS_HOST_DEVICE void form_normal_equations(P& p, typename P::Vector residual) {
  using Value = typename P::Value;
  const int n = p.n;
  const auto entry = [&](int i, int j) {
    const Value product = p.weight[i] * p.jacobian_or_zero(i, j);
    return i == j ? product + p.diagonal[i] : product;
  };
  for (const int i : p.rows()) {
    const auto row = p.own_matrix + i * n;
    for (int j = 0; j < n; ++j) row[j] = 0;
    p.rhs[i] = 0;
  }
  for (int k = 0; k < n; ++k) {
    for (const int j : p.rows()) p.trial[j] = entry(k, j);
    p.synchronize();
    for (const int i : p.rows()) {
      const Value factor = p.trial[i];
      const auto row = p.own_matrix + i * n;
      for (int j = 0; j < n; ++j) row[j] = multiply_add(factor, p.trial[j], row[j]);
      p.rhs[i] -= factor * residual[k];
    }
    p.synchronize();
  }
}

}  // namespace slackness::kernels
