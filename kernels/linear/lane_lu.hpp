// LU with row pivoting across lanes, for any LinearSystem: Crout's order, in register tiles.
//
// Each lane picks its own pivots, so an exchange is a masked blend of two rows. A pivot is kept
// unless its column has a much larger entry, which makes exchanges rare.
#pragma once

#include <cstddef>

#include "kernels/linear/system.hpp"
#include "kernels/linear/tile.hpp"

namespace slackness::kernels {

template <class Value>
class LaneLu {
 public:
  using Mask = MaskOf<Value>;
  static constexpr bool kReadsLowerTriangle = false;

  static constexpr std::size_t analyse(const Pattern& pattern) {
    return pattern.dense ? pattern.n * (pattern.n + 2) : 0;
  }
  static Mask takes(const LinearSystem<Value>& /*system*/) { return true; }

  // The right-hand side is column n. An odd stride spreads a column over the cache's sets.
  LaneLu(const LinearSystem<Value>& system, Value* scratch)
      : s_(system), n_(system.n), stride_((n_ + 1) | 1), entries_(scratch) {}

  Mask factorize(const Mask& where) {
    for (int i = 0; i < n_; ++i) {
      const Value weight = s_.weight[i];
      for (int j = 0; j < n_; ++j) at(i, j) = weight * s_.matrix[i * n_ + j];
      at(i, i) += s_.diagonal[i];
      at(i, n_) = s_.rhs[i];
    }
    // The narrow panel comes first, so that every tile beside a panel is whole.
    const int narrow = n_ % kT;
    with_width<kT - 1>(narrow, [&]<int Width>() { eliminate<Width>(0, where); });
    for (int first = narrow; first < n_; first += kT) eliminate<kT>(first, where);
    return where;
  }

  void solve(const Mask& where) {
    for (int first = n_ - kT; first >= 0; first -= kT) substitute_back<kT>(first);
    with_width<kT - 1>(n_ % kT, [&]<int Width>() { substitute_back<Width>(0); });
    for (int i = 0; i < n_; ++i) assign(where, s_.step[i], at(i, n_));
  }

 private:
  static constexpr int kT = kTile<Value>;

  Value& at(int i, int j) const { return entries_[i * stride_ + j]; }

  // The tile at (i, j), less the products of the first `depth` columns of L and rows of U.
  template <int Rows, int Columns>
  [[gnu::always_inline]] Tile<Value, Rows, Columns> reduced(int i, int j, int depth) const {
    Tile<Value, Rows, Columns> tile;
    tile.each([&](int r, int c, Value& entry) { entry = at(i + r, j + c); });
    tile.subtract_products(
        depth, [&](int r, int k) { return at(i + r, k); },
        [&](int k, int c) { return at(k, j + c); });
    return tile;
  }

  template <int Width>
  void eliminate(int first, const Mask& where) {
    for (int i = first; first > 0 && i < n_; i += kT)
      reduced<kT, Width>(i, first, first).each([&](int r, int c, Value& entry) {
        at(i + r, first + c) = entry;
      });
    Value largest = 0;
    for (int i = first; i < n_; ++i) largest = max(largest, abs(at(i, first)));
    eliminate_columns<Width>(first, largest, where);
    for (int j = first + Width; j < n_; j += kT) finish_rows<Width, kT>(first, j);
    finish_rows<Width, 1>(first, n_);
  }

  // Eliminates column k from the Left - 1 columns after it. U's diagonal is stored inverted.
  template <int Left>
  void eliminate_columns(int k, const Value& largest, const Mask& where) {
    const Mask weak = where && abs(at(k, k)) < Value(kPivotThreshold<Value>) * largest;
    if (any(weak)) exchange_rows(k, largest, weak);
    Value pivot_row[Left];
    SLACKNESS_UNROLLED
    for (int c = 0; c < Left; ++c) pivot_row[c] = at(k, k + c);
    const Value reciprocal = 1 / pivot_row[0];
    at(k, k) = reciprocal;
    Value next_largest = 0;
    for (int i = k + 1; i < n_; ++i) {
      Value* const row = &at(i, k);
      const Value multiplier = row[0] * reciprocal;
      row[0] = multiplier;
      SLACKNESS_UNROLLED
      for (int c = 1; c < Left; ++c) row[c] = subtract_product(row[c], multiplier, pivot_row[c]);
      if constexpr (Left > 1) next_largest = max(next_largest, abs(row[1]));
    }
    if constexpr (Left > 1) eliminate_columns<Left - 1>(k + 1, next_largest, where);
  }

  void exchange_rows(int k, const Value& largest, Mask searching) {
    for (int i = k + 1; i < n_; ++i) {
      const Mask found = searching && abs(at(i, k)) == largest;
      if (!any(found)) continue;
      searching = searching && !found;
      for (int j = 0; j <= n_; ++j) {
        const Value upper = at(k, j);
        assign(found, at(k, j), at(i, j));
        assign(found, at(i, j), upper);
      }
    }
  }

  // Completes the panel's rows of U, from column j.
  template <int Width, int Columns>
  [[gnu::always_inline]] void finish_rows(int first, int j) {
    auto tile = reduced<Width, Columns>(first, j, first);
    tile.each([&](int r, int c, Value& entry) {
      SLACKNESS_UNROLLED
      for (int k = 0; k < r; ++k)
        entry = subtract_product(entry, at(first + r, first + k), tile.at[k][c]);
      at(first + r, j + c) = entry;
    });
  }

  template <int Width>
  void substitute_back(int first) {
    Tile<Value, Width, 1> tile;
    tile.each([&](int r, int, Value& entry) { entry = at(first + r, n_); });
    tile.subtract_products(
        n_ - first - Width, [&](int r, int k) { return at(first + r, n_ - 1 - k); },
        [&](int k, int) { return at(n_ - 1 - k, n_); });
    SLACKNESS_UNROLLED
    for (int c = Width - 1; c >= 0; --c) {
      const Value step = tile.at[c][0] * at(first + c, first + c);
      at(first + c, n_) = step;
      SLACKNESS_UNROLLED
      for (int r = 0; r < c; ++r)
        tile.at[r][0] = subtract_product(tile.at[r][0], at(first + r, first + c), step);
    }
  }

  const LinearSystem<Value> s_;
  const int n_;
  const int stride_;
  Value* const entries_;
};

}  // namespace slackness::kernels
