// One line of a left-looking factorization, with the lanes along it. The earlier lines are only
// read, so the sums stay in registers.
#pragma once

#include "kernels/core/row_lanes.hpp"

namespace slackness::kernels {

// Room for a line of n. An odd number of registers spreads one entry of each over the cache's sets.
template <class Value>
SLACKNESS_HOST_DEVICE constexpr int odd_pitch(int n) {
  return (RowLanes<Value>::padded(n) / RowLanes<Value>::kWidth | 1) * RowLanes<Value>::kWidth;
}

// The columns of L or the rows of U so far, `pitch` apart, and -1 / the pivot of each.
template <class Vector>
struct EarlierLines {
  Vector own, other, inverses;
  int pitch;
  int count;
};

// own_count[i] = line(i) + sum over k < count of own_k[i] other_k[j] inverses[k], for i from
// `first` to `last`, which are whole registers apart. Eight sums fill the pipelines.
template <class Value, int Count = (RowLanes<Value>::kWidth > 1 ? 8 : 1), class Vector, class Line>
SLACKNESS_HOST_DEVICE void reduce_line(const EarlierLines<Vector>& lines, int j, int first,
                                       int last, const Line& line) {
  using Lanes = RowLanes<Value>;
  constexpr int kWidth = Lanes::kWidth;
  for (; first + Count * kWidth <= last; first += Count * kWidth) {
    Value sums[Count];
    SLACKNESS_UNROLLED
    for (int c = 0; c < Count; ++c) sums[c] = line(first + c * kWidth);
    Vector own = lines.own + first, other = lines.other + j;
    for (int k = 0; k < lines.count; ++k, own = own + lines.pitch, other = other + lines.pitch) {
      const Value factor(other[0] * lines.inverses[k]);
      SLACKNESS_UNROLLED
      for (int c = 0; c < Count; ++c)
        sums[c] = multiply_add(factor, Lanes::load(own, c * kWidth), sums[c]);
    }
    SLACKNESS_UNROLLED
    for (int c = 0; c < Count; ++c) Lanes::store(sums[c], own, c * kWidth);
  }
  if constexpr (Count > 1)
    if (first < last) reduce_line<Value, Count - 1>(lines, j, first, last, line);
}

}  // namespace slackness::kernels
