// Newton's method on min(J_ii x_i, F_i) with full steps, also known as block principal pivoting.
//
// Each step guesses which rows sit at a bound and solves F_i = 0 for the others. It is the fastest
// way through a well-conditioned problem, but it can cycle, so it gives up early.
#pragma once

#include <cstddef>

#include "kernels/box.hpp"
#include "kernels/line_search.hpp"
#include "kernels/problem.hpp"
#include "kernels/scaling.hpp"

namespace slackness::kernels {

struct ActiveSet {
  double regularization = 0;  // relative to J_ii; keeps redundant rows from making J singular
  int patience = 2;           // steps without fewer wrong guesses

  static constexpr bool kRunsOnLanes = true;
  static constexpr std::size_t work_size(std::size_t n) { return n; }

  template <class Value>
  struct State {
    Patience<Value> progress;
  };

  struct Begin {};
  struct Guess {};
  struct Move {};
  struct Accept {};

  template <class Group>
  SLACKNESS_HOST_DEVICE void start(Group& group) const {
    group.each(Begin{});
  }

  template <class Group>
  SLACKNESS_HOST_DEVICE void iterate(Group& group) const {
    group.each(Guess{});
    group.solve(System::jacobian);
    group.each(Move{});
    group.evaluate_trial();
    group.each(Accept{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Begin, P& p) const {
    for (const int i : p.rows()) p.work[i] = stiffness(p, i);
    p.state.progress.restart(p.fresh);
  }

  // Row i is pinned to a bound if a step of F_i / J_ii would take x_i past it.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Guess, P& p) const {
    using Value = typename P::Value;
    // Heavy enough that pivoting leaves the pinned rows where they are.
    const Value heavy(1 << 20);
    Value wrong = 0;
    for (const int i : p.rows()) {
      const Value slope = p.work[i];
      const auto at_lower = slope * (p.x[i] - p.lower[i]) <= p.f[i];
      const auto pinned = at_lower || slope * (p.x[i] - p.upper[i]) >= p.f[i];
      p.trial[i] = select(at_lower, p.lower[i], p.upper[i]);
      p.diagonal[i] = slope * select(pinned, heavy, Value(regularization));
      p.weight[i] = select(pinned, Value(0), Value(1));
      p.rhs[i] = select(pinned, p.diagonal[i] * (p.trial[i] - p.x[i]), -p.f[i]);
      increment(row_residual(p.x[i], p.f[i], p.lower[i], p.upper[i]) > p.tolerance, wrong);
    }
    const auto cycling = p.state.progress.runs_out(p.running(), p.sum(wrong), 1, patience + 1);
    p.end(cycling, Ending::stopped);
    p.solving = p.running();
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Move, P& p) const {
    for (const int i : p.rows()) assign(p.weight[i] > 0, p.trial[i], p.x[i] + p.step[i]);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Accept, P& p) const {
    p.conclude_trial(p.running());
  }
};

}  // namespace slackness::kernels
