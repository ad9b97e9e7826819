// Subramanian's FP1, for a monotone F: projection steps that shrink, and their weighted mean.
//
// The linear form (chapter 4, Theorem 2.8) steps on F + epsilon I, with alpha = (n + k)^(-3/4) and
// epsilon = (n + k)^(-1/3). The nonlinear form (Theorem 3.3) steps on F itself, with alpha = 1 / n.
// The theorems are about the mean, but the last iterate is usually far better.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/vectors.hpp"
#include "kernels/methods/projection.hpp"

namespace slackness::kernels {

struct AveragedProjection {
  enum class Point : std::uint8_t { better, last, average };

  bool linear = true;
  Point point = Point::better;  // which counts as the iterate
  double shift = -1;            // k; negative for the least that satisfies (2.10)
  // If positive, the start is a z with w = F(z) > 0. The iterates then set out from the lower
  // bounds, and keep to the set C where w'x <= w'z + gamma.
  double gamma = 0;

  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t n) { return {.work = 4 * n, .jacobian = false}; }

  template <class P>
  struct Work {
    typename P::Vector last, f_last, mean, w;

    SLACKNESS_HOST_DEVICE explicit Work(const P& p)
        : last(p.work), f_last(last + p.n), mean(f_last + p.n), w(mean + p.n) {}
  };

  template <class Value>
  struct State {
    Value shift;
    Value alpha;
    Value total_weight;
    Value bound;  // on w'x
  };

  struct Begin {};
  struct SetOut {};
  struct Project {};
  struct Accept {};
  struct Compare {};

  template <class Group>
  void start(Group& group) const {
    group.each(Begin{});
    if (gamma == 0) return;
    group.evaluate_trial();
    group.each(SetOut{});
  }

  template <class Group>
  void iterate(Group& group) const {
    group.each(Project{});
    group.evaluate_trial();
    group.each(Accept{});
    if (point == Point::last) return;
    group.evaluate_trial();
    group.each(Compare{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Begin, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    assign(p.fresh, p.state.shift, shift < 0 ? least_shift(p) : Value(shift));
    assign(p.fresh, p.state.total_weight, 0);
    assign(p.fresh, p.state.bound, inner(p, p.x, p.f) + Value(gamma));
    for (const int i : p.rows()) {
      assign(p.fresh, work.last[i], p.x[i]);
      assign(p.fresh, work.f_last[i], p.f[i]);
      assign(p.fresh, work.w[i], p.f[i]);
      assign(p.fresh, work.mean[i], 0);
      p.set_trial(i, p.lower[i]);
    }
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(SetOut, P& p) const {
    const Work<P> work(p);
    increment(p.fresh && p.running(), p.evaluations);
    for (const int i : p.rows()) {
      assign(p.fresh, work.last[i], p.trial[i]);
      assign(p.fresh, work.f_last[i], p.f_trial[i]);
      p.give_up(!(work.w[i] > 0));
    }
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Project, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    auto& state = p.state;
    const Value n = p.iterations + 1 + state.shift;
    const Value epsilon = linear ? exp(Value(-1.0 / 3) * log(n)) : Value(0);
    state.alpha = linear ? sqrt(sqrt(n)) / n : 1 / n;
    state.total_weight += state.alpha;
    const Value share = state.alpha / state.total_weight;
    for (const int i : p.rows()) {
      work.mean[i] = multiply_add(share, work.last[i] - work.mean[i], work.mean[i]);
      p.set_trial(i, projected_step(p, i, work.last, work.f_last, state.alpha, epsilon));
    }
    if (gamma > 0) confine(p);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Accept, P& p) const {
    const Work<P> work(p);
    p.conclude_trial(p.running(), p.state.alpha);
    for (const int i : p.rows()) {
      work.last[i] = p.x[i];
      work.f_last[i] = p.f[i];
      p.set_trial(i, project(work.mean[i], p.lower[i], p.upper[i]));
    }
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Compare, P& p) const {
    using Value = typename P::Value;
    Value of_last = 0;
    Value of_mean = 0;
    Value undefined = 0;
    for (const int i : p.rows()) {
      of_last = max(of_last, row_residual(p.x[i], p.f[i], p.lower[i], p.upper[i]));
      of_mean = max(of_mean, row_residual(p.trial[i], p.f_trial[i], p.lower[i], p.upper[i]));
      taint(undefined, p.f[i] + p.f_trial[i]);
    }
    const auto chosen = p.running() && undefined == 0 &&
                        (typename P::Mask(point == Point::average) || of_mean < of_last);
    p.conclude_trial(chosen, p.state.alpha);
    assign(chosen, p.iterations, p.iterations - 1);  // the two points share one iteration
  }

 private:
  // (2.10): with rho = alpha / epsilon = k^(-5/12), sqrt(2 rho) + 2 rho < 1 / (1 + |M|).
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value least_shift(P& p) {
    using Value = typename P::Value;
    const Value limit = 1 / (1 + spectral_norm(p.bare()));
    const Value root = 2 * limit / (1 + sqrt(1 + 4 * limit));
    return exp(Value(-12.0 / 5) * log(Value(0.5) * root * root));
  }

  // Projects the trial on C by moving it along -w. Each pass ends there, or meets one more bound.
  template <class P>
  SLACKNESS_HOST_DEVICE static void confine(P& p) {
    using Value = typename P::Value;
    const auto w = Work<P>(p).w;
    auto open = p.running();
    for (int pass = 0; pass < p.n && any(open); ++pass) {
      Value slope = 0;
      for (const int i : p.rows()) slope += select(p.trial[i] > p.lower[i], w[i] * w[i], Value(0));
      const Value tau = (inner(p, w, p.trial) - p.state.bound) / slope;
      const auto outside = open && tau > 0 && is_finite(tau);
      open = false;
      for (const int i : p.rows()) {
        const Value moved = p.trial[i] - tau * w[i];
        open = open || (outside && p.trial[i] > p.lower[i] && moved < p.lower[i]);
        assign(outside, p.trial[i], max(moved, p.lower[i]));
      }
    }
  }
};

}  // namespace slackness::kernels
