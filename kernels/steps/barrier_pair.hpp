// One barrier of a set in a primal-dual interior-point method: a point x and its multiplier s, both
// inside a Lorentz cone, in a method's work space.
//
// With r the set's unknowns, x is to be G r + c, as the barrier says, in a unit that gives M about
// a unit diagonal. The set's rows of F are to be the sum over its barriers of G' s, where a
// slipping axis has s_0 - |s_t| for s_0. A borrowed axis adds nothing to its row.
//
// A step solves v o (W dx + W^-1 ds) = target - v o v with v = W x, so ds = pull - W^2 G dr.
#pragma once

#include "kernels/sets/lorentz.hpp"
#include "kernels/sets/set.hpp"

namespace slackness::kernels {

// Work space for each row of a problem. A row with two bounds needs the most.
inline constexpr int kBarrierValues = 36;

template <class P, class Barrier>
class BarrierPair {
  using Real = typename P::Value;
  static constexpr int kSize = Barrier::kSize;
  enum Vector : std::uint8_t { kX, kS, kG, kW, kV, kSlip, kDx, kDs = kDx + 2, kVectors = kDs + 2 };
  enum Number : std::uint8_t { kScale, kMiss, kOverX, kOverS, kOverV, kOverAxis, kSpeed, kNumbers };

 public:
  using Point = Lorentz<Real, kSize>;
  static constexpr int kValues = kVectors * kSize + kNumbers;
  static_assert(kSize > 1 || 2 * kValues <= kBarrierValues);

  SLACKNESS_HOST_DEVICE BarrierPair(const Barrier& barrier, typename P::Vector values)
      : barrier_(barrier), values_(values) {}

  // Sets G, from the stiffness of the set's rows.
  template <class Rows>
  SLACKNESS_HOST_DEVICE void choose_unit(const Rows& stiffness) {
    Real sum = kLeads ? stiffness[0] : 0, count = kLeads ? 1 : 0;
    for (int k = 1; k < kSize; ++k) {
      const Real width = barrier_.width(k - 1);
      if (width == 0) continue;
      sum += stiffness[row(k)] / (width * width);
      count += 1;
    }
    const Real unit = sqrt(sum / count);
    put(kG,
        Point::of([&](int k) { return unit * (k == 0 ? barrier_.slope : barrier_.width(k - 1)); }));
  }

  // The s that would give these rows of F, but for its axis' share of |s_t|.
  template <class Rows>
  SLACKNESS_HOST_DEVICE Point multiplier_for(const Rows& f) const {
    const Point g = get(kG);
    return Point::of([&](int k) { return (k > 0 || kLeads) && g[k] != 0 ? f[row(k)] / g[k] : 0; });
  }

  // Starts `lift` inside the cones. A contact's normal impulse follows x at once, and other
  // unknowns as the steps close the gap.
  template <class Rows>
  SLACKNESS_HOST_DEVICE void start(Rows& r, const Rows& f, Real lift, bool is_contact) {
    Point x = image_of(r), s = multiplier_for(f);
    x[0] += get(kG)[0] / barrier_.slope * barrier_.offset;
    if constexpr (Barrier::kAxis != Axis::plain) s[0] += s.radius();
    const Real unlifted = x[0];
    x[0] = max(x[0], x.radius()) + lift;
    s[0] = max(s[0], s.radius()) + lift;
    const bool follows = is_contact && kLeads;
    if (follows) r[0] = x[0] / get(kG)[0];
    number(kMiss) = follows ? 0 : unlifted - x[0];
    put(kX, x);
    put(kS, s);
  }

  SLACKNESS_HOST_DEVICE Real product() const { return get(kX).dot(get(kS)); }
  SLACKNESS_HOST_DEVICE Real product_after(Real step, int which) const {
    return (get(kX) + step * get(kDx + which)).dot(get(kS) + step * get(kDs + which));
  }

  // Finds W. False if rounding has put a point outside its cone.
  SLACKNESS_HOST_DEVICE bool find_scaling() {
    const Point x = get(kX), s = get(kS);
    const Real speed = number(kSpeed) = s.radius();
    const Real of_x = x.mirrored().dot(x), of_s = (s[0] - speed) * (s[0] + speed);
    const Real over_x = 1 / sqrt(of_x), over_s = 1 / sqrt(of_s);
    const auto w = ConeScaling<Real, kSize>::between(x, over_x, s, over_s);
    const Point v = w(x);
    put(kSlip, (speed > 0 ? 1 / speed : 0) * s);
    put(kW, w.v);
    put(kV, v);
    number(kScale) = w.size;
    number(kOverX) = over_x * over_x;
    number(kOverS) = over_s * over_s;
    number(kOverV) = over_x * over_s;
    number(kOverAxis) = 1 / v[0];
    return of_x > 0 && of_s > 0;
  }

