// A small block of a matrix product, held in registers.
#pragma once

#include "kernels/simd/pack.hpp"

namespace slackness::kernels {

// The largest square tile that leaves registers for its operands.
template <class Value>
inline constexpr int kTile = Value::kRegisters >= 32 ? 4 : 3;

template <class Value, int Rows, int Columns>
struct Tile {
  Value at[Rows][Columns];

  template <class Body>
  [[gnu::always_inline]] void each(const Body& body) {
    SLACKNESS_UNROLLED
    for (int r = 0; r < Rows; ++r) {
      SLACKNESS_UNROLLED
      for (int c = 0; c < Columns; ++c) body(r, c, at[r][c]);
    }
  }

  // at(r, c) -= left(r, k) right(k, c), for k = 0 to depth - 1 in that order.
  template <class Left, class Right>
  [[gnu::always_inline]] void subtract_products(int depth, const Left& left, const Right& right) {
    for (int k = 0; k < depth; ++k)
      each([&](int r, int c, Value& entry) {
        entry = subtract_product(entry, left(r, k), right(k, c));
      });
  }
};

// Calls body.template operator()<width>() for a width from 1 to Largest, or not at all for 0.
template <int Largest, class Body>
[[gnu::always_inline]] inline void with_width(int width, const Body& body) {
  if (width == Largest) return body.template operator()<Largest>();
  if constexpr (Largest > 1) with_width<Largest - 1>(width, body);
}

// f = Mx + q across lanes.
template <class Value>
void affine_map(int n, const Value* matrix, const Value* x, const Value* q, Value* f) {
  const auto map_rows = [&]<int Rows>(int first) {
    const Value* rows = matrix + first * n;
    Value sums[Rows];
    SLACKNESS_UNROLLED
    for (int r = 0; r < Rows; ++r) sums[r] = q[first + r];
    for (int j = 0; j < n; ++j) {
      SLACKNESS_UNROLLED
      for (int r = 0; r < Rows; ++r) sums[r] = multiply_add(rows[r * n + j], x[j], sums[r]);
    }
    SLACKNESS_UNROLLED
    for (int r = 0; r < Rows; ++r) f[first + r] = sums[r];
  };
  constexpr int kRows = 4;
  with_width<kRows - 1>(n % kRows, [&]<int Rows>() { map_rows.template operator()<Rows>(0); });
  for (int first = n % kRows; first < n; first += kRows) map_rows.template operator()<kRows>(first);
}

}  // namespace slackness::kernels
