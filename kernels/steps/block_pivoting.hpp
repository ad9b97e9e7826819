// Block principal pivoting, after Judice and Pires: what its two layouts share.
//
// Sweeps of projected relaxation guess which rows are on a bound. A step solves F_i = 0 for the
// others, and the next guess moves every row that is on the wrong side. On a well-conditioned
// problem the first guess is mostly right. Nothing keeps it from cycling on another.
#pragma once

#include "kernels/sets/box.hpp"

namespace slackness::kernels {

// The mean over the rows of sum_j M_ij M_ji / (M_ii M_jj), without j = i, beyond which the sweeps
// are no guide. A matrix of half its full rank has at least 1, and mostly above 2.
inline constexpr double kMostCoupling = 1.5;

// Guesses that have not settled by then mostly cycle.
inline constexpr int kMostBlockSteps = 4;

// Whether x is inside its bounds, or F pushes it there.
template <class Value>
MaskOf<Value> is_free(const Value& x, const Value& f, const Value& lower, const Value& upper) {
  return (lower < x || (f < 0 && x == lower)) && (x < upper || (f > 0 && x == upper));
}

}  // namespace slackness::kernels
