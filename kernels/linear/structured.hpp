// Products with sparse and tridiagonal matrices, for numbers or across lanes.
#pragma once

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

}  // namespace slackness::kernels
