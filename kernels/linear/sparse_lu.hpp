// Sparse LU with static pivots and refinement, of one matrix per lane, after Li and Demmel, "Making
// sparse Gaussian elimination scalable by static pivoting".
//
// A = (L + D) D^-1 (D + U), where L and U are strictly triangular. Column j of L and row j of U are
// made together, from the earlier ones: a_ij -= l_ik u_kj / d_k.
#pragma once

#include "kernels/linear/sparse_schedule.hpp"
#include "slackness/detail/value.hpp"

namespace slackness::kernels {

template <class Value>
class SparseLu {
 public:
  using Mask = MaskOf<Value>;

  // `factors` has room for the schedule's places, and `work` for 4n values, which are 0 at first.
  SparseLu(const SparseSchedule& schedule, const Value* entries, Value* factors, Value* work)
      : s_(schedule),
        entries_(entries),
        factors_(factors),
        pivots_(factors + 2 * s_.column_starts[s_.n]),
        sums_(work),
        permuted_(sums_ + 2 * s_.n),
        residual_(permuted_ + s_.n) {}

  // No row's largest entry is far from 1. Returns the lanes of `wanted` in which x is too poor.
  Mask solve(const Value* rhs, Value* x, Mask wanted) {
    // Newton's method loses no step to the first of these, and few to the second.
    constexpr double kAim = 1e-7, kPoor = 1e-3;
    constexpr int kRefinements = 3;
    factorize();
    Value size = 0, error = 0;
    for (int i = 0; i < s_.n; ++i) {
      x[i] = 0;
      residual_[i] = rhs[i];
      size = max(size, abs(rhs[i]));
    }
    for (int pass = 0; pass <= kRefinements && any(wanted); ++pass) {
      add_correction(x, wanted);
      assign(wanted, error, find_residual(rhs, x));
      wanted = wanted && !(error <= Value(kAim) * size);
    }
    return wanted && !(error <= Value(kPoor) * size);
  }

 private:
  static constexpr double kPivotFloor = 1e-12;

  void factorize() {
    for (Value* value = factors_; value != pivots_ + s_.n; ++value) *value = 0;
    for (int k = 0; k < s_.entries; ++k) factors_[s_.places[k]] += entries_[k];
    for (int j = 0; j < s_.n; ++j) {
      Value pivot = pivots_[j];
      for (int k = s_.update_starts[j]; k < s_.update_starts[j + 1]; ++k)
        pivot -= add_update<SparseSchedule::kWidestUpdate>(s_.updates[k]);
      for (int p = s_.column_starts[j]; p < s_.column_starts[j + 1]; ++p)
        for (int side = 0; side < 2; ++side) {
          factors_[2 * p + side] -= sums_[2 * s_.rows[p] + side];
          sums_[2 * s_.rows[p] + side] = 0;
        }
      pivots_[j] = Value(1) / select(abs(pivot) < Value(kPivotFloor), Value(kPivotFloor), pivot);
    }
  }

  // Adds to the sums, and returns the pivot's share.
  template <int Width>
  Value add_update(const SparseSchedule::Update& update) {
    if constexpr (Width > 1)
      if (update.width < Width) return add_update<Width - 1>(update);
    const Value* tails[Width];
    Value by[Width][2];
    Value share = 0;
    for (int c = 0; c < Width; ++c) {
      tails[c] = factors_ + 2 * (s_.column_starts[update.column + c + 1] - update.tail);
      by[c][0] = tails[c][-1] * pivots_[update.column + c];
      by[c][1] = tails[c][-2] * pivots_[update.column + c];
      share = multiply_add(tails[c][-2], by[c][0], share);
    }
    const int* const rows = s_.rows + s_.column_starts[update.column + 1] - update.tail;
    for (int t = 0; t < update.tail; ++t) {
      Value* const sum = sums_ + 2 * rows[t];
      Value lower = sum[0], upper = sum[1];
      SLACKNESS_UNROLLED
      for (int c = 0; c < Width; ++c) {
        lower = multiply_add(tails[c][2 * t], by[c][0], lower);
        upper = multiply_add(tails[c][2 * t + 1], by[c][1], upper);
      }
      sum[0] = lower;
      sum[1] = upper;
    }
    return share;
  }

  void add_correction(Value* x, Mask where) {
    Value* const y = permuted_;
    for (int k = 0; k < s_.n; ++k) y[k] = residual_[s_.order[k]];
    for (int k = 0; k < s_.n; ++k) {
      const Value factor = -y[k] * pivots_[k];
      for (int p = s_.column_starts[k]; p < s_.column_starts[k + 1]; ++p)
        y[s_.rows[p]] = multiply_add(factors_[2 * p], factor, y[s_.rows[p]]);
    }
    for (int k = s_.n; k-- > 0;) {
      Value sum = 0;
      for (int p = s_.column_starts[k + 1]; p-- > s_.column_starts[k];)
        sum = multiply_add(factors_[2 * p + 1], y[s_.rows[p]], sum);
      y[k] = (y[k] - sum) * pivots_[k];
      assign(where, x[s_.order[k]], x[s_.order[k]] + y[k]);
    }
  }

  // Returns its largest entry, or NaN.
  Value find_residual(const Value* rhs, const Value* x) {
    for (int i = 0; i < s_.n; ++i) residual_[i] = rhs[i];
    for (int k = 0; k < s_.entries; ++k)
      residual_[s_.entry_rows[k]] -= entries_[k] * x[s_.entry_columns[k]];
    Value largest = 0, fault = 0;
    for (int i = 0; i < s_.n; ++i) {
      largest = max(largest, abs(residual_[i]));
      taint(fault, residual_[i]);
    }
    return largest + fault;
  }

  const SparseSchedule s_;
  const Value* const entries_;
  Value *const factors_, *const pivots_;  // the pivots end as their reciprocals
  Value *const sums_, *const permuted_, *const residual_;
};

}  // namespace slackness::kernels
