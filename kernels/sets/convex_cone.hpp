// MuJoCo's elliptic cone K, in which the sum of (r_i / mu_i)^2 is at most r_n^2. The law is that of
// a convex problem: r is in K, v is in its dual, and they are orthogonal.
//
// With mu the larger sliding coefficient, y_i = r_i mu / mu_i and u_i = v_i mu_i / mu make the cone
// round. The residual is the largest entry of |y - project(y - u)|, and of r_i where mu_i = 0.
#pragma once

#include "kernels/sets/coulomb_cone.hpp"

namespace slackness::kernels {

template <int Size>
double tangential_length(const Block<double, Size>& z) {
  double squares = 0;
  for (int k = 1; k < Size; ++k) squares += z[k] * z[k];
  return sqrt(squares);
}

// The projection on |z_t| <= mu z_n. On the surface, with e = z_t / |z_t| and d = (1, mu e), it is
// t d with t = d . z / (1 + mu^2), and its derivative is d d' / (1 + mu^2) + (mu t / |z_t|) (I - e
// e').
template <int Size>
Linearization<double, Size> project_on_round_cone(double mu, const Block<double, Size>& z) {
  Linearization<double, Size> map{};
  const double length = tangential_length(z), along = z[0] + mu * length;
  const double beyond = length - mu * z[0];
  map.active = along > 0;
  map.margin = mu > 0 ? min(abs(along), abs(beyond)) : abs(along);
  if (!map.active) return map;
  if (beyond <= 0) {
    map.image = z;
    for (int k = 0; k < Size; ++k) map.slope[k][k] = k == 0 || mu > 0 ? 1 : 0;
    return map;
  }
  const double over_norm = 1 / (1 + mu * mu), over_length = 1 / length;
  const double kept = mu * along * over_norm * over_length;
  const double across = mu * mu * over_norm - kept;
  map.image[0] = along * over_norm;
  map.slope[0][0] = over_norm;
  for (int k = 1; k < Size; ++k) {
    const double e = z[k] * over_length;
    map.image[k] = kept * z[k];
    map.slope[0][k] = map.slope[k][0] = mu * over_norm * e;
    for (int j = 1; j < Size; ++j)
      map.slope[k][j] = across * e * (z[j] * over_length) + (j == k ? kept : 0);
  }
  return map;
}

template <int Size>
class ConvexCone {
 public:
  static constexpr int kRows = Size;
  static constexpr int kClampedRows = 0;
  using Rows = Block<double, kRows>;

  // By row.
  explicit ConvexCone(const double* coefficients) : mu_(max(coefficients[1], coefficients[2])) {
    const bool slides = mu_ > 0;
    for (int k = 3; k < kRows && !slides; ++k) mu_ = max(mu_, coefficients[k]);
    widths_[0] = narrowings_[0] = 1;
    for (int k = 1; k < kRows; ++k) {
      const double own = coefficients[k];
      widths_[k] = own == 0 ? 0 : own == mu_ ? 1 : mu_ / own;
      narrowings_[k] = own == 0 ? 0 : own == mu_ ? 1 : own / mu_;
      valid_ = valid_ && own >= 0 && is_finite(own + widths_[k] + narrowings_[k]);
    }
  }

  double mu() const { return mu_; }
  // y_k / r_k, or 0 for a row that is pinned.
  double width(int row) const { return widths_[row]; }

  bool is_valid() const { return valid_; }
  ConvexCone scaled(double /*factor*/) const { return *this; }

  bool contains(const Rows& r, double share = 1) const {
    return r[0] >= 0 && tangential_length(times(widths_, r)) <= share * mu_ * r[0] &&
           largest_pinned(r) == 0;
  }
  bool surely_contains(const Rows& r) const { return contains(r, 1 - 3 * kEpsilon<double>); }

