// LU with complete pivoting for one small matrix, which stops at its numerical rank. A solve then
// drops the equations that are left over, and gives 0 to as many unknowns.
#pragma once

#include "slackness/detail/value.hpp"
#include "slackness/span.hpp"

namespace slackness::kernels {

template <class Real>
class RankRevealingLu {
 public:
  static constexpr int kVectors = 5;  // of scratch, beside the matrix

  SLACKNESS_HOST_DEVICE RankRevealingLu(int n, Span<Real> entries, Span<Real> scratch)
      : n_(n),
        entries_(entries),
        rows_{scratch.subspan(0, n), scratch.subspan(n, n)},
        columns_{scratch.subspan(2 * n, n), scratch.subspan(3 * n, n)},
        work_(scratch.subspan(4 * n, n)) {}

  SLACKNESS_HOST_DEVICE Real& at(int i, int j) const { return entries_[i * n_ + j]; }
  SLACKNESS_HOST_DEVICE int size() const { return n_; }
  SLACKNESS_HOST_DEVICE int rank() const { return rank_; }
  // In the order of elimination, so those from rank() on are the ones that a solve sets to 0.
  SLACKNESS_HOST_DEVICE int unknown_at(int position, bool transposed) const {
    return (transposed ? rows_ : columns_).index(position);
  }

  // Returns whether the rank is full. The entries must be finite.
  SLACKNESS_RARE SLACKNESS_HOST_DEVICE bool factorize() {
    // A solution is only so accurate, and the matrix is taken there.
    constexpr Real kNegligible = kIsDouble<Real> ? 1e-8 : 1e-5;
    equilibrate();
    for (rank_ = 0; rank_ < n_ && bring_up_pivot(rank_) > kNegligible; ++rank_) {
      const int k = rank_;
      for (int i = k + 1; i < n_; ++i) {
        const Real factor = at(i, k) /= at(k, k);
        for (int j = k + 1; j < n_; ++j) at(i, j) -= factor * at(k, j);
      }
    }
    return rank_ == n_;
  }

  // Replaces v by the solution of A z = v, or of A'z = v.
  SLACKNESS_RARE SLACKNESS_HOST_DEVICE void solve(Span<Real> v, bool transposed) const {
    const Side from = transposed ? columns_ : rows_;
    const Side to = transposed ? rows_ : columns_;
    const auto entry = [&](int i, int j) { return transposed ? at(j, i) : at(i, j); };
    for (int i = 0; i < rank_; ++i) {
      Real sum = v[from.index(i)] * from.scale[from.index(i)];
      for (int j = 0; j < i; ++j) sum -= entry(i, j) * work_[j];
      work_[i] = transposed ? sum / at(i, i) : sum;
    }
    for (int i = rank_ - 1; i >= 0; --i) {
      Real sum = work_[i];
      for (int j = i + 1; j < rank_; ++j) sum -= entry(i, j) * work_[j];
      work_[i] = transposed ? sum : sum / at(i, i);
    }
    for (int i = 0; i < n_; ++i) v[to.index(i)] = i < rank_ ? work_[i] * to.scale[to.index(i)] : 0;
  }

 private:
  struct Side {
    Span<Real> order;
    Span<Real> scale;  // by the original index

    SLACKNESS_HOST_DEVICE int index(int position) const {
      return static_cast<int>(order[position]);
    }
  };

  SLACKNESS_HOST_DEVICE static void exchange(Real& a, Real& b) {
    const Real kept = a;
    a = b;
    b = kept;
  }

  // Brings the largest entry of every row and column near 1, so that units do not decide the rank.
  SLACKNESS_HOST_DEVICE void equilibrate() {
    constexpr int kSweeps = 4;
    const auto correction = [](Real largest) { return largest > 0 ? 1 / sqrt(largest) : Real(1); };
    for (int i = 0; i < n_; ++i) {
      rows_.order[i] = columns_.order[i] = static_cast<Real>(i);
      rows_.scale[i] = columns_.scale[i] = 1;
    }
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      for (int j = 0; j < n_; ++j) {
        Real largest = 0;
        for (int i = 0; i < n_; ++i) largest = max(largest, abs(at(i, j)));
        columns_.scale[j] *= work_[j] = correction(largest);
      }
      for (int i = 0; i < n_; ++i) {
        Real largest = 0;
        for (int j = 0; j < n_; ++j) largest = max(largest, abs(at(i, j)));
        const Real factor = correction(largest);
        rows_.scale[i] *= factor;
        for (int j = 0; j < n_; ++j) at(i, j) *= factor * work_[j];
      }
    }
  }

  // Returns its magnitude.
  SLACKNESS_HOST_DEVICE Real bring_up_pivot(int k) {
    Real largest = 0;
    int row = k;
    int column = k;
    for (int i = k; i < n_; ++i) {
      for (int j = k; j < n_; ++j) {
        if (!(abs(at(i, j)) > largest)) continue;
        largest = abs(at(i, j));
        row = i;
        column = j;
      }
    }
    for (int j = 0; j < n_; ++j) exchange(at(k, j), at(row, j));
    for (int i = 0; i < n_; ++i) exchange(at(i, k), at(i, column));
    exchange(rows_.order[k], rows_.order[row]);
    exchange(columns_.order[k], columns_.order[column]);
    return largest;
  }

  int n_;
  int rank_ = 0;
  Span<Real> entries_;
  Side rows_, columns_;
  Span<Real> work_;
};

}  // namespace slackness::kernels
