// Sparse and tridiagonal matrices, for numbers or across lanes.
#pragma once

#include <cstddef>

#include "kernels/linear/system.hpp"
#include "slackness/detail/value.hpp"

namespace slackness::kernels {

// Compressed rows, shared by all problems.
template <class Real>
struct SparseRows {
  const int* starts = nullptr;
  const int* columns = nullptr;
  const Real* values = nullptr;
};

template <class Value>
void sparse_map(int n, const SparseRows<RealOf<Value>>& m, const Value* x, const Value* q,
                Value* f) {
  for (int i = 0; i < n; ++i) {
    Value sum = q[i];
    for (int k = m.starts[i]; k < m.starts[i + 1]; ++k)
      sum = multiply_add(Value(m.values[k]), x[m.columns[k]], sum);
    f[i] = sum;
  }
}

template <class Value>
void tridiagonal_map(int n, const Value* rows, const Value* x, const Value* q, Value* f) {
  for (int i = 0; i < n; ++i) {
    Value sum = multiply_add(rows[3 * i + 1], x[i], q[i]);
    if (i > 0) sum = multiply_add(rows[3 * i], x[i - 1], sum);
    if (i + 1 < n) sum = multiply_add(rows[3 * i + 2], x[i + 1], sum);
    f[i] = sum;
  }
}

inline constexpr std::size_t kTridiagonalScratch = 3;  // per row

// Gaussian elimination with partial pivoting, which gives U a second diagonal above its own.
template <class Value>
void solve_tridiagonal(const LinearSystem<Value>& s, Value* scratch) {
  struct Row {
    Value first, second, third, rhs;  // from the column that is being eliminated on
  };
  const auto choose = [](const MaskOf<Value>& mask, const Row& a, const Row& b) -> Row {
    return {select(mask, a.first, b.first), select(mask, a.second, b.second),
            select(mask, a.third, b.third), select(mask, a.rhs, b.rhs)};
  };
  const auto on = [&](int i) {
    return multiply_add(s.weight[i], s.matrix[3 * i + 1], s.diagonal[i]);
  };
  const auto above = [&](int i) {
    return i + 1 < s.n ? s.weight[i] * s.matrix[3 * i + 2] : Value(0);
  };

  Row row{on(0), above(0), Value(0), s.rhs[0]};
  for (int i = 0; i + 1 < s.n; ++i) {
    const Row next{s.weight[i + 1] * s.matrix[3 * i + 3], on(i + 1), above(i + 1), s.rhs[i + 1]};
    const auto exchange = abs(next.first) > abs(row.first);
    const Row pivot = choose(exchange, next, row);
    const Row other = choose(exchange, row, next);
    const Value reciprocal = scratch[3 * i] = 1 / pivot.first;
    scratch[3 * i + 1] = pivot.second;
    scratch[3 * i + 2] = pivot.third;
    s.step[i] = pivot.rhs;
    const Value factor = -other.first * reciprocal;
    row = {multiply_add(factor, pivot.second, other.second),
           multiply_add(factor, pivot.third, other.third), Value(0),
           multiply_add(factor, pivot.rhs, other.rhs)};
  }
  Value next = s.step[s.n - 1] = row.rhs / row.first;
  Value after_next = 0;
  for (int i = s.n - 2; i >= 0; --i) {
    const Value known = multiply_add(scratch[3 * i + 1], next, scratch[3 * i + 2] * after_next);
    after_next = next;
    next = s.step[i] = (s.step[i] - known) * scratch[3 * i];
  }
}

}  // namespace slackness::kernels
