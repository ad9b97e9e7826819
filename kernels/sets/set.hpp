// The interface of a set, which confines a block of kRows unknowns x and gives them their law with
// the same rows f of F. Methods and checks reach sets only through kernels/sets/table.hpp.
//
//   is_valid()                     whether its data describe a set
//   contains(x)                    and surely_contains(x), which allows for rounding
//   project(x)                     a point near x that it surely contains, and x itself if it can
//   snap(x, reach)                 project(x) if x is within a residual of `reach`, or else x
//   residual(x, f)                 0 exactly where the law holds; x and f are finite
//   fit(x, f)                      that and surely_contains(x) at once, for the inner loop
//   scaled(factor)                 the set that holds factor x, for a positive factor
//   worst_residual(x, f, f_error)  the most that it can truly be, if f is off by up to f_error
//   doubt(f_error, size)           a bound on that excess, for any x and f of entries up to `size`
//   gap(x, f)                      the block's share of the complementarity gap
//   linearize(z)                   a map P and its derivative; the law is x = P(x - rho f)
//   stiffness(own)                 a 1 / rho for each row that suits P, and is at least `own`
//   for_each_barrier(visit)        the set as Lorentz cones, for an interior-point method
//   pins(r)                        whether the set leaves row r just one value
//
// The first kClampedRows rows of P only clamp their own entry.
#pragma once

#include <cstdint>

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

template <class Value, int Rows>
struct Block {
  Value at[Rows];

  SLACKNESS_HOST_DEVICE Value& operator[](int r) { return at[r]; }
  SLACKNESS_HOST_DEVICE const Value& operator[](int r) const { return at[r]; }
};

// The block with the entries entry(r).
template <class Set, class Entry>
SLACKNESS_HOST_DEVICE typename Set::Rows make_block(const Set& /*set*/, const Entry& entry) {
  typename Set::Rows block;
  SLACKNESS_UNROLLED
  for (int r = 0; r < Set::kRows; ++r) block[r] = entry(r);
  return block;
}

template <class Set, class Vector>
SLACKNESS_HOST_DEVICE typename Set::Rows block_of(const Set& set, const Vector& vector, int first) {
  return make_block(set, [&](int r) { return vector[first + r]; });
}

template <class Value, int Rows, class Vector>
SLACKNESS_HOST_DEVICE void assign_block(const MaskOf<Value>& where, Vector& vector, int first,
                                        const Block<Value, Rows>& block) {
  SLACKNESS_UNROLLED
  for (int r = 0; r < Rows; ++r) assign(where, vector[first + r], block[r]);
}

// term(0) + term(1) + ..., over the rows of a set.
template <class Set, class Term>
SLACKNESS_HOST_DEVICE auto sum_over(const Set& /*set*/, const Term& term) {
  auto sum = term(0);
  SLACKNESS_UNROLLED
  for (int r = 1; r < Set::kRows; ++r) sum += term(r);
  return sum;
}

// The residual in F's units, where a unit of x is worth `stiffness` of F.
template <class Set, class Value>
SLACKNESS_HOST_DEVICE Value scaled_residual(const Set& set, const typename Set::Rows& x,
                                            const typename Set::Rows& f, const Value& stiffness) {
  return set.scaled(stiffness).residual(make_block(set, [&](int r) { return stiffness * x[r]; }),
                                        f);
}

// For a cone's `snap`. Entries of the residual up to `reach` put x at most kRows reach from the
// cone, in the 1-norm.
template <class Set, class Value>
SLACKNESS_HOST_DEVICE typename Set::Rows snap_into_cone(const Set& set, const typename Set::Rows& x,
                                                        const Value& reach) {
  const auto inside = set.project(x);
  const auto near =
      sum_over(set, [&](int r) { return abs(x[r] - inside[r]); }) <= (Set::kRows + 1) * reach;
  return make_block(set, [&](int r) { return select(near, inside[r], x[r]); });
}

// For a cone's `worst_residual`. However fast it moves, a contact that clearly opens has no doubt
// about its zero force.
template <class Set, class Rows = typename Set::Rows>
SLACKNESS_HOST_DEVICE auto worst_residual_in_cone(const Set& set, const Rows& r, const Rows& v,
                                                  const Rows& v_error, bool opens) {
  auto error = v_error[0];
  for (int k = 1; k < Set::kRows; ++k) error = max(error, v_error[k]);
  const auto force = sum_over(set, [&](int k) { return abs(r[k]); });
  const auto size = force + sum_over(set, [&](int k) { return abs(v[k]); });
  return set.residual(r, v) + (opens && force == 0 ? 0 : set.doubt(error, size));
}

// What the axis of a barrier has to do with the first row of F.
enum class Axis : std::uint8_t {
  plain,     // its multiplier is that row
  slipping,  // that row, plus the length of the other multipliers
  borrowed,  // nothing: the set has another barrier for that row
};

// Asks that (slope x_0 + offset, widths_k x_(First + k)) lie in a Lorentz cone of `Size` entries.
template <class Value, int Size, int First = 1, Axis Kind = Axis::plain>
struct Barrier {
  static constexpr int kSize = Size;
  static constexpr int kFirst = First;
  static constexpr Axis kAxis = Kind;

  Value slope;
  Value offset = 0;
  const Value* widths = nullptr;  // null: all 1

  SLACKNESS_HOST_DEVICE Value width(int k) const {
    return widths == nullptr ? Value(1) : widths[k];
  }
};

template <class Value>
struct Fit {
  Value residual;
  MaskOf<Value> inside;
};

template <class Value, int Rows>
struct Linearization {
  MaskOf<Value> active;             // where not, P is constant near z
  Block<Value, Rows> image;         // P(z)
  Block<Value, Rows> slope[Rows];   // where active, the rows of P'(z)
  Block<Value, Rows> by_parameter;  // of P, if the set has just one coefficient
  Value margin;                     // the distance of z from a kink of P
};

}  // namespace slackness::kernels
