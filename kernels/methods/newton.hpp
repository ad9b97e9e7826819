// Semismooth Newton on Phi_i(x) = phi(x_i, F_i(x)) = 0, with a line search on |Phi|^2.
//
// After De Luca, Facchinei and Kanzow, "A semismooth equation approach to the solution of nonlinear
// complementarity problems". Where the Newton matrix is singular or the search fails, the next
// direction is Levenberg-Marquardt's.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/problem.hpp"
#include "kernels/core/scaling.hpp"
#include "kernels/sets/box.hpp"
#include "kernels/steps/line_search.hpp"
#include "kernels/steps/normal_equations.hpp"
#include "kernels/steps/reformulation.hpp"

namespace slackness::kernels {

struct Newton {
  enum class Function : std::uint8_t { fischer_burmeister, penalized, p_norm, minimum };

  Function function = Function::fischer_burmeister;
  ncp::PenalizedFischerBurmeister penalized{};
  ncp::PNormFischerBurmeister p_norm{};
  SearchRule search{};
  Scaling scaling = Scaling::none;
  bool projected = false;  // trial points stay within the bounds
  bool least_squares = true;
  // This times the relative residual is added to the scaled diagonal of J, which lets Newton's
  // method converge where the solutions are not isolated.
  double regularization = 0;
  int patience = 30;  // iterations in which the merit has to fall by a tenth

  static constexpr bool kRunsOnLanes = true;
  Footprint footprint(std::size_t n) const { return {6 * n, least_squares}; }

  template <class P>
  struct Work {
    typename P::Vector x_scale, f_scale, phi, by_x, by_f, direction;

    SLACKNESS_HOST_DEVICE explicit Work(const P& p)
        : x_scale(p.work),
          f_scale(x_scale + p.n),
          phi(f_scale + p.n),
          by_x(phi + p.n),
          by_f(by_x + p.n),
          direction(by_f + p.n) {}
  };

  template <class Value>
  struct State {
    LineSearch<Value> search;
    Patience<Value> progress;
    Value typical_merit;          // what counts as a relative residual of 1
    MaskOf<Value> least_squares;  // the current or next direction is not Newton's
    MaskOf<Value> moved, stuck;   // the results of the last trial

    // A method built on this one solves F_i(x) + pull (x_i - centre_i) = 0, in scaled units.
    template <class P>
    SLACKNESS_HOST_DEVICE Value pull(const P&, int) const {
      return 0;
    }
    template <class P>
    SLACKNESS_HOST_DEVICE Value add_pull(const P&, int, const Value&, const Value& f) const {
      return f;
    }
  };

  struct Initialize {};
  struct PoseNewton {};
  struct PoseLeastSquares {};
  struct AdoptStep {};
  struct Propose {};
  struct SearchLine {};
  struct WatchProgress {};

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void start(Group& group) const {
    group.differentiate();  // for the scales, and for the stopping test
    group.each(Initialize{});
  }

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void iterate(Group& group) const {
    make_trial(group);
    group.each(WatchProgress{});
  }

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void make_trial(Group& group) const {
    group.each(PoseNewton{});
    if (group.any_solving()) {
      group.differentiate();
      group.solve(System::jacobian);
    }
    group.each(AdoptStep{});
    if (least_squares && group.any_solving()) {
      group.each(PoseLeastSquares{});
      group.solve(System::normal);
    }
    group.each(Propose{});
    group.evaluate_trial();
    group.each(SearchLine{});
  }

  // merit = |Phi|^2, and typical_merit = merit + |x|^2, both scaled.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Initialize, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    equilibrate(p, scaling, work.x_scale, work.f_scale);
    const Value merit = reformulate(p, p.x, p.f);
    Value size = 0;
    for (const int i : p.rows()) {
      const Value scaled = work.x_scale[i] * p.x[i];
      size = multiply_add(scaled, scaled, size);
    }
    assign(p.fresh, p.state.typical_merit, merit + p.sum(size));
    restart(p, p.fresh, merit);
  }

  // (diag(dPhi/dx) + diag(dPhi/dF) J) step = -Phi
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(PoseNewton, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    Value shift = 0;
    if (regularization > 0)
      shift = Value(regularization) *
              sqrt(min(Value(1), p.state.search.merit() / p.state.typical_merit));
    for (const int i : p.rows()) {
      p.diagonal[i] =
          work.x_scale[i] * multiply_add(work.by_f[i], shift + p.state.pull(p, i), work.by_x[i]);
      p.weight[i] = work.f_scale[i] * work.by_f[i];
      p.rhs[i] = -work.phi[i];
    }
    p.solving = p.running() && !p.state.search.backtracking();
  }

