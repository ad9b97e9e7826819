// Coulomb friction: a primal-dual interior-point method, with Mehrotra's predictor and corrector.
//
// With r = D x and D = diag(1 / mu, 1, 1) / sqrt(mobility), the law asks for orthogonal x and s in
// the Lorentz cone, with
//
//   gap = D (M r + q) + theta |s_t| e_0 - s = 0   at theta = 1.
//
// The method follows x o s = tau e_0 towards tau = 0. Redundant contacts do not slow it down. But
// the law is not convex, so the path can fold back; with theta = 0 it would be. It needs a group
// that keeps its factors, so only islands take it.
#pragma once

#include <span>
#include <utility>

#include "kernels/core/scaling.hpp"
#include "kernels/sets/lorentz.hpp"
#include "kernels/steps/line_search.hpp"

namespace slackness::kernels {

class ConeInteriorPoint {
 public:
  struct Path {
    double lift;  // how far into the cones the start moves, in units of max|Dq|
    double lag;   // theta = 1 - lag sqrt(tau) / max|Dq|, and at least 0
  };

  struct Contact {
    double normal, tangent;  // of D
    Lorentz x, s, gap;
    Lorentz slip;   // (0, s_t / |s_t|)
    double speed;   // |s_t|
    double inside;  // the determinant of x
    ConeScaling w;
    Lorentz v;                 // W x
    double over_v, over_axis;  // 1 / its determinant, and 1 / v_0
    Lorentz pull, dx[2], ds[2];

    Lorentz scaled(const double* rows) const {
      return {normal * rows[0], tangent * rows[1], tangent * rows[2]};
    }
    Lorentz unscaled(const double* rows) const {
      return {rows[0] / normal, rows[1] / tangent, rows[2] / tangent};
    }
    // The y with v o y = b.
    Lorentz divided(const Lorentz& b) const {
      const double first = v.mirrored().dot(b) * over_v;
      return {first, (b.a - first * v.a) * over_axis, (b.b - first * v.b) * over_axis};
    }
  };

  ConeInteriorPoint(const Path& path, std::span<Contact> contacts)
      : path_(path), contacts_(contacts) {}

  template <class Group>
  void start(Group& group) {
    // A cone without friction has no interior. The Newton steps that follow remove this much.
    constexpr double kLeastMu = 1e-4;
    auto& p = group.problem();
    bool warm = false;
    for_each([&](Contact& c, int i) {
      c.tangent = sqrt(3 / (stiffness(p, i) + stiffness(p, i + 1) + stiffness(p, i + 2)));
      c.normal = c.tangent / max(p.params[i / 3], kLeastMu);
      const Lorentz q = c.scaled(p.q + i);
      size_ = max(size_, max(abs(q.axis), max(abs(q.a), abs(q.b))));
      warm = warm || p.x[i] > 0;
    });
    for_each([&](Contact& c, int i) {
      c.x = c.unscaled(p.x + i);
      c.s = (warm ? 1 : 0) * c.scaled(p.f + i);
      c.s.axis += c.s.radius();
      for (Lorentz* point : {&c.x, &c.s})
        point->axis = max(point->axis, point->radius()) + path_.lift * size_;
    });
    progress_.restart(true);
    move_to_x(group);
  }

  template <class Group>
  void iterate(Group& group) {
    constexpr double kPatience = 12;      // steps in which the residual has to fall by a tenth
    constexpr double kToBoundary = 0.95;  // of the longest step
    auto& p = group.problem();
    double tau = 0;
    for_each([&](const Contact& c, int) { tau += c.x.dot(c.s); });
    tau /= static_cast<double>(contacts_.size());
    const double level = sqrt(tau) / size_;
    theta_ = max(1 - path_.lag * level, 0.0);
    if (!pose_system(p)) return p.give_up(true);
    group.factorize();

    // sigma = (the mean of x . s after the predictor's step / tau)^3
    const double predicted =
        min(direction(group, 0, [](const Contact&) { return Lorentz{}; }), 1.0);
    double reached = 0;
    for_each([&](const Contact& c, int) {
      reached += (c.x + predicted * c.dx[0]).dot(c.s + predicted * c.ds[0]);
    });
    const double sigma = pow(reached / static_cast<double>(contacts_.size()) / tau, 3);
    int chosen = 1;
    double reach = direction(group, 1, [&](const Contact& c) {
      const Lorentz scaled = c.w(c.dx[0]);
      return Lorentz{sigma * tau, 0, 0} + scaled.times(c.v + scaled);
    });
    // The second-order term misleads near a fold, where mere centring may get further.
    if (reach < 0.5) {
      const double centred =
          direction(group, 0, [&](const Contact&) { return Lorentz{max(sigma, 0.5) * tau, 0, 0}; });
      if (centred > reach) chosen = 0;
      reach = max(reach, centred);
    }
    const double step = min(kToBoundary * reach, 1.0);
    take_step(chosen, step);
    // Short steps mean a nearly singular matrix. A proximal weight carries x past the fold.
    weight_ = step < 0.4 ? max(3 * weight_, 0.03 * level) : 0.3 * weight_;
    p.give_up(progress_.observe(p.iterations > 1, p.best_residual, 0.9) >= kPatience);
    move_to_x(group);
  }

