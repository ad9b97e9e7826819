// The friction cone |r_t| <= mu r_n, with Coulomb's law. Its blocks are a contact's force r and
// velocity v, each as (normal, tangent, tangent).
#pragma once

#include "kernels/sets/set.hpp"

namespace slackness::kernels {

// A point on the surface keeps this share of its tangent, so that rounding leaves it inside.
template <class Value>
inline constexpr RealOf<Value> kJustInside = 1 - 8 * kEpsilon<Value>;

// A length below this may have been lost in its square.
template <class Value>
inline constexpr RealOf<Value> kUnderflow = kIsDouble<Value> ? 1e-150 : 1e-18;

// A narrower cone has hardly any interior. The Newton steps that follow a path remove this much.
inline constexpr double kNarrowestBarrier = 1e-4;

template <class Value>
struct CoulombCone {
  static constexpr int kRows = 3;
  static constexpr int kClampedRows = 1;
  using Rows = Block<Value, kRows>;
  using Mask = MaskOf<Value>;

  Value mu;

  SLACKNESS_HOST_DEVICE Mask is_valid() const { return mu >= 0 && is_finite(mu); }
  SLACKNESS_HOST_DEVICE CoulombCone scaled(const Value& /*factor*/) const { return *this; }

  // With mu = 0, the cone is a ray and not a line.
  SLACKNESS_HOST_DEVICE Mask contains(const Rows& r) const {
    return tangential(r) <= mu * r[0] && r[0] >= 0;
  }
  SLACKNESS_HOST_DEVICE Mask surely_contains(const Rows& r) const {
    return surely_contains(r, tangential(r));
  }

  // Outside, r_n becomes (r_n + mu |r_t|) / (1 + mu^2). The apex if that is negative or overflows.
  SLACKNESS_HOST_DEVICE Rows project(const Rows& r) const {
    const Value length = tangential(r);
    const auto inside = surely_contains(r, length);
    if (!any(!inside)) return r;
    const Value along = multiply_add(mu, length, r[0]) / multiply_add(mu, mu, Value(1));
    const auto surface = along > 0 && is_finite(along);
    const Value radius = Value(kJustInside<Value>) * mu * along;
    const Value shrink = select(surface && min(radius, length) > Value(kUnderflow<Value>),
                                radius / length, Value(0));
    return {{select(inside, r[0], select(surface, along, Value(0))),
             select(inside, r[1], shrink * r[1]), select(inside, r[2], shrink * r[2])}};
  }

  SLACKNESS_HOST_DEVICE Rows snap(const Rows& r, const Value& reach) const {
    return snap_into_cone(*this, r, reach);
  }

  // The largest entry of |r - project(r - w)|, with w = v + mu |v_t| e_n. Infinite on overflow.
  //
  // Off the polar cone, the difference is w plus the distance of r - w from the cone along the
  // outward normal. That distance is summed from parts of the size of v, so a huge r cannot hide v.
  SLACKNESS_HOST_DEVICE Fit<Value> fit(const Rows& r, const Rows& v) const {
    const Value r_length = tangential(r);
    const Value speed = tangential(v);
    const Value w_n = multiply_add(mu, speed, v[0]);
    const Rows z{{r[0] - w_n, r[1] - v[1], r[2] - v[2]}};
    Value z_length = speed;
    Value growth = speed;  // |z_t| - |r_t|
    if (const auto held = r_length > 0; any(held)) {
      assign(held, z_length, tangential(z));
      assign(held, growth,
             -multiply_add(v[1], z[1] + r[1], v[2] * (z[2] + r[2])) / (z_length + r_length));
    }
    const auto polar = mu * z_length <= -z[0];
    const auto turned = z_length > 0;
    const Value beyond = (r_length - mu * r[0]) + growth + mu * w_n;
    const Value radial = select(turned && beyond > 0,
                                beyond / (multiply_add(mu, mu, Value(1)) * z_length), Value(0));
    const Rows rest{{select(polar, r[0], w_n - mu * radial * z_length),
                     select(polar, r[1], multiply_add(radial, z[1], v[1])),
                     select(polar, r[2], multiply_add(radial, z[2], v[2]))}};
    const auto finite = is_finite(z_length + r_length + abs(w_n) + mu * mu + abs(rest[0]));
    const Value largest = max(abs(rest[0]), max(abs(rest[1]), abs(rest[2])));
    return {select(finite, largest, Value(kInfinity<Value>)), surely_contains(r, r_length)};
  }
  SLACKNESS_HOST_DEVICE Value residual(const Rows& r, const Rows& v) const {
    return fit(r, v).residual;
  }

