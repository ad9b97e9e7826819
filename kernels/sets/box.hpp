// The box lower <= x <= upper: its projection and the residual that defines "solved".
#pragma once

#include "kernels/sets/set.hpp"

namespace slackness::kernels {

template <class Value>
SLACKNESS_HOST_DEVICE Value project(const Value& x, const Value& lower, const Value& upper) {
  return min(max(x, lower), upper);
}

// Projects x if it is at most `reach` outside. An iterate that passes the stopping test is then
// within its bounds already.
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

// One row of it, as a set.
template <class Value>
struct Box {
  static constexpr int kRows = 1;
  static constexpr int kClampedRows = 1;
  using Rows = Block<Value, kRows>;
  using Mask = MaskOf<Value>;

  Value lower, upper;

  SLACKNESS_HOST_DEVICE Mask is_valid() const { return is_valid_box(lower, upper); }
  SLACKNESS_HOST_DEVICE Box scaled(const Value& factor) const {
    return {factor * lower, factor * upper};
  }
  SLACKNESS_HOST_DEVICE Mask contains(const Rows& x) const {
    return lower <= x[0] && x[0] <= upper;
  }
  SLACKNESS_HOST_DEVICE Mask surely_contains(const Rows& x) const { return contains(x); }
  SLACKNESS_HOST_DEVICE Rows project(const Rows& x) const {
    return {{repair_start(x[0], lower, upper)}};
  }
  SLACKNESS_HOST_DEVICE Rows snap(const Rows& x, const Value& reach) const {
    return {{snap_into_box(x[0], lower, upper, reach)}};
  }

  SLACKNESS_HOST_DEVICE Value residual(const Rows& x, const Rows& f) const {
    return row_residual(x[0], f[0], lower, upper);
  }
  SLACKNESS_HOST_DEVICE Fit<Value> fit(const Rows& x, const Rows& f) const {
    return {residual(x, f), contains(x)};
  }
  // The residual is the size of a monotone function of f, so it is largest at an end.
  SLACKNESS_HOST_DEVICE Value worst_residual(const Rows& x, const Rows& f,
                                             const Rows& f_error) const {
    const Value worst = max(residual(x, {{f[0] - f_error[0]}}), residual(x, {{f[0] + f_error[0]}}));
    return select(is_finite(abs(f[0]) + f_error[0]), worst, Value(kInfinity<Value>));
  }
  SLACKNESS_HOST_DEVICE Value doubt(const Value& f_error, const Value& /*size*/) const {
    return f_error;
  }

  // f times the distance from the nearer bound, if there is one.
  SLACKNESS_HOST_DEVICE Value gap(const Rows& x, const Rows& f) const {
    const Value distance = select(x[0] - lower <= upper - x[0], x[0] - lower, x[0] - upper);
    return select(is_finite(distance), distance * f[0], Value(0));
  }

  SLACKNESS_HOST_DEVICE Rows stiffness(const Rows& own) const { return own; }

  SLACKNESS_HOST_DEVICE Mask pins(int /*row*/) const { return lower == upper; }

  template <class Visit>
  SLACKNESS_HOST_DEVICE void for_each_barrier(const Visit& visit) const {
    if (pins(0)) return;
    if (is_finite(lower)) visit(Barrier<Value, 1>{1, -lower});
    if (is_finite(upper)) visit(Barrier<Value, 1>{-1, upper});
  }

  SLACKNESS_HOST_DEVICE Linearization<Value, kRows> linearize(const Rows& z) const {
    return {.active = lower < z[0] && z[0] < upper,
            .image = {{kernels::project(z[0], lower, upper)}},
            .slope = {{{Value(1)}}},
            .by_parameter = {{Value(0)}},
            .margin = min(abs(z[0] - lower), abs(upper - z[0]))};
  }
};

}  // namespace slackness::kernels
