// The friction cone |r_t| <= mu r_n: its projection, and the residual of Coulomb's law.
#pragma once

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

// A contact's force or velocity.
template <class Value>
struct Triple {
  Value n, t1, t2;

  // Most starts are 0, and a root is slow.
  SLACKNESS_HOST_DEVICE Value tangential() const {
    const Value square = multiply_add(t1, t1, t2 * t2);
    return any(square > 0) ? sqrt(square) : square;
  }
};

template <class Value, class Vector>
SLACKNESS_HOST_DEVICE Triple<Value> triple_of(const Vector& vector, int contact) {
  return {vector[3 * contact], vector[3 * contact + 1], vector[3 * contact + 2]};
}

template <class Value, class Vector>
SLACKNESS_HOST_DEVICE void assign_triple(const MaskOf<Value>& where, Vector& vector, int contact,
                                         const Triple<Value>& triple) {
  assign(where, vector[3 * contact], triple.n);
  assign(where, vector[3 * contact + 1], triple.t1);
  assign(where, vector[3 * contact + 2], triple.t2);
}

template <class Value>
SLACKNESS_HOST_DEVICE MaskOf<Value> is_valid_coefficient(const Value& mu) {
  return mu >= 0 && is_finite(mu);
}

// A point on the surface keeps this share of its tangent, so that rounding leaves it inside.
template <class Value>
inline constexpr RealOf<Value> kJustInside = 1 - 8 * kEpsilon<Value>;

// `length` is r.tangential(). With mu = 0, the cone is a ray and not a line.
template <class Value>
SLACKNESS_HOST_DEVICE MaskOf<Value> is_in_cone(const Triple<Value>& r, const Value& length,
                                               const Value& mu) {
  return length <= mu * r.n && r.n >= 0;
}

// A length below this may have been lost in its square.
template <class Value>
inline constexpr RealOf<Value> kUnderflow = kIsDouble<Value> ? 1e-150 : 1e-18;

// Whether that holds in exact arithmetic too.
template <class Value>
SLACKNESS_HOST_DEVICE MaskOf<Value> is_surely_in_cone(const Triple<Value>& r, const Value& length,
                                                      const Value& mu) {
  const Value most =
      select(r.t1 == 0 && r.t2 == 0, Value(0), max(length, Value(kUnderflow<Value>)));
  return is_in_cone(r, most, Value(1 - 3 * kEpsilon<Value>) * mu);
}

// The apex if the arithmetic overflows.
template <class Value>
SLACKNESS_HOST_DEVICE Triple<Value> project_on_cone(const Triple<Value>& r, const Value& mu) {
  const Value length = r.tangential();
  const auto inside = is_surely_in_cone(r, length, mu);
  if (!any(!inside)) return r;
  const Value along = multiply_add(mu, length, r.n) / multiply_add(mu, mu, Value(1));
  const auto surface = along > 0 && is_finite(along);
  const Value radius = Value(kJustInside<Value>) * mu * along;
  const Value shrink =
      select(surface && min(radius, length) > Value(kUnderflow<Value>), radius / length, Value(0));
  return {select(inside, r.n, select(surface, along, Value(0))),
          select(inside, r.t1, shrink * r.t1), select(inside, r.t2, shrink * r.t2)};
}

// The largest entry of |r - project(r - w)|, with w = v + mu |v_t| e_n. Infinite on overflow.
//
// Off the polar cone, the difference is w plus the distance of r - w from the cone along the
// outward normal. That distance is summed from parts of the size of v, so a huge r cannot hide v.
template <class Value>
SLACKNESS_HOST_DEVICE Value contact_residual(const Triple<Value>& r, const Value& r_length,
                                             const Triple<Value>& v, const Value& mu) {
  const Value speed = v.tangential();
  const Value w_n = multiply_add(mu, speed, v.n);
  const Triple<Value> z{r.n - w_n, r.t1 - v.t1, r.t2 - v.t2};
  Value z_length = speed;
  Value growth = speed;  // |z_t| - |r_t|
  if (const auto held = r_length > 0; any(held)) {
    assign(held, z_length, z.tangential());
    assign(held, growth,
           -multiply_add(v.t1, z.t1 + r.t1, v.t2 * (z.t2 + r.t2)) / (z_length + r_length));
  }
  const auto polar = mu * z_length <= -z.n;
  const auto turned = z_length > 0;
  const Value beyond = (r_length - mu * r.n) + growth + mu * w_n;
  const Value radial =
      select(turned && beyond > 0, beyond / (multiply_add(mu, mu, Value(1)) * z_length), Value(0));
  const Triple<Value> rest{select(polar, r.n, w_n - mu * radial * z_length),
                           select(polar, r.t1, multiply_add(radial, z.t1, v.t1)),
                           select(polar, r.t2, multiply_add(radial, z.t2, v.t2))};
  const auto finite = is_finite(z_length + r_length + abs(w_n) + mu * mu + abs(rest.n));
  return select(finite, max(abs(rest.n), max(abs(rest.t1), abs(rest.t2))), Value(kInfinity<Value>));
}

// How far that residual can be from the true one, if each entry of v is off by `v_error`, and
// `size` bounds the entries of r and v.
template <class Value>
SLACKNESS_HOST_DEVICE Value contact_doubt(const Value& v_error, const Value& size,
                                          const Value& mu) {
  return (1 + mu) * (2 * v_error + Value(4 * kEpsilon<Value>) * size) + Value(kUnderflow<Value>);
}

// Alart and Curnier's form of the law: r = P(z), with z = r - rho v. P clamps the normal part at 0,
// and projects the tangent on the disc whose radius is mu times that.
template <class Value>
struct ContactMap {
  MaskOf<Value> closed;
  Triple<Value> image;  // P(z)
  Triple<Value> row1;   // the derivative of image.t1 by z; that of image.n is `closed` times e_n
  Triple<Value> row2;
  Value by_mu1, by_mu2;  // of image.t1 and image.t2
  Value margin;          // the distance of z from a kink of P

  // On the rim of the disc this takes the derivative of sliding, and at its apex that of opening.
  SLACKNESS_HOST_DEVICE ContactMap(const Triple<Value>& z, const Value& mu) : closed(z.n > 0) {
    const Value pressure = max(z.n, Value(0));
    const Value radius = mu * pressure;
    const Value length = z.tangential();
    const auto sticks = length < radius;
    const Value over = select(!sticks && length > 0, 1 / length, Value(0));
    const Value e1 = z.t1 * over;  // the direction of sliding, or 0
    const Value e2 = z.t2 * over;
    const Value kept = select(sticks, Value(1), radius * over);
    const Value grip = select(closed, mu, Value(0));
    image = {pressure, kept * z.t1, kept * z.t2};
    row1 = {grip * e1, kept * (1 - e1 * e1), -kept * e1 * e2};
    row2 = {grip * e2, row1.t2, kept * (1 - e2 * e2)};
    by_mu1 = pressure * e1;
    by_mu2 = pressure * e2;
    margin = select(closed, min(z.n, abs(length - radius)), -z.n);
  }
};

}  // namespace slackness::kernels