  SLACKNESS_HOST_DEVICE Value worst_residual(const Rows& r, const Rows& v,
                                             const Rows& v_error) const {
    return worst_residual_in_cone(*this, r, v, v_error, v[0] >= v_error[0]);
  }

  // An error in v moves w by up to 1 + mu times as much, and the projection enlarges nothing.
  SLACKNESS_HOST_DEVICE Value doubt(const Value& v_error, const Value& size) const {
    return (1 + mu) * (2 * v_error + Value(4 * kEpsilon<Value>) * size) + Value(kUnderflow<Value>);
  }

  SLACKNESS_HOST_DEVICE Value gap(const Rows& r, const Rows& v) const { return r[0] * v[0]; }

  SLACKNESS_HOST_DEVICE Rows stiffness(const Rows& own) const {
    const Value shared = max(own[2], own[1]);
    return {{own[0], shared, shared}};
  }

  SLACKNESS_HOST_DEVICE Mask pins(int row) const { return row > 0 && mu == 0; }

  template <class Visit>
  SLACKNESS_HOST_DEVICE void for_each_barrier(const Visit& visit) const {
    if (mu == 0) return visit(Barrier<Value, 1>{1});
    visit(Barrier<Value, 3, 1, Axis::slipping>{max(mu, Value(kNarrowestBarrier))});
  }

  // Alart and Curnier's map. It clamps the normal part at 0, and projects the tangent on the disc
  // whose radius is mu times that. On the rim of the disc this takes the derivative of sliding, and
  // at its apex that of opening.
  SLACKNESS_HOST_DEVICE Linearization<Value, kRows> linearize(const Rows& z) const {
    const auto closed = z[0] > 0;
    const Value pressure = max(z[0], Value(0));
    const Value radius = mu * pressure;
    const Value length = tangential(z);
    const auto sticks = length < radius;
    const Value over = select(!sticks && length > 0, 1 / length, Value(0));
    const Value e1 = z[1] * over;  // the direction of sliding, or 0
    const Value e2 = z[2] * over;
    const Value kept = select(sticks, Value(1), radius * over);
    const Value grip = select(closed, mu, Value(0));
    const Value across = -kept * e1 * e2;
    return {.active = closed,
            .image = {{pressure, kept * z[1], kept * z[2]}},
            .slope = {{{Value(1), Value(0), Value(0)}},
                      {{grip * e1, kept * (1 - e1 * e1), across}},
                      {{grip * e2, across, kept * (1 - e2 * e2)}}},
            .by_parameter = {{Value(0), pressure * e1, pressure * e2}},
            .margin = select(closed, min(z[0], abs(length - radius)), -z[0])};
  }

 private:
  // Most starts are 0, and a root is slow.
  SLACKNESS_HOST_DEVICE static Value tangential(const Rows& r) {
    const Value square = multiply_add(r[1], r[1], r[2] * r[2]);
    return any(square > 0) ? sqrt(square) : square;
  }

  SLACKNESS_HOST_DEVICE Mask surely_contains(const Rows& r, const Value& length) const {
    const Value most =
        select(r[1] == 0 && r[2] == 0, Value(0), max(length, Value(kUnderflow<Value>)));
    return most <= Value(1 - 3 * kEpsilon<Value>) * mu * r[0] && r[0] >= 0;
  }
};

}  // namespace slackness::kernels
