// Newton's method on H(x) = min(x, F(x)), with the Jacobian of its smoothed version H_mu.
//
// After Ma, Nie and Liang, Algorithm 3.1.
#pragma once

#include <cstddef>

#include "kernels/core/vectors.hpp"
#include "kernels/steps/line_search.hpp"
#include "kernels/steps/reformulation.hpp"

namespace slackness::kernels {

struct SmoothingNewton {
  double sigma = 0.25;    // charges for a step's squared length
  double shrink = 0.9;    // rho_1
  bool recovers = false;  // steps along -H where the Newton matrix is singular
  double enough = 0;      // the |H| that ends a run

  static constexpr double kFullStepRatio = 0.9;  // rho_2
  static constexpr double kGammaTimesRootN = 0.3;
  static constexpr double kSmallestStep = 1e-12;

  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t n) { return {n}; }

  template <class Value>
  struct State : Backtracking<Value> {
    Value mu;
    Value eta;            // by how much the merit may rise
    Value smoothed_norm;  // |H_mu(x)|
  };

  struct Begin {};
  struct Pose {};
  struct Propose {};
  struct Judge {};

  template <class Group>
  void start(Group& group) const {
    group.each(Begin{});
  }

  template <class Group>
  void iterate(Group& group) const {
    group.each(Pose{});
    if (group.any_solving()) {
      group.differentiate();
      group.solve(System::jacobian);
    }
    group.each(Propose{});
    group.evaluate_trial();
    group.each(Judge{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Begin, P& p) const {
    using Value = typename P::Value;
    assign(p.fresh, p.merit, linearize(p, p.x, p.f, Value(0)));
    assign(p.fresh, p.state.mu, gamma(p) * Value(0.5) * p.merit);
    assign(p.fresh, p.state.eta, 1);
    assign(p.fresh, p.state.step, 1);
    p.give_up(p.merit <= Value(enough));
  }

  // (3.1): the matrix is smoothed, and the right-hand side is not.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Pose, P& p) const {
    p.solving = p.running() && !p.state.backtracking();
    if (!any(p.solving)) return;
    p.state.smoothed_norm = linearize(p, p.x, p.f, p.state.mu);
    for (const int i : p.rows())
      p.rhs[i] = -project(p.f[i], p.x[i] - p.upper[i], p.x[i] - p.lower[i]);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Propose, P& p) const {
    const auto d = p.work;
    if (recovers) {
      const auto singular = !is_finite(norm(p, p.step));
      for (const int i : p.rows()) assign(singular, p.step[i], p.rhs[i]);
    }
    adopt_step(p, d);
    for (const int i : p.rows()) p.set_trial(i, multiply_add(p.state.step, d[i], p.x[i]));
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Judge, P& p) const {
    using Value = typename P::Value;
    auto& state = p.state;
    const Value length = state.step * norm(p, p.work);
    const Value charged =
        linearize(p, p.trial, p.f_trial, state.mu) + Value(sigma) * length * length;
    const auto fast =
        !state.backtracking() && charged <= Value(kFullStepRatio) * state.smoothed_norm;
    const auto accepted = p.running() && charged <= state.smoothed_norm + state.eta;
    const Value merit = any(accepted) ? linearize(p, p.trial, p.f_trial, Value(0)) : p.merit;
    state.conclude(p, accepted, merit, shrink, kSmallestStep);

    // (3.5)
    const Value target = gamma(p) * p.merit;
    assign(accepted && (fast || target <= state.mu), state.mu, Value(0.5) * min(target, state.mu));
    assign(accepted, state.eta, Value(0.5) * state.eta);
    p.give_up(p.merit <= Value(enough));
  }

 private:
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value gamma(const P& p) {
    return typename P::Value(kGammaTimesRootN / sqrt(static_cast<double>(p.n)));
  }

  // Returns |H_mu| at a point, and leaves its Jacobian as the matrix of the linear system.
  template <class P>
  SLACKNESS_COMPILED_ONCE SLACKNESS_HOST_DEVICE static typename P::Value linearize(
      P& p, typename P::Vector x, typename P::Vector f, const typename P::Value& mu) {
    using Value = typename P::Value;
    for (const int i : p.rows()) {
      const Phi<Value> h = in_box(ncp::SmoothedMinimum<Value>{mu}, x[i] - p.lower[i],
                                  p.upper[i] - x[i], f[i], p.lower[i] == p.upper[i]);
      p.diagonal[i] = h.by_a;
      p.weight[i] = h.by_b;
      p.rhs[i] = h.value;
      taint(p.rhs[i], f[i]);
    }
    return norm(p, p.rhs);
  }
};

}  // namespace slackness::kernels
