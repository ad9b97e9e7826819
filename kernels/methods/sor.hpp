// Projected successive overrelaxation on F = Mx + q, which converges if M is symmetric and positive
// definite.
//
// After Subramanian, chapter 3: Cryer's method (CSOR), and MSOR, which goes on along the sweep's
// direction to the minimum of x'Mx / 2 + q'x.
#pragma once

#include <cstddef>

#include "kernels/core/vectors.hpp"
#include "kernels/sets/box.hpp"

namespace slackness::kernels {

// The change of one unknown in a sweep. A diagonal that is not positive counts as 1.
template <class Value>
SLACKNESS_HOST_DEVICE Value relax(const Value& x, const Value& gradient, const Value& diagonal,
                                  double omega, const Value& lower, const Value& upper) {
  const Value rate = Value(omega) / select(diagonal > 0, diagonal, Value(1));
  return project(-rate * gradient, lower - x, upper - x);
}

// One sweep on F + J p.step, which updates p.step. A first sweep takes p.step to be 0.
template <class P>
SLACKNESS_HOST_DEVICE void sor_sweep(P& p, const typename P::Mask& where, double omega,
                                     bool first) {
  using Value = typename P::Value;
  for (const int i : p.rows()) {
    Value gradient = p.f[i];
    for (const int j : Range{p.columns(i).first, first ? i : p.columns(i).last})
      gradient = multiply_add(p.jacobian(i, j), p.step[j], gradient);
    const Value before = first ? Value(0) : p.step[i];
    const Value change =
        relax(p.x[i] + before, gradient, p.jacobian(i, i), omega, p.lower[i], p.upper[i]);
    assign(where, p.step[i], before + change);
  }
}

// MSOR's step: to the minimum of a quadratic along a direction, but no further than `room`. It is
// the sweep's own, 1, where the quadratic does not fall or has no minimum.
template <class Value>
SLACKNESS_HOST_DEVICE Value msor_step(const Value& slope, const Value& curvature,
                                      const Value& room) {
  const Value step = select(curvature > 0, min(-slope / curvature, room), room);
  return select(slope < 0 && is_finite(step), step, Value(1));
}

struct Sor {
  double omega = 1;
  bool modified = false;

  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t /*n*/) { return {}; }

  template <class Value>
  struct State {
    Value sigma;
  };

  struct Sweep {};
  struct Accept {};

  template <class Group>
  void start(Group& /*group*/) const {}

  template <class Group>
  void iterate(Group& group) const {
    group.each(Sweep{});
    group.evaluate_trial();
    group.each(Accept{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Sweep, P& p) const {
    using Value = typename P::Value;
    const auto d = p.step;
    sor_sweep(p, true, omega, true);
    Value sigma = 1;
    if (modified) {
      Value curvature = 0;
      Value room(kInfinity<Value>);
      for (const int i : p.rows()) {
        curvature = multiply_add(d[i], row_times(p, i, d), curvature);
        room = min(room, room_along(p.x[i], d[i], p.lower[i], p.upper[i]));
      }
      sigma = msor_step(inner(p, d, p.f), curvature, room);
    }
    for (const int i : p.rows())
      p.set_trial(i, project(multiply_add(sigma, d[i], p.x[i]), p.lower[i], p.upper[i]));
    p.state.sigma = sigma;
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Accept, P& p) const {
    p.conclude_trial(p.running(), p.state.sigma);
  }
};

}  // namespace slackness::kernels
