// Blocked LDL' and LU of one large LinearSystem, with the vector lanes running along its rows.
// Pinned unknowns are taken out first, which at half of them saves seven eighths of the work.
#pragma once

#include <cstddef>

#include "kernels/linear/system.hpp"
#include "kernels/linear/tile.hpp"

namespace slackness::kernels {

template <class Value>
RealOf<Value> dot(int n, const RealOf<Value>* a, const RealOf<Value>* b) {
  constexpr int kWidth = Value::kWidth;
  Value even = 0;
  Value odd = 0;
  int k = 0;
  for (; k + 2 * kWidth <= n; k += 2 * kWidth) {
    even = multiply_add(Value::load(a + k), Value::load(b + k), even);
    odd = multiply_add(Value::load(a + k + kWidth), Value::load(b + k + kWidth), odd);
  }
  RealOf<Value> sum = sum_of_lanes(even + odd);
  for (; k < n; ++k) sum += a[k] * b[k];
  return sum;
}

// Symmetric: no pivoting, half the updates, and a failure unless the system is positive definite.
template <class Value, bool Symmetric>
class BlockedSolver {
 public:
  using Real = RealOf<Value>;

  static constexpr std::size_t analyse(const Pattern& pattern) {
    return pattern.dense ? (pattern.n + kT + 4 + kPanel) * stride_for(pattern.n) : 0;
  }
  static bool takes(const LinearSystem<Real>& system) { return !Symmetric || system.symmetric; }

  // `scratch` is aligned for a Value. The two lists of indices come first in it.
  BlockedSolver(const LinearSystem<Real>& system, Real* scratch)
      : s_(system), rows_(reinterpret_cast<int*>(scratch)), columns_(rows_ + system.n) {
    for (int i = 0; i < s_.n; ++i) {
      const bool pinned = s_.weight[i] == 0;
      s_.step[i] = pinned ? s_.rhs[i] / s_.diagonal[i] : 0;
      if (!pinned) rows_[m_++] = i;
    }
    stride_ = static_cast<int>(stride_for(static_cast<std::size_t>(m_)));
    rhs_ = scratch + 2 * stride_for(static_cast<std::size_t>(s_.n));
    strip_ = rhs_ + stride_;
    entries_ = strip_ + kPanel * stride_;
  }

  bool factorize(bool /*where*/) {
    gather();
    for (int first = 0; first < m_; first += kPanel) {
      const int last = first + kPanel < m_ ? first + kPanel : m_;
      for (int k = first; k < last; ++k) {
        if (!Symmetric) exchange_columns(k);
        if (Symmetric && !(row(k)[k] > 0)) return false;
        const Real reciprocal = 1 / row(k)[k];
        for (int i = k + 1; i < last; ++i) {
          row(i)[k] = (Symmetric ? row(k)[i] : row(i)[k]) * reciprocal;
          subtract_multiple(row(i), row(i)[k], row(k), k + 1, m_);
        }
      }
      if (last == m_) break;
      finish_columns(first);
      update_rest(first);
    }
    return true;
  }

  void solve(bool /*where*/) {
    for (int i = 0; i < m_; ++i) rhs_[i] -= dot<Value>(i, row(i), rhs_);
    for (int i = m_ - 1; i >= 0; --i) {
      rhs_[i] = (rhs_[i] - dot<Value>(m_ - i - 1, row(i) + i + 1, rhs_ + i + 1)) / row(i)[i];
      s_.step[columns_[i]] = rhs_[i];
    }
  }

 private:
  static constexpr int kWidth = Value::kWidth;
  static constexpr int kT = kTile<Value>;
  static constexpr int kPanel = 32;  // a multiple of every kWidth
  static constexpr int kStrip = kT * kWidth;

  // Zero padding lets tiles run past the last column, and an odd count avoids cache conflicts.
  static constexpr std::size_t stride_for(std::size_t m) {
    return (((m + kStrip) / kWidth + 1) | 1U) * kWidth;
  }

