// LU across lanes of a small matrix's free rows and columns, in straight-line code. It does not
// pivot, so it is for a caller that checks the result.
#pragma once

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

// Solves matrix solution + rhs = 0 in the rows of `free`, for their unknowns, and gives 0 to the
// others. Each row in turn is reduced in registers, so only U is stored, with a unit diagonal. If
// Symmetric, a row's multipliers are a column of U from before it was scaled.
template <bool Symmetric, class Value, int N>
SLACKNESS_COMPILED_ONCE void solve_small(const Value (&matrix)[N][N],
                                         const MaskOf<Value> (&free)[N], const Value (&rhs)[N],
                                         Value (&solution)[N]) {
  Value factors[N][N];
  Value z[N];
  SLACKNESS_UNROLLED
  for (int i = 0; i < N; ++i) {
    Value row[N];
    Value right = rhs[i];
    SLACKNESS_UNROLLED
    for (int j = Symmetric ? i : 0; j < N; ++j) row[j] = matrix[i][j];
    SLACKNESS_UNROLLED
    for (int k = 0; k < i; ++k) {
      const Value multiplier = Symmetric ? factors[i][k] : row[k];
      SLACKNESS_UNROLLED
      for (int j = Symmetric ? i : k + 1; j < N; ++j)
        row[j] = multiply_add(multiplier, factors[k][j], row[j]);
      right = multiply_add(multiplier, z[k], right);
    }
    // Negative, so that every update is a sum.
    const Value inverse = select(free[i], -1 / row[i], Value(0));
    SLACKNESS_UNROLLED
    for (int j = i + 1; j < N; ++j) {
      if constexpr (Symmetric) factors[j][i] = row[j];
      factors[i][j] = row[j] * inverse;
    }
    z[i] = right * inverse;
  }
  SLACKNESS_UNROLLED
  for (int j = N - 1; j >= 0; --j) {
    solution[j] = z[j];
    SLACKNESS_UNROLLED
    for (int i = 0; i < j; ++i) z[i] = multiply_add(factors[i][j], z[j], z[i]);
  }
}

}  // namespace slackness::kernels
