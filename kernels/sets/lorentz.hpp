// The algebra of the Lorentz cone |x_t| <= x_0, in which an interior-point method works.
#pragma once

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

struct Lorentz {
  double axis, a, b;

  friend Lorentz operator+(const Lorentz& x, const Lorentz& y) {
    return {x.axis + y.axis, x.a + y.a, x.b + y.b};
  }
  friend Lorentz operator-(const Lorentz& x, const Lorentz& y) {
    return {x.axis - y.axis, x.a - y.a, x.b - y.b};
  }
  friend Lorentz operator*(double factor, const Lorentz& x) {
    return {factor * x.axis, factor * x.a, factor * x.b};
  }
  double operator[](int r) const { return r == 0 ? axis : r == 1 ? a : b; }

  double radius() const { return sqrt(a * a + b * b); }
  double dot(const Lorentz& y) const { return axis * y.axis + a * y.a + b * y.b; }
  Lorentz mirrored() const { return {axis, -a, -b}; }

  // x_0^2 - |x_t|^2, which is positive inside.
  double determinant() const {
    const double length = radius();
    return (axis - length) * (axis + length);
  }

  // Jordan's product x o y = (x . y, x_0 y_t + y_0 x_t), whose identity is (1, 0, 0).
  Lorentz times(const Lorentz& y) const {
    return {dot(y), axis * y.a + y.axis * a, axis * y.b + y.axis * b};
  }
};

// Nesterov and Todd's symmetric W with W x = W^-1 s. It is size (2 v v' - diag(1, -1, -1)).
struct ConeScaling {
  double size;
  Lorentz v;

  // of_x and of_s are the roots of their determinants.
  static ConeScaling between(const Lorentz& x, double of_x, const Lorentz& s, double of_s) {
    const Lorentz unit_x = (1 / of_x) * x, unit_s = (1 / of_s) * s;
    const Lorentz middle = (1 / sqrt(2 + 2 * unit_x.dot(unit_s))) * (unit_s + unit_x.mirrored());
    return {sqrt(of_s / of_x), (1 / sqrt(2 * middle.axis + 2)) * (middle + Lorentz{1, 0, 0})};
  }

  Lorentz operator()(const Lorentz& y) const { return size * (2 * v.dot(y) * v - y.mirrored()); }
};

}  // namespace slackness::kernels
