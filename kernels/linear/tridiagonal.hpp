// Gaussian elimination with partial pivoting of a tridiagonal LinearSystem, for numbers or across
// lanes. Pivoting gives U a second diagonal above its own.
#pragma once

#include <cstddef>

#include "kernels/linear/system.hpp"

namespace slackness::kernels {

template <class Value>
class TridiagonalLu {
 public:
  using Mask = MaskOf<Value>;

  static constexpr std::size_t analyse(const Pattern& pattern) {
    return pattern.tridiagonal ? 3 * pattern.n : 0;
  }
  static Mask takes(const LinearSystem<Value>& system) { return system.tridiagonal; }

  TridiagonalLu(const LinearSystem<Value>& system, Value* scratch) : s_(system), u_(scratch) {}

  Mask factorize(const Mask& where) {
    Row row{on(0), above(0), Value(0), s_.rhs[0]};
    for (int i = 0; i + 1 < s_.n; ++i) {
      const Row next{s_.weight[i + 1] * s_.matrix[3 * i + 3], on(i + 1), above(i + 1),
                     s_.rhs[i + 1]};
      const auto exchange = abs(next.first) > abs(row.first);
      const Row pivot = choose(exchange, next, row);
      const Row other = choose(exchange, row, next);
      const Value reciprocal = u_[3 * i] = 1 / pivot.first;
      u_[3 * i + 1] = pivot.second;
      u_[3 * i + 2] = pivot.third;
      s_.step[i] = pivot.rhs;
      const Value factor = -other.first * reciprocal;
      row = {multiply_add(factor, pivot.second, other.second),
             multiply_add(factor, pivot.third, other.third), Value(0),
             multiply_add(factor, pivot.rhs, other.rhs)};
    }
    s_.step[s_.n - 1] = row.rhs / row.first;
    return where;
  }

  void solve(const Mask& /*where*/) {
    Value next = s_.step[s_.n - 1];
    Value after_next = 0;
    for (int i = s_.n - 2; i >= 0; --i) {
      const Value known = multiply_add(u_[3 * i + 1], next, u_[3 * i + 2] * after_next);
      after_next = next;
      next = s_.step[i] = (s_.step[i] - known) * u_[3 * i];
    }
  }

 private:
  struct Row {
    Value first, second, third, rhs;  // from the column that is being eliminated on
  };

  static Row choose(const Mask& mask, const Row& a, const Row& b) {
    return {select(mask, a.first, b.first), select(mask, a.second, b.second),
            select(mask, a.third, b.third), select(mask, a.rhs, b.rhs)};
  }
  Value on(int i) const { return multiply_add(s_.weight[i], s_.matrix[3 * i + 1], s_.diagonal[i]); }
  Value above(int i) const { return i + 1 < s_.n ? s_.weight[i] * s_.matrix[3 * i + 2] : Value(0); }

  const LinearSystem<Value> s_;
  Value* const u_;  // three entries a row, the first of them inverted
};

}  // namespace slackness::kernels
