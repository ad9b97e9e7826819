// Moves problems from the caller's layout into lanes.
#pragma once

#include <utility>

#include "kernels/simd/pack.hpp"

namespace slackness::kernels {

// Exchanges the off-diagonal blocks of size Block between two rows.
template <int Block, class Value, int... Lane>
void exchange_blocks(Value& a, Value& b, std::integer_sequence<int, Lane...>) {
  constexpr int kWidth = Value::kWidth;
  const auto first = a.lanes;
  const auto second = b.lanes;
  a.lanes =
      __builtin_shufflevector(first, second, ((Lane & Block) ? kWidth + Lane - Block : Lane)...);
  b.lanes =
      __builtin_shufflevector(first, second, ((Lane & Block) ? kWidth + Lane : Lane + Block)...);
}

template <class Value, int Block = 1>
[[gnu::always_inline]] inline void transpose(Value (&rows)[Value::kWidth]) {
  if constexpr (Block < Value::kWidth) {
    SLACKNESS_UNROLLED
    for (int row = 0; row < Value::kWidth; ++row)
      if ((row & Block) == 0)
        exchange_blocks<Block>(rows[row], rows[row + Block],
                               std::make_integer_sequence<int, Value::kWidth>{});
    transpose<Value, 2 * Block>(rows);
  }
}

// Lane r gets the sum of the lanes of rows[r], which are spoilt.
template <class Value, int Block = 1>
[[gnu::always_inline]] inline Value sum_each(Value (&rows)[Value::kWidth]) {
  if constexpr (Block < Value::kWidth) {
    SLACKNESS_UNROLLED
    for (int row = 0; row < Value::kWidth; row += 2 * Block) {
      exchange_blocks<Block>(rows[row], rows[row + Block],
                             std::make_integer_sequence<int, Value::kWidth>{});
      rows[row] += rows[row + Block];
    }
    return sum_each<Value, 2 * Block>(rows);
  }
  return rows[0];
}

// target[k] gets sources[lane][k] in the lanes of `where`. Every source must be readable.
template <class Value>
void interleave(const RealOf<Value>* const* sources, int count, MaskOf<Value> where,
                Value* target) {
  constexpr int kWidth = Value::kWidth;
  if (count < kWidth) {
    for (int k = 0; k < count; ++k) {
      Value gathered = 0;
      SLACKNESS_UNROLLED
      for (int lane = 0; lane < kWidth; ++lane) gathered.lanes[lane] = sources[lane][k];
      assign(where, target[k], gathered);
    }
    return;
  }
  const bool everywhere = !any(!where);
  for (int next = 0; next < count; next += kWidth) {
    // The last block overlaps the one before it rather than reading past the end.
    const int first = next + kWidth <= count ? next : count - kWidth;
    Value block[kWidth];
    SLACKNESS_UNROLLED
    for (int lane = 0; lane < kWidth; ++lane) block[lane] = Value::load(sources[lane] + first);
    transpose(block);
    SLACKNESS_UNROLLED
    for (int k = 0; k < kWidth; ++k)
      target[first + k] = everywhere ? block[k] : select(where, block[k], target[first + k]);
  }
}

}  // namespace slackness::kernels
