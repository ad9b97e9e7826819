// The box lower <= x <= upper: its projection and the residual that defines "solved".
#pragma once

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

template <class Value>
SLACKNESS_HOST_DEVICE Value project(const Value& x, const Value& lower, const Value& upper) {
  return min(max(x, lower), upper);
}

// Projects x if it is at most `reach` outside. With the tolerance as the reach, an iterate that
// passes the residual test is always within its bounds.
template <class Value>
SLACKNESS_HOST_DEVICE Value snap_into_box(const Value& x, const Value& lower, const Value& upper,
                                          const Value& reach) {
  const Value inside = project(x, lower, upper);
  return select(abs(x - inside) <= reach, inside, x);
}

// |x - project(x - f)|, written so that a huge x cannot round f away. x and f must be finite.
template <class Value>
SLACKNESS_HOST_DEVICE Value row_residual(const Value& x, const Value& f, const Value& lower,
                                         const Value& upper) {
  return abs(project(f, x - upper, x - lower));
}

// False for NaN, and for a box with no finite point.
template <class Value>
SLACKNESS_HOST_DEVICE MaskOf<Value> is_valid_box(const Value& lower, const Value& upper) {
  const Value infinity(kInfinity<Value>);
  return lower <= upper && lower < infinity && upper > -infinity;
}

// Any start, made finite and then moved into the box if that is valid.
template <class Value>
SLACKNESS_HOST_DEVICE Value repair_start(const Value& x, const Value& lower, const Value& upper) {
  const Value finite = select(is_finite(x), x, Value(0));
  return select(is_valid_box(lower, upper), project(finite, lower, upper), finite);
}

}  // namespace slackness::kernels
