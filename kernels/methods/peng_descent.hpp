// Descent on Psi(x) = sum of phi(x_i, F_i(x)), with Peng's function phi.
//
// After Qi and Zhang: the derivative-free method of section 4, and Algorithms A and B of section 6.
// With p and q the derivatives of phi by its two arguments, the gradient of Psi is p + J'q.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/vectors.hpp"
#include "kernels/steps/line_search.hpp"
#include "kernels/steps/reformulation.hpp"

namespace slackness::kernels {

struct PengDescent {
  enum class Direction : std::uint8_t {
    plain,        // -q
    safeguarded,  // -q, or minus the gradient where -q is hardly downhill
    bfgs,
  };

  Direction direction = Direction::plain;
  ncp::Peng phi{};
  double angle = 0.1;  // the least cosine between -q and minus the gradient
  double enough = 0;   // the Psi that ends a run

  static constexpr double kDecrease = 0.1;
  static constexpr double kShrink = 0.5;
  static constexpr double kSmallestStep = 1e-20;

  static constexpr bool kRunsOnLanes = true;
  Footprint footprint(std::size_t n) const {
    return {.work = 3 * n + (direction == Direction::bfgs ? n * n : 0),
            .jacobian = direction != Direction::plain};
  }

  template <class P>
  struct Work {
    typename P::Vector d, gradient, y, inverse_hessian;

    SLACKNESS_HOST_DEVICE explicit Work(const P& p)
        : d(p.work), gradient(d + p.n), y(gradient + p.n), inverse_hessian(y + p.n) {}
  };

  template <class Value>
  using State = Backtracking<Value>;

  struct Begin {};
  struct Propose {};
  struct Judge {};

  template <class Group>
  void start(Group& group) const {
    group.each(Begin{});
  }

  template <class Group>
  void iterate(Group& group) const {
    if (direction != Direction::plain && group.any_solving()) group.differentiate();
    group.each(Propose{});
    group.evaluate_trial();
    group.each(Judge{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Begin, P& p) const {
    assign(p.fresh, p.merit, merit_at(phi, p, p.x, p.f));
    assign(p.fresh, p.state.step, 1);
    for (const int i : p.rows()) {
      assign(p.fresh, Work<P>(p).d[i], 0);
      assign(p.fresh, Work<P>(p).gradient[i], 0);
    }
    prepare_round(p);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Propose, P& p) const {
    const Work<P> work(p);
    if (any(p.solving)) choose_direction(p);
    for (const int i : p.rows()) p.set_trial(i, multiply_add(p.state.step, work.d[i], p.x[i]));
  }

  // Rule (17).
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Judge, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    const Value merit = merit_at(phi, p, p.trial, p.f_trial);
    const Value step = p.state.step;
    const Value needed = Value(kDecrease) * step * step * inner(p, work.d, work.d);
    const auto accepted = p.running() && merit < p.merit && merit <= p.merit - needed;
    p.state.conclude(p, accepted, merit, kShrink, kSmallestStep);
    prepare_round(p);
  }

 private:
  // `solving` marks the problems that need a new direction.
  template <class P>
  SLACKNESS_HOST_DEVICE void prepare_round(P& p) const {
    p.give_up(p.merit <= typename P::Value(enough));
    p.solving = p.running() && !p.state.backtracking();
  }

  // Where `solving` is set, merit_at has left p in `diagonal` and q in `weight`.
  template <class P>
  SLACKNESS_HOST_DEVICE void choose_direction(P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    const auto q = p.weight;
    if (direction == Direction::plain) {
      for (const int i : p.rows()) assign(p.solving, work.d[i], -q[i]);
      return;
    }
    for (const int i : p.rows()) {
      const Value entry = p.diagonal[i] + column_times(p, i, q);
      work.y[i] = entry - work.gradient[i];
      assign(p.solving, work.gradient[i], entry);
    }
    if (direction == Direction::bfgs) return follow_bfgs(p);
    const auto downhill =
        inner(p, q, work.gradient) > Value(angle) * norm(p, q) * norm(p, work.gradient);
    for (const int i : p.rows())
      assign(p.solving, work.d[i], -select(downhill, q[i], work.gradient[i]));
  }

  // H becomes H + s w' + w s', with w = ((1 + y'Hy / s'y) s / 2 - Hy) / s'y.
  template <class P>
  SLACKNESS_HOST_DEVICE static void follow_bfgs(P& p) {
    using Value = typename P::Value;
    const Work<P> work(p);
    const auto row = [&](int i) { return work.inverse_hessian + i * p.n; };
    const auto reset = [&](const typename P::Mask& where) {
      if (!any(where)) return;
      for (const int i : p.rows())
        for (const int j : p.rows()) assign(where, row(i)[j], Value(i == j ? 1 : 0));
    };
    reset(p.solving && p.iterations == 0);

    const auto s = p.step;
    const auto w = p.rhs;
    for (const int i : p.rows()) {
      s[i] = p.step_length * work.d[i];
      w[i] = inner(p, row(i), work.y);
    }
    const Value curvature = inner(p, s, work.y);
    const Value over = 1 / curvature;
    const Value along_s = Value(0.5) * (1 + inner(p, work.y, w) * over);
    for (const int i : p.rows()) w[i] = (along_s * s[i] - w[i]) * over;
    const auto updated = p.solving && curvature > 0;
    for (const int i : p.rows()) {
      for (const int j : p.rows())
        assign(updated, row(i)[j], row(i)[j] + (s[i] * w[j] + w[i] * s[j]));
      assign(p.solving, work.d[i], -inner(p, row(i), work.gradient));
    }

    const auto uphill = p.solving && !(inner(p, work.d, work.gradient) < 0);
    reset(uphill);
    for (const int i : p.rows()) assign(uphill, work.d[i], -work.gradient[i]);
  }
};

}  // namespace slackness::kernels
