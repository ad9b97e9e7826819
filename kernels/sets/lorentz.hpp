// The algebra of the Lorentz cone |x_t| <= x_0, in which an interior-point method works. With one
// entry it is that of the positive numbers.
#pragma once

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

template <class Real, int Size>
struct Lorentz {
  Real at[Size];

  template <class Entry>
  SLACKNESS_HOST_DEVICE static Lorentz of(const Entry& entry) {
    Lorentz x;
    SLACKNESS_UNROLLED
    for (int k = 0; k < Size; ++k) x.at[k] = entry(k);
    return x;
  }
  SLACKNESS_HOST_DEVICE static Lorentz on_axis(Real length) { return {{length}}; }

  SLACKNESS_HOST_DEVICE Real& operator[](int k) { return at[k]; }
  SLACKNESS_HOST_DEVICE Real operator[](int k) const { return at[k]; }

  SLACKNESS_HOST_DEVICE friend Lorentz operator+(const Lorentz& x, const Lorentz& y) {
    return of([&](int k) { return x[k] + y[k]; });
  }
  SLACKNESS_HOST_DEVICE friend Lorentz operator-(const Lorentz& x, const Lorentz& y) {
    return of([&](int k) { return x[k] - y[k]; });
  }
  SLACKNESS_HOST_DEVICE friend Lorentz operator*(Real factor, const Lorentz& x) {
    return of([&](int k) { return factor * x[k]; });
  }

  // x_t . y_t
  SLACKNESS_HOST_DEVICE Real across(const Lorentz& y) const {
    if constexpr (Size == 1) return 0;
    Real sum = at[Size - 1] * y[Size - 1];
    SLACKNESS_UNROLLED
    for (int k = 1; k < Size - 1; ++k) sum += at[k] * y[k];
    return sum;
  }
  SLACKNESS_HOST_DEVICE Real radius() const { return sqrt(across(*this)); }
  SLACKNESS_HOST_DEVICE Real dot(const Lorentz& y) const { return at[0] * y[0] + across(y); }
  SLACKNESS_HOST_DEVICE Lorentz mirrored() const {
    return of([&](int k) { return k == 0 ? at[0] : -at[k]; });
  }

  // Jordan's product x o y = (x . y, x_0 y_t + y_0 x_t), whose identity is on_axis(1).
  SLACKNESS_HOST_DEVICE Lorentz times(const Lorentz& y) const {
    return of([&](int k) { return k == 0 ? dot(y) : at[0] * y[k] + y[0] * at[k]; });
  }

  // 1 / the step along d at which the determinant x_0^2 - |x_t|^2 reaches 0; not positive if it
  // never does.
  SLACKNESS_HOST_DEVICE Real haste_along(const Lorentz& d, Real over_determinant) const {
    const Real b = mirrored().dot(d) * over_determinant;
    return sqrt(max(b * b - d.mirrored().dot(d) * over_determinant, Real(0))) - b;
  }
};

// Nesterov and Todd's symmetric W with W x = W^-1 s. It is size (2 v v' - diag(1, -1, ..., -1)).
template <class Real, int Size>
struct ConeScaling {
  using Point = Lorentz<Real, Size>;

  Real size;
  Point v;

  // over_x and over_s are 1 / the roots of their determinants.
  SLACKNESS_HOST_DEVICE static ConeScaling between(const Point& x, Real over_x, const Point& s,
                                                   Real over_s) {
    const Point unit_x = over_x * x, unit_s = over_s * s;
    const Point middle = (1 / sqrt(2 + 2 * unit_x.dot(unit_s))) * (unit_s + unit_x.mirrored());
    return {sqrt(over_x / over_s), (1 / sqrt(2 * middle[0] + 2)) * (middle + Point::on_axis(1))};
  }

  SLACKNESS_HOST_DEVICE Point operator()(const Point& y) const {
    return size * (2 * v.dot(y) * v - y.mirrored());
  }
  // W^2 has the same form, with 2 v_0 v - e_0 for v.
  SLACKNESS_HOST_DEVICE ConeScaling squared() const {
    return {size * size, 2 * v[0] * v - Point::on_axis(1)};
  }
};

}  // namespace slackness::kernels
