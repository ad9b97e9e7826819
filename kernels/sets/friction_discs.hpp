// A normal row, and discs of friction rows. Each disc has |r_d| <= mu_d r_n, and on its rim r_d
// opposes the velocity v_d. The normal row is complementary on its own.
//
// The residual is the largest of |min(r_n, v_n)| and the entries of r_d - project_d(r_d - v_d).
#pragma once

#include <utility>

#include "kernels/core/problem.hpp"
#include "kernels/sets/coulomb_cone.hpp"

namespace slackness::kernels {

// Disc d has the rows from Edges[d] up to Edges[d + 1].
template <int... Edges>
struct FrictionDiscs {
  static constexpr int kEdges[sizeof...(Edges)] = {Edges...};
  static constexpr int kDiscs = sizeof...(Edges) - 1;
  static constexpr int kRows = kEdges[kDiscs];
  static constexpr int kClampedRows = 1;
  using Rows = Block<double, kRows>;

  const double* mu;  // by row, and the same throughout a disc

  bool is_valid() const {
    bool valid = true;
    for_each_disc([&](Range disc, double coefficient) {
      for (const int k : disc) valid = valid && mu[k] == coefficient;
      valid = valid && coefficient >= 0 && is_finite(coefficient);
    });
    return valid;
  }
  FrictionDiscs scaled(double /*factor*/) const { return *this; }

  bool contains(const Rows& r, double share = 1) const {
    bool inside = r[0] >= 0;
    for_each_disc([&](Range disc, double coefficient) {
      inside = inside && length(r, disc) <= share * coefficient * r[0];
    });
    return inside;
  }
  bool surely_contains(const Rows& r) const { return contains(r, 1 - 3 * kEpsilon<double>); }

  // It keeps the normal part, as an engine's own clamping would.
  Rows project(Rows r) const {
    if (surely_contains(r)) return r;
    if (!(r[0] > 0 && is_finite(r[0]))) return {};
    for_each_disc([&](Range disc, double coefficient) {
      const double radius = kJustInside<double> * coefficient * r[0], size = length(r, disc);
      if (size <= radius) return;
      for (const int k : disc)
        r[k] = is_finite(size) && radius > kUnderflow<double> ? r[k] * (radius / size) : 0;
    });
    return r;
  }
  Rows snap(const Rows& r, double reach) const { return snap_into_cone(*this, r, reach); }

  // As in CoulombCone, the distance of r - v from a disc is summed from parts of the size of v.
  double residual(const Rows& r, const Rows& v) const {
    const Rows z = make_block(*this, [&](int k) { return r[k] - v[k]; });
    double largest = abs(min(r[0], v[0]));
    for_each_disc([&](Range disc, double coefficient) {
      const double r_length = length(r, disc), z_length = length(z, disc);
      const double radius = coefficient * max(r[0], 0.0);
      double squares = 0;  // |z|^2 - |r|^2
      for (const int k : disc) squares -= v[k] * (z[k] + r[k]);
      const double beyond = z_length > 0 ? r_length - radius + squares / (z_length + r_length) : 0;
      for (const int k : disc)
        largest = max(largest, abs(radius == 0  ? r[k]
                                   : beyond > 0 ? v[k] + beyond / z_length * z[k]
                                                : v[k]));
      if (!is_finite(squares + r_length + z_length + radius)) largest = kInfinity<double>;
    });
    return largest;
  }
  Fit<double> fit(const Rows& r, const Rows& v) const {
    return {residual(r, v), surely_contains(r)};
  }
  double worst_residual(const Rows& r, const Rows& v, const Rows& v_error) const {
    return worst_residual_in_cone(*this, r, v, v_error, v[0] >= v_error[0]);
  }
  double doubt(double v_error, double size) const {
    return 2 * v_error + 4 * kEpsilon<double> * size + kUnderflow<double>;
  }
  double gap(const Rows& r, const Rows& v) const { return r[0] * v[0]; }

  Rows stiffness(Rows own) const {
    for_each_disc([&](Range disc, double) {
      const double shared = max(own[disc.first], own[disc.last - 1]);
      for (const int k : disc) own[k] = shared;
    });
    return own;
  }

  bool pins(int row) const { return row > 0 && mu[row] == 0; }

  // A first disc of two rows forms a friction cone with the normal row, which has shorter paths.
  template <class Visit>
  void for_each_barrier(const Visit& visit) const {
    constexpr int kInCone = kEdges[1] == 3 ? 1 : 0;
    CoulombCone<double>{kInCone * mu[1]}.for_each_barrier(visit);
    [&]<int... D>(std::integer_sequence<int, D...>) {
      (visit_disc<D + kInCone>(visit), ...);
    }(std::make_integer_sequence<int, kDiscs - kInCone>{});
  }

  // Each disc has the map of a CoulombCone.
  Linearization<double, kRows> linearize(const Rows& z) const {
    Linearization<double, kRows> map{};
    map.active = z[0] > 0;
    map.image[0] = max(z[0], 0.0);
    map.slope[0][0] = 1;
    map.margin = abs(z[0]);
    for_each_disc([&](Range disc, double coefficient) {
      if (coefficient == 0 || !map.active) return;
      const int first = disc.first, rows = disc.last - first;
      const auto part =
          CoulombCone<double>{coefficient}.linearize({z[0], z[first], rows > 1 ? z[first + 1] : 0});
      for (int r = 0; r < rows; ++r) {
        map.image[first + r] = part.image[1 + r];
        map.slope[first + r][0] = part.slope[1 + r][0];
        for (int k = 0; k < rows; ++k) map.slope[first + r][first + k] = part.slope[1 + r][1 + k];
      }
      map.margin = min(map.margin, part.margin);
    });
    return map;
  }

 private:
  template <class Visit>
  void for_each_disc(const Visit& visit) const {
    for (int d = 0; d < kDiscs; ++d) visit(Range{kEdges[d], kEdges[d + 1]}, mu[kEdges[d]]);
  }

  template <int D, class Visit>
  void visit_disc(const Visit& visit) const {
    constexpr int kFirst = kEdges[D];
    if (pins(kFirst)) return;
    visit(Barrier<double, 1 + kEdges[D + 1] - kFirst, kFirst, Axis::borrowed>{mu[kFirst]});
  }

  static double length(const Rows& r, Range disc) {
    const double a = r[disc.first], b = r[disc.last - 1];
    if (disc.last - disc.first == 1) return abs(a);
    const double root = sqrt(a * a + b * b);
    return root > kUnderflow<double> ? root : abs(a) + abs(b);
  }
};

}  // namespace slackness::kernels
