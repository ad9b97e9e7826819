// The interface of a set, which confines a block of kRows unknowns x and gives them their law with
// the same rows f of F. Methods and checks reach sets only through kernels/sets/table.hpp.
//
//   is_valid()                     whether its data describe a set
//   contains(x)                    and surely_contains(x), which allows for rounding
//   project(x)                     the nearest point that it surely contains
//   snap(x, reach)                 project(x) if x is within a residual of `reach`, or else x
//   residual(x, f)                 0 exactly where the law holds; x and f are finite
//   fit(x, f)                      that and surely_contains(x) at once, for the inner loop
//   scaled(factor)                 the set that holds factor x, for a positive factor
//   worst_residual(x, f, f_error)  the most that it can truly be, if f is off by up to f_error
//   doubt(f_error, size)           a bound on that excess, for any x and f of entries up to `size`
//   gap(x, f)                      the block's share of the complementarity gap
//   linearize(z)                   a map P, and its derivative, such that the law is x = P(x - rho
//   f)
//
// The first kClampedRows rows of P only clamp their own entry, and each may have its own rho. The
// other rows share one.
#pragma once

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

template <class Value>
struct Fit {
  Value residual;
  MaskOf<Value> inside;
};

template <class Value, int Rows>
struct Linearization {
  MaskOf<Value> active;            // where not, P is constant near z
  Block<Value, Rows> image;        // P(z)
  Block<Value, Rows> slope[Rows];  // where active, the rows of P'(z)
  Block<Value, Rows> by_parameter;
  Value margin;  // the distance of z from a kink of P
};

}  // namespace slackness::kernels
