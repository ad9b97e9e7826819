// LDU of some rows and the same columns of one dense matrix, which are gathered on the way. It does
// not pivot, so it is for a caller that checks the result.
#pragma once

#include <cstddef>

#include "kernels/linear/left_looking.hpp"
#include "kernels/simd/interleave.hpp"

namespace slackness::kernels {

template <class Value>
class GatheredLdu {
 public:
  using Real = RealOf<Value>;
  static constexpr int kWidth = Value::kWidth;

  static constexpr std::size_t storage(int n) {
    return static_cast<std::size_t>(2 * odd_pitch<Value>(n) + 1) *
           static_cast<std::size_t>(odd_pitch<Value>(n));
  }

  // `chosen` lists `size` rows, and then any valid row for another register.
  GatheredLdu(const Real* matrix, int matrix_pitch, const int* chosen, int size, Real* storage)
      : matrix_(matrix),
        matrix_pitch_(matrix_pitch),
        chosen_(chosen),
        size_(size),
        end_(RowLanes<Value>::padded(size)),
        pitch_(odd_pitch<Value>(size)),
        inverses_(storage),
        upper_(storage + pitch_),
        lower_(upper_ + pitch_ * pitch_) {}

  // Replaces v, which is padded, by the solution. Fails at a pivot that is not clearly positive.
  bool solve(bool symmetric, Real* v) const {
    if (size_ <= kLargestSmall) return solve_small(v);
    return symmetric ? solve_left_looking<true>(v) : solve_left_looking<false>(v);
  }

 private:
  template <bool Symmetric>
  [[gnu::noinline]] SLACKNESS_FLATTEN bool solve_left_looking(Real* v) const {
    Real* const lower = Symmetric ? upper_ : lower_;
    for (int k = 0; k < size_; ++k) {
      const int first = k / kWidth * kWidth;
      const Real* const row = matrix_ + chosen_[k] * matrix_pitch_;
      reduce_line<Value, 8, Real*>({upper_, lower, inverses_, pitch_, k}, k, first, end_,
                                   [&](int i) { return gather(row, i, 1); });
      if constexpr (!Symmetric)
        reduce_line<Value, 8, Real*>(
            {lower, upper_, inverses_, pitch_, k}, k, first, end_,
            [&](int i) { return gather(matrix_ + chosen_[k], i, matrix_pitch_); });
      const Real pivot = upper_[k * pitch_ + k];
      if (!(pivot > kLeastPivot * row[chosen_[k]])) return false;
      const Value factor(v[k] * (inverses_[k] = -1 / pivot));
      const Real* const column = lower + k * pitch_;
      const Value own = Value::load(v + first);
      select(Value::lanes_below(k + 1 - first), own,
             multiply_add(factor, Value::load(column + first), own))
          .store(v + first);
      for (int i = first + kWidth; i < end_; i += kWidth)
        multiply_add(factor, Value::load(column + i), Value::load(v + i)).store(v + i);
    }
    substitute_back(v, pitch_);
    return true;
  }

  // Right-looking, up to this size: with each pivot's row in registers, and v as the last column.
  // It stores more, but needs no columns and no long sums.
  static constexpr int kLargestSmall = 4 * kWidth - 1;

  template <int Count = (kLargestSmall + 1) / kWidth>
  [[gnu::noinline]] SLACKNESS_FLATTEN bool solve_small(Real* v) const {
    if constexpr (Count > 1)
      if (size_ < (Count - 1) * kWidth) return solve_small<Count - 1>(v);
    constexpr int kPitch = Count * kWidth;
    SLACKNESS_UNROLLED
    for (int i = 0; i < kPitch; i += kWidth) {
      for (int k = 0; k < size_; ++k) {
        Value entries = gather(matrix_ + chosen_[k] * matrix_pitch_, i, 1);
        if (i + kWidth == kPitch) assign(Value::is_lane(kWidth - 1), entries, Value(v[k]));
        entries.store(upper_ + k * kPitch + i);
      }
    }
    if (!eliminate<kPitch, 0>()) return false;
    for (int k = 0; k < size_; ++k) v[k] = upper_[k * kPitch + kPitch - 1];
    substitute_back(v, kPitch);
    return true;
  }

  // The columns from First on.
  template <int Pitch, int First>
  bool eliminate() const {
    constexpr int kLive = (Pitch - First) / kWidth;
    for (int k = First; k < First + kWidth && k < size_; ++k) {
      const Real pivot = upper_[k * Pitch + k];
      if (!(pivot > kLeastPivot * matrix_[chosen_[k] * (matrix_pitch_ + 1)])) return false;
      const Value inverse(inverses_[k] = -1 / pivot);
      Real* const own = upper_ + k * Pitch + First;
      Value row[kLive];
      SLACKNESS_UNROLLED
      for (int c = 0; c < kLive; ++c) row[c] = inverse * Value::load(own + c * kWidth);
      for (Real* other = own + Pitch; other < upper_ + size_ * Pitch; other += Pitch) {
        const Value factor(other[k - First]);
        SLACKNESS_UNROLLED
        for (int c = 0; c < kLive; ++c)
          multiply_add(factor, row[c], Value::load(other + c * kWidth)).store(other + c * kWidth);
      }
    }
    if constexpr (kLive > 1) return eliminate<Pitch, First + kWidth>();
    return true;
  }

  // Of the diagonal entry. Below it, too few digits of the solution would be left to be of use.
  static constexpr Real kLeastPivot = kIsDouble<Value> ? Real(1e-9) : Real(1e-4);

  Value gather(const Real* from, int first, int stride) const {
    return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
      Value entries;
      entries.lanes = typename Value::Vector{
          from[static_cast<std::ptrdiff_t>(chosen_[first + Lane]) * stride]...};
      return entries;
    }(std::make_integer_sequence<int, kWidth>{});
  }

  // A register of rows at a time: first the products with the later registers, then the triangle.
  void substitute_back(Real* v, int pitch) const {
    for (int first = end_ - kWidth; first >= 0; first -= kWidth) {
      Value sums[kWidth] = {};
      for (int j = end_ - kWidth; j > first; j -= kWidth) {
        SLACKNESS_UNROLLED
        for (int r = 0; r < kWidth; ++r)
          sums[r] = multiply_add(Value::load(upper_ + (first + r) * pitch + j), Value::load(v + j),
                                 sums[r]);
      }
      Value known = sum_each(sums) - Value::load(v + first);
      Real solved[kWidth];
      SLACKNESS_UNROLLED
      for (int r = kWidth - 1; r >= 0; --r) {
        Real sum = known.lanes[r];
        SLACKNESS_UNROLLED
        for (int c = kWidth - 1; c > r; --c)
          sum += upper_[(first + r) * pitch + first + c] * solved[c];
        solved[r] = first + r < size_ ? sum * inverses_[first + r] : 0;
      }
      SLACKNESS_UNROLLED
      for (int r = 0; r < kWidth; ++r) known.lanes[r] = solved[r];
      known.store(v + first);
    }
  }

  const Real* const matrix_;
  const int matrix_pitch_;
  const int* const chosen_;
  const int size_, end_, pitch_;
  Real* const inverses_;  // -1 / the pivots
  Real* const upper_;     // the rows of DU
  Real* const lower_;     // the columns of LD
};

}  // namespace slackness::kernels
