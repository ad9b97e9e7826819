// A team's linear solve in shared memory, for a system too large for its registers: pivoted LU on
// the unknowns that are not pinned.
//
// Each member eliminates in its own rows, and the longest row sets the time. So LDL' would be no
// faster, and there is only this.
#pragma once

#include "kernels/core/problem.hpp"

namespace slackness::gpu {

// `matrix(i, j)` is A in (diag(diagonal) + diag(weight) A) step = rhs. The scratch has
// team_solver_size(n) values.
template <class P, class Matrix>
__device__ void solve_in_team(P& p, const Matrix& matrix, typename P::Vector scratch) {
  using Real = typename P::Value;
  constexpr Real kPivotThreshold = 0.1;
  const auto unknowns = scratch;
  const int stride = (p.n + 1) | 1;
  const auto at = [&](int i, int j) -> Real& { return scratch[p.n + i * stride + j]; };

  int m = 0;
  for (int i = 0; i < p.n; ++i) {
    const bool pinned = p.weight[i] == 0;
    if ((i & (p.members - 1)) == p.rank) {
      p.step[i] = pinned ? p.rhs[i] / p.diagonal[i] : 0;
      if (!pinned) unknowns[m] = static_cast<Real>(i);
    }
    m += pinned ? 0 : 1;
  }
  p.synchronize();
  for (const int row : p.share(m)) {
    const int i = static_cast<int>(unknowns[row]);
    Real known = 0;
    for (int j = 0, column = 0; j < p.n; ++j) {
      const Real entry = p.weight[i] * matrix(i, j);
      known += entry * p.step[j];
      if (p.weight[j] != 0) at(row, column++) = j == i ? entry + p.diagonal[i] : entry;
    }
    at(row, m) = p.rhs[i] - known;
  }

  for (int k = 0; k < m; ++k) {
    p.synchronize();
    Real mine = 0;
    int my_row = k;
    for (const int row : p.share(m)) {
      if (row < k || !(abs(at(row, k)) > mine)) continue;
      mine = abs(at(row, k));
      my_row = row;
    }
    const Real largest = p.largest(mine);
    if (abs(at(k, k)) < kPivotThreshold * largest) {
      const int other =
          static_cast<int>(p.largest(static_cast<float>(mine == largest ? my_row : k)));
      p.synchronize();
      for (const int j : p.share(m + 1)) {
        const Real kept = at(k, j);
        at(k, j) = at(other, j);
        at(other, j) = kept;
      }
      p.synchronize();
    }
    const Real reciprocal = 1 / at(k, k);
    for (const int row : p.share(m)) {
      if (row <= k) continue;
      const Real multiplier = at(row, k) * reciprocal;
      for (int j = k + 1; j <= m; ++j) at(row, j) -= multiplier * at(k, j);
    }
  }

  for (int k = m - 1; k >= 0; --k) {
    p.synchronize();
    const Real step = at(k, m) / at(k, k);
    for (const int row : p.share(k)) at(row, m) -= at(row, k) * step;
    if (p.rank == 0) p.step[static_cast<int>(unknowns[k])] = step;
  }
}

}  // namespace slackness::gpu
