// An orthonormal basis of the null space of a singular matrix A, or of A'.
#pragma once

#include "kernels/linear/rank_revealing.hpp"

namespace slackness::kernels {

template <class Real>
class NullSpace {
 public:
  // `lu` has factorized A, whose entry(i, j) is still known. `storage` has room for a matrix.
  // For each unknown k that the factors drop, e_k - solve(A e_k) is a null vector.
  template <class Entry>
  SLACKNESS_HOST_DEVICE NullSpace(const RankRevealingLu<Real>& lu, bool transposed,
                                  const Entry& entry, Span<Real> storage)
      : n_(lu.size()), basis_(storage) {
    for (int position = lu.rank(); position < n_; ++position) {
      const int k = lu.unknown_at(position, transposed);
      const Span<Real> v = basis_.subspan(count_ * n_, n_);
      for (int i = 0; i < n_; ++i) v[i] = transposed ? -entry(k, i) : -entry(i, k);
      lu.solve(v, transposed);
      v[k] = 1;
      // Gram-Schmidt, twice, since once leaves too much where the vectors are nearly parallel.
      remove_from(v);
      remove_from(v);
      const Real length = sqrt(dot(v, v));
      for (int i = 0; i < n_; ++i) v[i] /= length;
      ++count_;
    }
  }

  SLACKNESS_RARE SLACKNESS_HOST_DEVICE void remove_from(Span<Real> v) const {
    for (int k = 0; k < count_; ++k) {
      const Span<Real> direction = basis_.subspan(k * n_, n_);
      const Real along = dot(direction, v);
      for (int i = 0; i < n_; ++i) v[i] -= along * direction[i];
    }
  }

 private:
  SLACKNESS_HOST_DEVICE Real dot(Span<Real> a, Span<Real> b) const {
    Real sum = 0;
    for (int i = 0; i < n_; ++i) sum += a[i] * b[i];
    return sum;
  }

  int n_;
  int count_ = 0;
  Span<Real> basis_;
};

}  // namespace slackness::kernels