  // Takes Newton's step as the direction, and leaves `solving` set where that is no use.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(AdoptStep, P& p) const {
    const Work<P> work(p);
    typename P::Value singular = 0;
    for (const int i : p.rows()) {
      assign(p.solving, work.direction[i], p.step[i]);
      taint(singular, p.step[i]);
    }
    p.solving = p.solving && (p.state.least_squares || !(p.sum(singular) == 0));
    p.state.least_squares = p.state.least_squares || p.solving;
    if (!least_squares) p.end(p.solving, Ending::stopped);
  }

  // With A the Newton matrix: (A'A + damping diag(x_scale^2)) step = -A'Phi
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(PoseLeastSquares, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    form_normal_equations(p, work.phi);
    const Value damping =
        Value(kDamping) * sqrt(min(Value(1), p.state.search.merit() / p.state.typical_merit));
    for (const int i : p.rows()) {
      p.diagonal[i] = damping * work.x_scale[i] * work.x_scale[i] +
                      Value(64 * kEpsilon<Value>) * p.own_matrix[i * p.n + i];
      p.weight[i] = 1;
    }
  }

  // trial = x + t direction, with the line search's t.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Propose, P& p) const {
    const Work<P> work(p);
    const auto reach = projected ? typename P::Value(kInfinity<typename P::Value>) : p.reach;
    for (const int i : p.rows()) {
      assign(p.solving, work.direction[i], p.step[i]);
      const auto point = multiply_add(p.state.search.step, work.direction[i], p.x[i]);
      p.set_trial(i, snap_into_box(point, p.lower[i], p.upper[i], reach));
    }
  }

  // x = trial if merit(trial) <= reference - 2 decrease t merit(x), since the merit's slope along
  // Newton's direction is -2 merit.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(SearchLine, P& p) const {
    auto& state = p.state;
    const auto merit = reformulate(p, p.trial, p.f_trial);
    const auto step = state.search.step;
    const auto verdict = state.search.judge(search, p.running(), merit, -2 * state.search.merit());
    p.conclude_trial(verdict.accepted, step);
    p.merit = state.search.merit();
    state.moved = verdict.accepted;
    state.stuck = least_squares ? verdict.exhausted && state.least_squares : verdict.exhausted;
    state.least_squares = verdict.exhausted || (state.least_squares && !verdict.accepted);
    if (least_squares && any(verdict.exhausted)) reformulate(p, p.x, p.f);
  }

  // Ends a run whose merit has not fallen to 0.9 of its mark in `patience` steps. That is a local
  // minimum, which only another rung can leave.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(WatchProgress, P& p) const {
    auto& state = p.state;
    const auto idle = state.progress.observe(state.moved, state.search.merit(), 0.9);
    // A watchdog: a nonmonotone search that wanders is made to descend until it gains ground.
    state.search.restart(state.moved && 2 * idle > typename P::Value(patience),
                         state.search.merit());
    p.give_up(state.stuck || idle >= typename P::Value(patience));
  }

 protected:
  // Times the relative residual, so that convergence stays quadratic.
  // Near 1 the direction is the gradient's, and crawls; near 0 the system is as singular as
  // Newton's.
  static constexpr double kDamping = 1e-3;

  template <class P>
  SLACKNESS_HOST_DEVICE static void restart(P& p, const typename P::Mask& where,
                                            const typename P::Value& merit) {
    p.state.search.restart(where, merit);
    assign(where, p.merit, merit);
    p.state.progress.restart(where);
    p.state.least_squares = p.state.least_squares && !where;
  }

  // Stores Phi and its derivatives at a point, and returns |Phi|^2 there.
  template <class P>
  SLACKNESS_HOST_DEVICE typename P::Value reformulate(P& p, typename P::Vector x,
                                                      typename P::Vector f) const {
    // Methods built on this one are not offered the other functions, which are slow to compile.
    if constexpr (!P::kHasEveryNcpFunction ||
                  !std::is_same_v<decltype(p.state), State<typename P::Value>>) {
      const double weight = function == Function::penalized ? penalized.weight : 1;
      return reformulate_with(ncp::PenalizedFischerBurmeister{weight}, p, x, f);
    } else {
      if (function == Function::penalized) return reformulate_with(penalized, p, x, f);
      if (function == Function::p_norm) return reformulate_with(p_norm, p, x, f);
      if (function == Function::minimum) return reformulate_with(ncp::Minimum{}, p, x, f);
      return reformulate_with(ncp::FischerBurmeister{}, p, x, f);
    }
  }

 private:
  template <class NcpFunction, class P>
  SLACKNESS_COMPILED_ONCE SLACKNESS_HOST_DEVICE static typename P::Value reformulate_with(
      const NcpFunction& phi_of, P& p, typename P::Vector x, typename P::Vector f) {
    using Value = typename P::Value;
    const Work<P> work(p);
    Value merit = 0;
    Value undefined = 0;
    for (const int i : p.rows()) {
      const Value scale = work.x_scale[i];
      const Phi<Value> phi =
          in_box(phi_of, scale * (x[i] - p.lower[i]), scale * (p.upper[i] - x[i]),
                 p.state.add_pull(p, i, x[i], work.f_scale[i] * f[i]), p.lower[i] == p.upper[i]);
      work.phi[i] = phi.value;
      work.by_x[i] = phi.by_a;
      work.by_f[i] = phi.by_b;
      merit = multiply_add(phi.value, phi.value, merit);
      taint(undefined, f[i]);
    }
    return p.sum(merit + undefined);
  }
};

}  // namespace slackness::kernels
