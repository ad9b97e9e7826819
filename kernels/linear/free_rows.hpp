// Solves a LinearSystem across lanes on its free unknowns alone. Where half are pinned, the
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

template <class Value>
class FreeRows {
 public:
  using Mask = MaskOf<Value>;

  static constexpr int kSmallest = 24;  // n from which it can pay
  static constexpr int kLargest = 64;

  static constexpr std::size_t scratch_size(std::size_t n) { return n * (n + 8); }

  static bool has_pinned(const LinearSystem<Value>& system, const Mask& wanted) {
    Mask found = false;
    for (int i = 0; i < system.n; ++i) found = found || system.weight[i] == 0;
    return any(found && wanted);
  }

  FreeRows(const LinearSystem<Value>& system, Value* scratch)
      : s_(system),
        n_(system.n),
        known_(scratch),
        diagonal_(known_ + n_),
        rhs_(diagonal_ + n_),
        step_(rhs_ + n_),
        small_(step_ + n_) {}

  // solve_all(system) is the factorization. It reads only the lower triangle if `symmetric`.
  template <class Solve>
  void solve(const Mask& wanted, bool symmetric, const Solve& solve_all) {
    move_pinned(wanted);
    const int m = list_free(wanted);
    if (n_ * n_ * n_ - m * m * m > 4 * kWidth * m * m) {
      gather(m, symmetric);
      if (m > 0)
        solve_all(LinearSystem<Value>{m, small_ + 4 * m, small_, small_ + m, small_ + 2 * m,
                                      small_ + 3 * m});
      for (int lane = 0; lane < kWidth; ++lane)
        for (int k = 0; k < counts_[lane]; ++k)
          at(step_, free_[lane][k], lane) = at(small_, 3 * m + k, lane);
    } else {
      solve_all(LinearSystem<Value>{n_, s_.matrix, diagonal_, s_.weight, rhs_, step_});
    }
    for (int i = 0; i < n_; ++i)
      assign(wanted, s_.step[i], select(s_.weight[i] == 0, known_[i], step_[i]));
  }

 private:
  using Real = RealOf<Value>;
  static constexpr int kWidth = Value::kWidth;
  // As a pivot, no other row is preferred to it.
  static constexpr double kHeavy = kIsDouble<Value> ? 0x1p300 : 0x1p70;

  static Real& at(Value* values, int index, int lane) {
    return reinterpret_cast<Real*>(values)[index * kWidth + lane];
  }
  static Real at(const Value* values, int index, int lane) {
    return reinterpret_cast<const Real*>(values)[index * kWidth + lane];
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

  const LinearSystem<Value> s_;
  const int n_;
  Value* const known_;  // the steps of the pinned unknowns
  Value* const diagonal_;
  Value* const rhs_;
  Value* const step_;
  Value* const small_;
  int free_[kWidth][kLargest];
  int counts_[kWidth];
};

}  // namespace slackness::kernels
