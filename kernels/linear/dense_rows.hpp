// One dense matrix in the caller's memory, read with the lanes along its rows.
#pragma once

#include "kernels/core/row_lanes.hpp"
#include "kernels/simd/interleave.hpp"

namespace slackness::kernels {

template <class Value>
struct DenseRows {
  using Real = RealOf<Value>;
  static constexpr int kWidth = Value::kWidth;

  const Real* first = nullptr;
  int pitch = 0;
  int n = 0;

  // From entry i on, with 0 past the end.
  Value at(int row, int i) const {
    const Real* const from = first + row * pitch + i;
    return i + kWidth <= n ? Value::load(from) : Value::load_first(from, n - i);
  }

  Value diagonal(int i) const {
    return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
      Value entries;
      entries.lanes = typename Value::Vector{first[(i + Lane < n ? i + Lane : i) * (pitch + 1)]...};
      return entries;
    }(std::make_integer_sequence<int, kWidth>{});
  }

  // Lane r of each result is a sum over row `top` + r, or rubbish past the last row. add(sums,
  // entries, j) adds the entries from column j on to the Count sums of their row.
  template <int Count, class Add>
  void sum_rows(int top, Value (&results)[Count], const Add& add) const {
    constexpr int kRows = kWidth < 4 ? kWidth : 4;  // at once, so that the sums stay in registers
    const int whole = n / kWidth * kWidth;
    Value totals[Count][kWidth];
    SLACKNESS_UNROLLED
    for (int part = 0; part < kWidth; part += kRows) {
      const Real* rows[kRows];
      Value sums[kRows][Count] = {};
      SLACKNESS_UNROLLED
      for (int r = 0; r < kRows; ++r)
        rows[r] = first + (top + part + r < n ? top + part + r : top) * pitch;
      for (int j = 0; j < whole; j += kWidth) {
        SLACKNESS_UNROLLED
        for (int r = 0; r < kRows; ++r) add(sums[r], Value::load(rows[r] + j), j);
      }
      SLACKNESS_UNROLLED
      for (int r = 0; r < kRows; ++r) {
        if (whole < n) add(sums[r], Value::load_first(rows[r] + whole, n - whole), whole);
        SLACKNESS_UNROLLED
        for (int k = 0; k < Count; ++k) totals[k][part + r] = sums[r][k];
      }
    }
    SLACKNESS_UNROLLED
    for (int k = 0; k < Count; ++k) results[k] = sum_each(totals[k]);
  }

  // The same rows of the product with a padded x.
  Value times(int top, const Real* x) const {
    Value product[1];
    sum_rows(top, product, [&](Value* sums, const Value& entries, int j) {
      sums[0] = multiply_add(entries, Value::load(x + j), sums[0]);
    });
    return product[0];
  }

  // `target` has room for the square of n, padded.
  [[gnu::noinline]] SLACKNESS_FLATTEN DenseRows transposed(Real* target) const {
    const int padded = RowLanes<Value>::padded(n);
    for (int j = 0; j < n; j += kWidth) {
      for (int i = 0; i < n; i += kWidth) {
        Value block[kWidth];
        SLACKNESS_UNROLLED
        for (int r = 0; r < kWidth; ++r) block[r] = j + r < n ? at(j + r, i) : Value(0);
        transpose(block);
        SLACKNESS_UNROLLED
        for (int r = 0; r < kWidth; ++r) block[r].store(target + (i + r) * padded + j);
      }
    }
    return {target, padded, n};
  }
};

}  // namespace slackness::kernels