 private:
  template <class Visit>
  void for_each(const Visit& visit) {
    for (int i = 0; Contact & c : contacts_) visit(c, std::exchange(i, i + 3));
  }

  template <class Group>
  void move_to_x(Group& group) {
    auto& p = group.problem();
    for_each([&](const Contact& c, int i) {
      for (int r = 0; r < 3; ++r) p.set_trial(i + r, (r == 0 ? c.normal : c.tangent) * c.x[r]);
    });
    group.evaluate_trial();
    p.conclude_trial(true);
  }

  // B y, where B = I - theta e_0 (0, s_t / |s_t|)' is minus the derivative of the gap by s.
  Lorentz bent(const Contact& c, const Lorentz& y) const {
    return {y.axis - theta_ * c.slip.dot(y), y.a, y.b};
  }

  // The matrix is D M + (weight I + B W^2) D^-1, for the step in r. False if rounding has put a
  // point outside its cone.
  template <class P>
  bool pose_system(P& p) {
    constexpr double kLeastWeight =
        1e-12;  // M is singular, and W^2 vanishes where a contact sticks
    bool inside = true;
    for_each([&](Contact& c, int i) {
      c.speed = c.s.radius();
      c.slip = (c.speed > 0 ? 1 / c.speed : 0) * Lorentz{0, c.s.a, c.s.b};
      c.inside = c.x.determinant();
      const double of_x = sqrt(c.inside), of_s = sqrt((c.s.axis - c.speed) * (c.s.axis + c.speed));
      inside = inside && of_x > 0 && of_s > 0;
      c.w = ConeScaling::between(c.x, of_x, c.s, of_s);
      c.v = c.w(c.x);
      c.over_v = 1 / (of_x * of_s);
      c.over_axis = 1 / c.v.axis;
      c.gap = c.scaled(p.f + i) - c.s + Lorentz{theta_ * c.speed, 0, 0};
      auto& rows = p.mixtures[i / 3];
      constexpr Lorentz kUnits[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
      SLACKNESS_UNROLLED
      for (int k = 0; k < 3; ++k) {
        const double scale = k == 0 ? c.normal : c.tangent;
        const Lorentz column =
            (1 / scale) * (bent(c, c.w(c.w(kUnits[k]))) + (weight_ + kLeastWeight) * kUnits[k]);
        SLACKNESS_UNROLLED
        for (int r = 0; r < 3; ++r) {
          rows.own[r][k] = column[r];
          rows.mix[r][k] = r == k ? scale : 0;
        }
      }
    });
    return inside;
  }

  // Solves v o (W dx + W^-1 ds) = target - v o v, which gives ds = pull - W^2 dx, together with the
  // linearized gap. Returns the longest step within the cones, up to 2.
  template <class Group, class Target>
  double direction(Group& group, int which, const Target& target) {
    auto& p = group.problem();
    for_each([&](Contact& c, int i) {
      c.pull = c.w(c.divided(target(c))) - c.s;
      const Lorentz rhs = bent(c, c.pull) - c.gap;
      for (int r = 0; r < 3; ++r) p.rhs[i + r] = rhs[r];
    });
    group.substitute();
    double soonest = 0.5;
    for_each([&](Contact& c, int i) {
      const Lorentz dx = c.dx[which] = c.unscaled(p.step + i);
      const Lorentz ds = c.ds[which] = c.pull - c.w(c.w(dx));
      // x leaves at a root of its determinant. s does when s_0 - |s_t|, the normal velocity, is 0.
      const double b = c.x.mirrored().dot(dx);
      const double by_x = (sqrt(max(b * b - c.inside * dx.mirrored().dot(dx), 0.0)) - b) / c.inside;
      soonest = max(soonest, max(by_x, (c.slip.dot(ds) - ds.axis) / (c.s.axis - c.speed)));
    });
    return 1 / soonest;
  }

  // s_0 takes up the curvature of |s_t|, which would otherwise reopen the gap.
  void take_step(int which, double step) {
    for_each([&](Contact& c, int) {
      const Lorentz& ds = c.ds[which];
      const double normal = c.s.axis - c.speed + step * (ds.axis - c.slip.dot(ds));
      c.x = c.x + step * c.dx[which];
      c.s = c.s + step * ds;
      c.s.axis = normal + c.s.radius();
    });
  }

  const Path path_;
  const std::span<Contact> contacts_;
  double size_ = 0;  // max|Dq|
  double theta_ = 1;
  double weight_ = 0;
  Patience<double> progress_{};
};

}  // namespace slackness::kernels
