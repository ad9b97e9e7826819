// Josephy's Newton method: each step solves the problem with F linearized at x.
//
// After Taji, Fukushima and Ibaraki: with a line search on the regularized gap function, this is
// their Algorithm 2.
#pragma once

#include <cstddef>

#include "kernels/core/vectors.hpp"
#include "kernels/methods/lemke.hpp"
#include "kernels/methods/sor.hpp"
#include "kernels/steps/gap_function.hpp"
#include "kernels/steps/line_search.hpp"

namespace slackness::kernels {

// A subsolver works where `solving` is set, leaves its solution less x in p.step, and returns where
// it has failed.

struct LemkeSubsolver {
  LemkePivoting pivoting{};

  static constexpr bool kRunsOnLanes = false;
  static std::size_t work(std::size_t n) { return LemkePivoting::work(n); }

  template <class P>
  SLACKNESS_HOST_DEVICE bool operator()(P& p, typename P::Vector storage) const {
    if (!p.affine)
      for (const int i : p.rows()) p.q[i] = p.f[i] - row_times(p, i, p.x);
    const auto result = pivoting.run(p.bare(), storage, pivot_limit(p.n));
    p.inner_iterations += static_cast<typename P::Value>(result.pivots);
    for (const int i : p.rows()) p.step[i] = p.trial[i] - p.x[i];
    return !result.solved;
  }
};

struct GaussSeidelSubsolver {
  double accuracy = 0;  // 0: a tenth of the tolerance

  static constexpr int kMostSweeps = 300;
  static constexpr bool kRunsOnLanes = true;
  static std::size_t work(std::size_t /*n*/) { return 0; }

  template <class P>
  SLACKNESS_HOST_DEVICE typename P::Mask operator()(P& p, typename P::Vector /*storage*/) const {
    using Value = typename P::Value;
    const Value goal = accuracy > 0 ? Value(accuracy) : Value(0.1) * p.tolerance;
    for (const int i : p.rows()) p.step[i] = 0;
    auto open = p.solving;
    for (int sweep = 0; sweep < kMostSweeps && any(open); ++sweep) {
      sor_sweep(p, open, 1, sweep == 0);
      increment(open, p.inner_iterations);
      Value residual = 0;
      Value diverged = 0;
      for (const int i : p.rows()) {
        const Value linear = p.f[i] + row_times(p, i, p.step);
        residual = max(residual, row_residual(p.x[i] + p.step[i], linear, p.lower[i], p.upper[i]));
        taint(diverged, linear);
      }
      open = open && !(residual + diverged <= goal);
    }
    return open;
  }
};

template <class Subsolver>
struct GapNewton {
  Subsolver subsolver{};
  GapFunction gap{};
  bool searches = true;

  static constexpr double kFullStepRatio = 0.5;  // gamma

  static constexpr bool kRunsOnLanes = Subsolver::kRunsOnLanes;
  static Footprint footprint(std::size_t n) { return {n + Subsolver::work(n)}; }

  template <class Value>
  struct State : Backtracking<Value> {
    Value slope;  // of the gap function along d
  };

  struct Begin {};
  struct Propose {};
  struct Judge {};

  template <class Group>
  void start(Group& group) const {
    group.each(Begin{});
  }

  template <class Group>
  void iterate(Group& group) const {
    if (group.any_solving()) group.differentiate();
    group.each(Propose{});
    group.evaluate_trial();
    group.each(Judge{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Begin, P& p) const {
    assign(p.fresh, p.merit, gap.at(p, p.x, p.f));
    assign(p.fresh, p.state.step, 1);
    p.solving = p.running() && !p.state.backtracking();
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Propose, P& p) const {
    const auto d = p.work;
    p.solving = p.solving && p.running();
    if (any(p.solving)) {
      p.end(subsolver(p, d + p.n), Ending::stopped);
      adopt_step(p, d);
      typename P::Value slope = 0;
      for (const int i : p.rows()) {
        const auto row = gap.row(p, i, p.x, p.f);
        slope += row.by_a * d[i] + row.by_b * row_times(p, i, d);
      }
      assign(p.solving, p.state.slope, slope);
    }
    for (const int i : p.rows())
      p.set_trial(i, project(multiply_add(p.state.step, d[i], p.x[i]), p.lower[i], p.upper[i]));
  }

  // Unless delta is small, d need not be downhill, and the search can fail.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Judge, P& p) const {
    using Value = typename P::Value;
    auto& state = p.state;
    const Value merit = gap.at(p, p.trial, p.f_trial);
    const auto fast = !state.backtracking() && merit <= Value(kFullStepRatio) * p.merit;
    const auto armijo =
        merit < p.merit && p.merit - merit >= -Value(kGapSigma) * state.step * state.slope;
    const auto accepted = p.running() && (typename P::Mask(!searches) || fast || armijo);
    state.conclude(p, accepted, merit, kGapShrink, kGapSmallestStep);
    p.solving = accepted;
  }
};

}  // namespace slackness::kernels