  Real* row(int i) const { return entries_ + static_cast<std::ptrdiff_t>(i) * stride_; }

  // Rows are divided by their weights, which makes the matrix symmetric if J is.
  void gather() {
    for (int a = 0; a < m_; ++a) {
      const int i = columns_[a] = rows_[a];
      const Real* source = s_.matrix + static_cast<std::ptrdiff_t>(i) * s_.n;
      for (int b = 0; b < m_; ++b) row(a)[b] = source[rows_[b]];
      for (int b = m_; b < stride_; ++b) row(a)[b] = 0;
      row(a)[a] += s_.diagonal[i] / s_.weight[i];
      rhs_[a] = s_.rhs[i] / s_.weight[i] - dot<Value>(s_.n, source, s_.step);
    }
    for (int k = 0; k < kT * stride_; ++k) row(m_)[k] = 0;
  }

  // Column pivoting searches along a row, which is contiguous.
  void exchange_columns(int k) {
    int best = k;
    for (int j = k + 1; j < m_; ++j)
      if (__builtin_fabs(row(k)[j]) > __builtin_fabs(row(k)[best])) best = j;
    if (!(10 * __builtin_fabs(row(k)[k]) < __builtin_fabs(row(k)[best]))) return;
    const auto exchange = [&](auto* values) {
      const auto kept = values[k];
      values[k] = values[best];
      values[best] = kept;
    };
    for (int i = 0; i < m_; ++i) exchange(row(i));
    exchange(columns_);
  }

  static void subtract_multiple(Real* target, Real factor, const Real* source, int from, int to) {
    int j = from;
    for (; j < to && j % kWidth != 0; ++j) target[j] -= factor * source[j];
    for (; j < to; j += kWidth)
      subtract_product(Value::load(target + j), Value(factor), Value::load(source + j))
          .store(target + j);
  }

  // The panel's columns of L below it. They are built transposed, so that lanes run along rows.
  void finish_columns(int first) {
    const int last = first + kPanel;
    for (int c = 0; c < kPanel; ++c) {
      Real* const column = strip_ + c * stride_;
      const int k = first + c;
      for (int i = last; i < m_; ++i) column[i] = Symmetric ? row(k)[i] : row(i)[k];
      for (int i = m_; i < stride_; ++i) column[i] = 0;
      for (int before = 0; !Symmetric && before < c; ++before)
        subtract_multiple(column, row(first + before)[k], strip_ + before * stride_, last, m_);
      const Real reciprocal = 1 / row(k)[k];
      for (int i = last; i < m_; ++i) column[i] *= reciprocal;
    }
    for (int i = last; i < m_; ++i)
      for (int c = 0; c < kPanel; ++c) row(i)[first + c] = strip_[c * stride_ + i];
  }

  void update_rest(int first) {
    const int last = first + kPanel;
    for (int i = last; i < m_; i += kT) {
      for (int j = Symmetric ? i / kWidth * kWidth : last; j < m_; j += kStrip) {
        Tile<Value, kT, kT> tile;
        tile.each(
            [&](int r, int c, Value& entry) { entry = Value::load(row(i + r) + j + c * kWidth); });
        tile.subtract_products(
            kPanel, [&](int r, int k) { return Value(row(i + r)[first + k]); },
            [&](int k, int c) { return Value::load(row(first + k) + j + c * kWidth); });
        tile.each([&](int r, int c, Value& entry) { entry.store(row(i + r) + j + c * kWidth); });
      }
    }
  }

  const LinearSystem<Real> s_;
  int* const rows_;  // the unknowns that are not pinned
  int* const columns_;
  int m_ = 0;
  int stride_ = 0;
  Real* rhs_ = nullptr;
  Real* strip_ = nullptr;
  Real* entries_ = nullptr;
};

}  // namespace slackness::kernels