  // Takes this barrier's share from the gap in F, and adds G' B W^2 G to the set's diagonal block.
  template <class Rows, int Count>
  SLACKNESS_HOST_DEVICE void linearize(Real theta, Rows& gap, Rows (&block)[Count]) const {
    const Point g = get(kG);
    const auto square = scaling().squared();
    Point s = get(kS);
    if constexpr (Barrier::kAxis == Axis::slipping) s[0] -= number(kSpeed);
    add_to_rows(Real(-1) * s, gap);
    SLACKNESS_UNROLLED
    for (int k = 0; k < kSize; ++k) {
      const Point column = bent(theta, square(Point::of([&](int j) { return j == k ? g[k] : 0; })));
      SLACKNESS_UNROLLED
      for (int j = kLeads ? 0 : 1; j < kSize; ++j) block[row(j)][row(k)] += g[j] * column[j];
    }
  }

  // The targets of Mehrotra's method. The corrector's follows a predictor in direction 0.
  SLACKNESS_HOST_DEVICE Point corrector(Real tau) const {
    const Point scaled = scaling()(get(kDx));
    return Point::on_axis(tau) + scaled.times(get(kV) + scaled);
  }
  SLACKNESS_HOST_DEVICE static Point centring(Real tau) { return Point::on_axis(tau); }

  // Adds G' B pull to the right-hand side. Until `follow`, ds holds the pull.
  template <class Rows>
  SLACKNESS_HOST_DEVICE void aim(int which, const Point& target, Real theta, Rows& rhs) {
    const Point v = get(kV);
    const Real first = v.mirrored().dot(target) * number(kOverV);
    Point quotient = number(kOverAxis) * (target - first * v);  // v o quotient = target
    quotient[0] = first;
    const auto w = scaling();
    Point pull = w(quotient) - get(kS);
    put(kDs + which, pull);
    if (number(kMiss) != 0) pull = pull - w.squared()(Point::on_axis(number(kMiss)));
    add_to_rows(bent(theta, pull), rhs);
  }

  // Finds dx and ds from dr. Returns 1 / the longest step within the cones.
  template <class Rows>
  SLACKNESS_HOST_DEVICE Real follow(int which, const Rows& dr) {
    const Point dx = image_of(dr) + Point::on_axis(number(kMiss));
    const Point ds = get(kDs + which) - scaling().squared()(dx), s = get(kS);
    put(kDx + which, dx);
    put(kDs + which, ds);
    const Real by_s = Barrier::kAxis == Axis::plain
                          ? s.haste_along(ds, number(kOverS))
                          : (get(kSlip).across(ds) - ds[0]) / (s[0] - number(kSpeed));
    return max(get(kX).haste_along(dx, number(kOverX)), by_s);
  }

  // But on a plain axis, s_0 takes up the curvature of |s_t|, which would otherwise reopen the gap.
  SLACKNESS_HOST_DEVICE void move(Real step, int which) {
    const Point ds = get(kDs + which), old = get(kS);
    Point s = old + step * ds;
    if constexpr (Barrier::kAxis != Axis::plain)
      s[0] = old[0] - number(kSpeed) + step * (ds[0] - get(kSlip).across(ds)) + s.radius();
    put(kS, s);
    put(kX, get(kX) + step * get(kDx + which));
    number(kMiss) *= 1 - step;
  }

 private:
  static constexpr bool kLeads = Barrier::kAxis != Axis::borrowed;

  SLACKNESS_HOST_DEVICE static int row(int k) { return k == 0 ? 0 : Barrier::kFirst + k - 1; }

  SLACKNESS_HOST_DEVICE Point get(int which) const {
    return Point::of([&](int k) { return values_[which * kSize + k]; });
  }
  SLACKNESS_HOST_DEVICE void put(int which, const Point& point) {
    SLACKNESS_UNROLLED
    for (int k = 0; k < kSize; ++k) values_[which * kSize + k] = point[k];
  }
  SLACKNESS_HOST_DEVICE Real& number(int which) const { return values_[kVectors * kSize + which]; }
  SLACKNESS_HOST_DEVICE ConeScaling<Real, kSize> scaling() const {
    return {number(kScale), get(kW)};
  }

  // G r
  template <class Rows>
  SLACKNESS_HOST_DEVICE Point image_of(const Rows& r) const {
    const Point g = get(kG);
    return Point::of([&](int k) { return g[k] * r[row(k)]; });
  }
  // rows += G' y
  template <class Rows>
  SLACKNESS_HOST_DEVICE void add_to_rows(const Point& y, Rows& rows) const {
    const Point g = get(kG);
    SLACKNESS_UNROLLED
    for (int k = kLeads ? 0 : 1; k < kSize; ++k) rows[row(k)] += g[k] * y[k];
  }
  // B y. For a slipping axis, B is the derivative of s - theta |s_t| e_0, and else it is I.
  SLACKNESS_HOST_DEVICE Point bent(Real theta, Point y) const {
    if constexpr (Barrier::kAxis == Axis::slipping) y[0] -= theta * get(kSlip).across(y);
    return y;
  }

  const Barrier& barrier_;
  typename P::Vector values_;
};

}  // namespace slackness::kernels
