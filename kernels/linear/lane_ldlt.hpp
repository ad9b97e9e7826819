// LDL' across lanes, for a LinearSystem with a symmetric matrix.
//
// Dividing row j by its weight would give the symmetric matrix + diag(diagonal / weight). Only the
// pivots feel that, so they are kept as 1 / D_j = weight_j / (diagonal_j + weight_j S_j), with S_j
// the Schur complement of the matrix alone. This holds for a weight of 0 too, and reads the matrix
// in place. The factor is stored as C = LD.
#pragma once

#include <cstddef>

#include "kernels/linear/system.hpp"
#include "kernels/linear/tile.hpp"

namespace slackness::kernels {

template <class Value>
class LaneLdlt {
 public:
  using Mask = MaskOf<Value>;
  static constexpr bool kReadsLowerTriangle = true;

  static constexpr std::size_t analyse(const Pattern& pattern) {
    return pattern.dense ? pattern.n * (pattern.n + 1) / 2 + (kT + 1) * pattern.n : 0;
  }
  static Mask takes(const LinearSystem<Value>& system) { return system.symmetric; }

  LaneLdlt(const LinearSystem<Value>& system, Value* scratch)
      : s_(system), inverse_(scratch), panel_(inverse_ + s_.n), factor_(panel_ + kT * s_.n) {}

  // Succeeds where the system is positive definite. It works in the step of every lane, so no
  // other dense solver may come before it in a chain.
  Mask factorize(const Mask& where) {
    // The narrow panel comes first, so that every tile below a panel is whole.
    const int narrow = s_.n % kT;
    with_width<kT - 1>(narrow, [&]<int Width>() { eliminate<Width>(0); });
    for (int first = narrow; first < s_.n; first += kT) eliminate<kT>(first);
    return where && definite_;
  }

  void solve(const Mask& /*where*/) {
    for (int first = s_.n - kT; first >= 0; first -= kT) substitute_back<kT>(first);
    with_width<kT - 1>(s_.n % kT, [&]<int Width>() { substitute_back<Width>(0); });
  }

 private:
  static constexpr int kT = kTile<Value>;

  Value* row(int i) const { return factor_ + i * (i + 1) / 2; }

  // Factorizes columns `first` to `first + Width - 1`, and substitutes forward through them.
  template <int Width>
  void eliminate(int first) {
    Tile<Value, Width, Width> top;  // its lower triangle
    Value known[Width];             // sum over k of C_jk z_k
    top.each([&](int r, int c, Value& entry) {
      if (c <= r) entry = s_.matrix[(first + r) * s_.n + first + c];
      known[r] = 0;
    });
    for (int k = 0; k < first; ++k) {
      SLACKNESS_UNROLLED
      for (int c = 0; c < Width; ++c) {
        const Value entry = row(first + c)[k];
        const Value multiplier = entry * inverse_[k];
        panel_[k * Width + c] = multiplier;
        known[c] = multiply_add(entry, s_.step[k], known[c]);
        SLACKNESS_UNROLLED
        for (int r = c; r < Width; ++r)
          top.at[r][c] = subtract_product(top.at[r][c], row(first + r)[k], multiplier);
      }
    }

    Value multipliers[Width][Width];
    SLACKNESS_UNROLLED
    for (int c = 0; c < Width; ++c) {
      const int j = first + c;
      const Value pivot = multiply_add(s_.weight[j], top.at[c][c], s_.diagonal[j]);
      definite_ = definite_ && pivot > 0;
      const Value reciprocal = 1 / pivot;
      const Value inverse = s_.weight[j] * reciprocal;
      const Value z = subtract_product(s_.rhs[j], s_.weight[j], known[c]) * reciprocal;
      inverse_[j] = inverse;
      s_.step[j] = z;
      SLACKNESS_UNROLLED
      for (int r = c + 1; r < Width; ++r) {
        row(first + r)[j] = top.at[r][c];
        multipliers[r][c] = top.at[r][c] * inverse;
        known[r] = multiply_add(top.at[r][c], z, known[r]);
        SLACKNESS_UNROLLED
        for (int below = r; below < Width; ++below)
          top.at[below][r] =
              subtract_product(top.at[below][r], top.at[below][c], multipliers[r][c]);
      }
    }

    for (int i = first + Width; i < s_.n; i += kT) eliminate_tile<Width>(i, first, multipliers);
  }

  template <int Width>
  [[gnu::always_inline]] void eliminate_tile(int i, int first,
                                             const Value (&multipliers)[Width][Width]) {
    Tile<Value, kT, Width> tile;
    Value* rows[kT];
    tile.each([&](int r, int c, Value& entry) {
      rows[r] = row(i + r);
      entry = s_.matrix[(i + r) * s_.n + first + c];
    });
    tile.subtract_products(
        first, [&](int r, int k) { return rows[r][k]; },
        [&](int k, int c) { return panel_[k * Width + c]; });
    tile.each([&](int r, int c, Value& entry) {
      SLACKNESS_UNROLLED
      for (int k = 0; k < c; ++k) entry = subtract_product(entry, tile.at[r][k], multipliers[c][k]);
      rows[r][first + c] = entry;
    });
  }

  // step_j = z_j - (sum over i > j of C_ij step_i) / D_j
  template <int Width>
  void substitute_back(int first) {
    Value sums[Width] = {};
    for (int i = s_.n - 1; i >= first + Width; --i) {
      SLACKNESS_UNROLLED
      for (int c = 0; c < Width; ++c)
        sums[c] = multiply_add(row(i)[first + c], s_.step[i], sums[c]);
    }
    SLACKNESS_UNROLLED
    for (int r = Width - 1; r >= 0; --r) {
      const int j = first + r;
      const Value step = subtract_product(s_.step[j], inverse_[j], sums[r]);
      s_.step[j] = step;
      SLACKNESS_UNROLLED
      for (int c = 0; c < r; ++c) sums[c] = multiply_add(row(j)[first + c], step, sums[c]);
    }
  }

  const LinearSystem<Value> s_;
  Value* const inverse_;
  Value* const panel_;  // the rows of L that belong to the current columns
  Value* const factor_;
  Mask definite_ = true;
};

}  // namespace slackness::kernels
