// A sweep of projected successive over-relaxation on a dense affine problem.
#pragma once

#include <type_traits>

#include "kernels/core/problem.hpp"
#include "kernels/sets/box.hpp"

namespace slackness::kernels {

template <class P>
struct Relaxation {
  using Value = typename P::Value;

  P& p;
  typename P::Vector x;
  typename P::Vector compliances;  // 1 / M_ii
  Value omega;

  static constexpr int kRows = std::is_floating_point_v<Value> ? 1 : 4;

  // Returns how far x has moved: the sum of M_ii times the squared changes.
  SLACKNESS_HOST_DEVICE Value sweep(const typename P::Mask& where) const {
    Value moved = 0;
    int first = 0;
    for (; first + kRows <= p.n; first += kRows) relax<kRows>(where, first, moved);
    for (; kRows > 1 && first < p.n; ++first) relax<1>(where, first, moved);
    return moved;
  }

 private:
  // The rows' sums overlap, and only their corrections wait for each other.
  template <int Rows>
  SLACKNESS_HOST_DEVICE void relax(const typename P::Mask& where, int first, Value& moved) const {
    p.prefetch();
    p.synchronize();
    Value f[Rows];
    Value before[Rows];
    SLACKNESS_UNROLLED
    for (int r = 0; r < Rows; ++r) {
      f[r] = 0;
      before[r] = x[first + r];
    }
    for (const int j : p.rows()) {
      SLACKNESS_UNROLLED
      for (int r = 0; r < Rows; ++r) f[r] = multiply_add(p.jacobian(first + r, j), x[j], f[r]);
    }
    SLACKNESS_UNROLLED
    for (int r = 0; r < Rows; ++r) f[r] = p.sum(f[r]) + p.q[first + r];
    p.synchronize();
    SLACKNESS_UNROLLED
    for (int r = 0; r < Rows; ++r) {
      const int i = first + r;
      const Value next =
          project(multiply_add(-omega * compliances[i], f[r], before[r]), p.lower[i], p.upper[i]);
      const Value change = next - before[r];
      if (p.owns(i)) x[i] = select(where, next, before[r]);
      moved = multiply_add(change * change, p.jacobian(i, i), moved);
      SLACKNESS_UNROLLED
      for (int below = r + 1; below < Rows; ++below)
        f[below] = multiply_add(p.jacobian(first + below, i), change, f[below]);
    }
  }
};

}  // namespace slackness::kernels
