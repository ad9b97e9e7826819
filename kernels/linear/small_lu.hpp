// LU across lanes with n a constant, in straight-line code. It exchanges no rows.
#pragma once

#include "kernels/linear/system.hpp"

namespace slackness::kernels {

// Solves A solution + constant = 0, where A has entry(i, j). Each row in turn is reduced in
// registers, so only U is stored, with a unit diagonal. If Symmetric, a row's multipliers are a
// column of U from before it was scaled.
//
// invert(i, row) gives -1 / row[i], or 0 to leave out that row and its column. Unless Symmetric,
// the row then holds the entries of LD before its pivot.
template <bool Symmetric, int N, class Value, class Entry, class Invert>
[[gnu::always_inline]] inline void eliminate_small(const Entry& entry, const Invert& invert,
                                                   const Value* constant, Value* solution) {
  Value factors[N][N];
  Value z[N];
  SLACKNESS_UNROLLED
  for (int i = 0; i < N; ++i) {
    Value row[N];
    Value right = constant[i];
    SLACKNESS_UNROLLED
    for (int j = Symmetric ? i : 0; j < N; ++j) row[j] = entry(i, j);
    SLACKNESS_UNROLLED
    for (int k = 0; k < i; ++k) {
      const Value multiplier = Symmetric ? factors[i][k] : row[k];
      SLACKNESS_UNROLLED
      for (int j = Symmetric ? i : k + 1; j < N; ++j)
        row[j] = multiply_add(multiplier, factors[k][j], row[j]);
      right = multiply_add(multiplier, z[k], right);
    }
    const Value inverse = invert(i, row);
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

// As a solver of a LinearSystem. It succeeds where LaneLu would have exchanged no rows either.
template <class Value>
class SmallLu {
 public:
  using Mask = MaskOf<Value>;

  static constexpr std::size_t analyse(const Pattern& /*pattern*/) { return kLargest; }
  // Two lanes do not repay the time to compile it.
  static Mask takes(const LinearSystem<Value>& system) {
    return sizeof(Value) > 16 && system.n <= kLargest && !system.needs_exchanges;
  }

  SmallLu(const LinearSystem<Value>& system, Value* scratch) : s_(system), negated_(scratch) {}

  template <int N = 1>
  Mask factorize(const Mask& where) {
    if constexpr (sizeof(Value) <= 16)
      return false;
    else if constexpr (N < kLargest)
      return s_.n == N ? where && eliminate<N>() : factorize<N + 1>(where);
    else
      return where && eliminate<N>();
  }

  void solve(const Mask& where) const {
    for (int i = 0; i < s_.n; ++i) assign(where, s_.step[i], -negated_[i]);
  }

 private:
  // Beyond this a row no longer fits in the registers, and LaneLu's tiles are as fast.
  static constexpr int kLargest = 12;

  template <int N>
  SLACKNESS_COMPILED_ONCE Mask eliminate() const {
    const Value *const matrix = s_.matrix, *const weight = s_.weight, *const diagonal = s_.diagonal;
    Value inverses[N];
    Value growth = 0;  // the largest multiplier
    eliminate_small<false, N>(
        [&](int i, int j) {
          return i == j ? multiply_add(weight[i], matrix[i * N + j], diagonal[i])
                        : weight[i] * matrix[i * N + j];
        },
        [&](int i, const Value* row) {
          SLACKNESS_UNROLLED
          for (int k = 0; k < i; ++k) growth = max(growth, abs(row[k] * inverses[k]));
          return inverses[i] = -1 / row[i];
        },
        s_.rhs, negated_);
    return growth <= Value(1 / kPivotThreshold<Value>) && is_finite(negated_[0]);
  }

  const LinearSystem<Value>& s_;
  Value* const negated_;  // the step
};

}  // namespace slackness::kernels