  Rows project(const Rows& r) const {
    if (surely_contains(r)) return r;
    Rows inside = linearize(r).image;
    const double shrink = mu_ * inside[0] > kUnderflow<double> ? 1 - 16 * kEpsilon<double> : 0;
    for (int k = 1; k < kRows; ++k) inside[k] *= shrink;
    return is_finite(inside[0]) && surely_contains(inside) ? inside : Rows{};
  }
  Rows snap(const Rows& r, double reach) const { return snap_into_cone(*this, r, reach); }

  // As in CoulombCone, the distance of y - u from the cone is summed from parts of the size of u.
  double residual(const Rows& r, const Rows& v) const {
    const Rows y = times(widths_, r), u = times(narrowings_, v);
    const Rows z = make_block(*this, [&](int k) { return y[k] - u[k]; });
    const double y_length = tangential_length(y), z_length = tangential_length(z);
    if (!is_finite(y_length + z_length + z[0])) return kInfinity<double>;
    Rows rest = y;
    if (mu_ * z_length > -z[0]) {
      double squares = 0;  // |z_t|^2 - |y_t|^2
      for (int k = 1; k < kRows; ++k) squares -= u[k] * (z[k] + y[k]);
      const double beyond =
          z_length > 0 ? (y_length - mu_ * y[0]) + squares / (z_length + y_length) + mu_ * u[0] : 0;
      const double radial = beyond > 0 ? beyond / ((1 + mu_ * mu_) * z_length) : 0;
      rest = make_block(*this,
                        [&](int k) { return u[k] + radial * (k > 0 ? z[k] : -mu_ * z_length); });
    }
    double largest = largest_pinned(r);
    for (int k = 0; k < kRows; ++k) largest = max(largest, abs(rest[k]));
    return largest;
  }
  Fit<double> fit(const Rows& r, const Rows& v) const {
    return {residual(r, v), surely_contains(r)};
  }
  double worst_residual(const Rows& r, const Rows& v, const Rows& v_error) const {
    return worst_residual_in_cone(*this, r, v, v_error, false);
  }
  double doubt(double v_error, double size) const {
    double stretch = 1;
    for (int k = 1; k < kRows; ++k) stretch = max(stretch, narrowings_[k]);
    return stretch * kRows * (v_error + 4 * (1 + mu_) * kEpsilon<double> * size) +
           kUnderflow<double>;
  }
  double gap(const Rows& r, const Rows& v) const {
    return sum_over(*this, [&](int k) { return r[k] * v[k]; });
  }

  // The round cone needs the same in all rows.
  Rows stiffness(const Rows& own) const {
    double shared = 0;
    for (int k = 0; k < kRows; ++k) shared = max(shared, own[k] * narrowings_[k] * narrowings_[k]);
    return make_block(*this,
                      [&](int k) { return pins(k) ? own[k] : shared * widths_[k] * widths_[k]; });
  }

  bool pins(int row) const { return widths_[row] == 0; }

  template <class Visit>
  void for_each_barrier(const Visit& visit) const {
    if (mu_ == 0) return visit(Barrier<double, 1>{1});
    visit(Barrier<double, kRows>{max(mu_, kNarrowestBarrier), 0, &widths_.at[1]});
  }

  Linearization<double, kRows> linearize(const Rows& z) const {
    auto map = project_on_round_cone(mu_, times(widths_, z));
    map.image = times(narrowings_, map.image);
    for (int k = 0; k < kRows; ++k)
      for (int j = 0; j < kRows; ++j) map.slope[k][j] *= narrowings_[k] * widths_[j];
    return map;
  }

 private:
  Rows times(const Rows& factors, const Rows& r) const {
    return make_block(*this, [&](int k) { return factors[k] * r[k]; });
  }
  double largest_pinned(const Rows& r) const {
    double largest = 0;
    for (int k = 1; k < kRows; ++k) largest = pins(k) ? max(largest, abs(r[k])) : largest;
    return largest;
  }

  double mu_;
  Rows widths_, narrowings_;  // mu / mu_k and its inverse
  bool valid_ = true;
};

}  // namespace slackness::kernels
