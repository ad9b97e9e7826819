// Runs a dense solver across lanes on the free unknowns alone. Where half are pinned, the
// factorization takes an eighth of the work.
//
// Each lane has its own free rows, so they are gathered number by number, and only if that pays.
// It must not change a result: so the pinned unknowns always go to the right-hand side, after which
// their rows and columns add exact zeros whether they are there or not.
#pragma once

#include <cstddef>

#include "kernels/linear/system.hpp"
#include "kernels/linear/tile.hpp"

namespace slackness::kernels {

template <template <class> class Dense, class Value>
class OnFreeRows {
 public:
  using Mask = MaskOf<Value>;

  static constexpr std::size_t analyse(const Pattern& pattern) {
    return pattern.dense ? own_scratch(pattern.n) + Dense<Value>::analyse(pattern) : 0;
  }
  static Mask takes(const LinearSystem<Value>& system) { return Dense<Value>::takes(system); }

  OnFreeRows(const LinearSystem<Value>& system, Value* scratch)
      : s_(system),
        n_(system.n),
        known_(scratch),
        diagonal_(known_ + n_),
        rhs_(diagonal_ + n_),
        step_(rhs_ + n_),
        small_(step_ + n_) {}

  // Also solves for the free unknowns.
  Mask factorize(const Mask& where) {
    reduced_ = n_ >= kSmallest && has_pinned(where);
    if (!reduced_) return solve_dense(s_, where, known_);
    return solve_reduced(where);
  }

  void solve(const Mask& where) {
    for (int i = 0; reduced_ && i < n_; ++i)
      assign(where, s_.step[i], select(s_.weight[i] == 0, known_[i], step_[i]));
  }

 private:
  using Real = RealOf<Value>;
  static constexpr int kWidth = Value::kWidth;
  static constexpr int kSmallest = 24;  // below this n, gathering costs more than it saves
  static constexpr int kLargest = 64;
  // As a pivot, no other row is preferred to it.
  static constexpr double kHeavy = kIsDouble<Value> ? 0x1p300 : 0x1p70;

  static Real& at(Value* values, int index, int lane) {
    return reinterpret_cast<Real*>(values)[index * kWidth + lane];
  }
  static Real at(const Value* values, int index, int lane) {
    return reinterpret_cast<const Real*>(values)[index * kWidth + lane];
  }

  static constexpr std::size_t own_scratch(std::size_t n) { return n * (n + 8); }

  // Both return the lanes that they could solve.
  SLACKNESS_COMPILED_ONCE static Mask solve_dense(const LinearSystem<Value>& system, Mask where,
                                                  Value* scratch) {
    return where && !SolverChain<Dense<Value>>::solve(system, where, scratch);
  }

  SLACKNESS_COMPILED_ONCE Mask solve_reduced(Mask where) {
    Value* const scratch = known_ + own_scratch(static_cast<std::size_t>(n_));
    move_pinned(where);
    const int m = list_free(where);
    // The factorization saves (n^3 - m^3) / 3 operations, and gathering moves m^2 numbers a lane.
    if (n_ * n_ * n_ - m * m * m <= 4 * kWidth * m * m)
      return solve_dense({n_, s_.matrix, diagonal_, s_.weight, rhs_, step_, s_.symmetric}, where,
                         scratch);
    if (m == 0) return where;
    gather(m, Dense<Value>::kReadsLowerTriangle);
    const Mask solved = solve_dense(
        {m, small_ + 4 * m, small_, small_ + m, small_ + 2 * m, small_ + 3 * m, s_.symmetric},
        where, scratch);
    for (int lane = 0; lane < kWidth; ++lane)
      for (int k = 0; k < counts_[lane]; ++k)
        at(step_, free_[lane][k], lane) = at(small_, 3 * m + k, lane);
    return solved;
  }

  bool has_pinned(const Mask& where) const {
    Mask found = false;
    for (int i = 0; i < n_; ++i) found = found || s_.weight[i] == 0;
    return any(found && where);
  }

  void move_pinned(const Mask& wanted) {
    Mask moves = !s_.finite;  // the product then shows any NaN
    for (int i = 0; i < n_; ++i) {
      known_[i] = select(s_.weight[i] == 0, s_.rhs[i] / s_.diagonal[i], Value(0));
      moves = moves || (wanted && !(known_[i] == 0));
      step_[i] = 0;
    }
    if (any(moves)) affine_map(n_, s_.matrix, known_, step_, step_);
    for (int i = 0; i < n_; ++i) {
      const Mask pinned = s_.weight[i] == 0;
      diagonal_[i] = select(pinned, Value(kHeavy), s_.diagonal[i]);
      rhs_[i] = select(pinned, Value(0), subtract_product(s_.rhs[i], s_.weight[i], step_[i]));
      taint(known_[i], step_[i]);
    }
  }

  // Returns the most that a lane has.
  int list_free(const Mask& wanted) {
    const Value marks = select(wanted, Value(1), Value(0));
    int most = 0;
    for (int lane = 0; lane < kWidth; ++lane) {
      int count = 0;
      for (int i = 0; marks.lanes[lane] > 0 && i < n_; ++i) {
        free_[lane][count] = i;
        count += at(s_.weight, i, lane) == 0 ? 0 : 1;
      }
      counts_[lane] = count;
      most = count > most ? count : most;
    }
    return most;
  }

  // The diagonal, the weights, the right-hand side, room for the step, and the matrix. A lane with
  // fewer rows is filled up with pinned ones.
  void gather(int m, bool symmetric) {
    for (int k = 0; k < m; ++k) {
      small_[k] = Value(kHeavy);
      small_[m + k] = small_[2 * m + k] = 0;
    }
    int offsets[kLargest][kWidth];
    for (int lane = 0; lane < kWidth; ++lane) {
      for (int k = 0; k < m; ++k) offsets[k][lane] = lane;
      for (int k = 0; k < counts_[lane]; ++k) {
        const int i = free_[lane][k];
        offsets[k][lane] += i * kWidth;
        at(small_, k, lane) = at(diagonal_, i, lane);
        at(small_, m + k, lane) = at(s_.weight, i, lane);
        at(small_, 2 * m + k, lane) = at(rhs_, i, lane);
      }
    }
    for (int r = 0; r < m; ++r) {
      const Real* rows[kWidth];
      SLACKNESS_UNROLLED
      for (int lane = 0; lane < kWidth; ++lane)
        rows[lane] = reinterpret_cast<const Real*>(s_.matrix) + (offsets[r][lane] - lane) * n_;
      for (int c = 0; c < (symmetric ? r + 1 : m); ++c) {
        SLACKNESS_UNROLLED
        for (int lane = 0; lane < kWidth; ++lane)
          at(small_, (4 + r) * m + c, lane) = rows[lane][offsets[c][lane]];
      }
    }
  }

  const LinearSystem<Value>& s_;
  const int n_;
  bool reduced_ = false;
  Value* const known_;  // the steps of the pinned unknowns
  Value* const diagonal_;
  Value* const rhs_;
  Value* const step_;
  Value* const small_;
  int free_[kWidth][kLargest];
  int counts_[kWidth];
};

}  // namespace slackness::kernels
