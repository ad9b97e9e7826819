// Gauss-Newton on Mangasarian's equations G(x) = 0, with the merit function g = |G|^2 / 2.
//
// After Subramanian, chapter 5. With A = (grad G)'(grad G), d solves (A + lambda I) d = -grad g.
// The damped method (3.3) has lambda = g. The modified one (5.1) has that only where A is singular,
// and 0 elsewhere.
#pragma once

#include <cstddef>

#include "kernels/core/vectors.hpp"
#include "kernels/steps/line_search.hpp"
#include "kernels/steps/normal_equations.hpp"
#include "kernels/steps/reformulation.hpp"

namespace slackness::kernels {

struct GaussNewton {
  bool modified = false;

  static constexpr double kShrink = 0.5;
  static constexpr double kSmallestStep = 1e-12;

  static constexpr bool kRunsOnLanes = true;
  Footprint footprint(std::size_t n) const { return {2 * n + (modified ? n * n : 0), true}; }

  template <class P>
  struct Work {
    typename P::Vector d, equations, factor;

    SLACKNESS_HOST_DEVICE explicit Work(const P& p)
        : d(p.work), equations(d + p.n), factor(equations + p.n) {}
  };

  template <class Value>
  using State = Backtracking<Value>;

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
    if (group.any_solving()) {
      group.differentiate();
      group.each(Pose{});
      group.solve(System::normal);
    }
    group.each(Propose{});
    group.evaluate_trial();
    group.each(Judge{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Begin, P& p) const {
    assign(p.fresh, p.merit, merit_at(ncp::Squared<ncp::Mangasarian>{}, p, p.x, p.f));
    assign(p.fresh, p.state.step, 1);
    p.solving = p.running() && !p.state.backtracking();
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Pose, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    for (const int i : p.rows()) {
      const Phi<Value> row = ncp::Mangasarian{}(p.x[i] - p.lower[i], p.f[i]);
      work.equations[i] = row.value;
      p.diagonal[i] = row.by_a;
      p.weight[i] = row.by_b;
    }
    form_normal_equations(p, work.equations);
    const Value lambda = modified ? select(is_regular(p), Value(0), p.merit) : p.merit;
    for (const int i : p.rows()) {
      p.diagonal[i] = lambda;
      p.weight[i] = 1;
    }
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Propose, P& p) const {
    const Work<P> work(p);
    adopt_step(p, work.d);
    for (const int i : p.rows()) p.set_trial(i, multiply_add(p.state.step, work.d[i], p.x[i]));
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Judge, P& p) const {
    const auto merit = merit_at(ncp::Squared<ncp::Mangasarian>{}, p, p.trial, p.f_trial);
    p.solving = p.running() && merit < p.merit;
    p.state.conclude(p, p.solving, merit, kShrink, kSmallestStep);
  }

 private:
  // Whether A's least eigenvalue is above 45 epsilon (1e-14) times its largest: that is, whether A
  // less that much of the identity has only positive pivots.
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Mask is_regular(P& p) {
    using Value = typename P::Value;
    constexpr int kPowerSteps = 6;
    const int n = p.n;
    const Value threshold =
        Value(45 * kEpsilon<Value>) * largest_eigenvalue(p, p.step, kPowerSteps, [&](auto v) {
          for (const int i : p.rows()) p.trial[i] = inner(p, p.own_matrix + i * n, v);
          for (const int i : p.rows()) v[i] = p.trial[i];
        });
    // Row i of the factor holds L, and then the reciprocal of its pivot.
    typename P::Mask regular = true;
    for (const int i : p.rows()) {
      const auto row = Work<P>(p).factor + i * n;
      const auto times_pivot = p.trial;
      Value pivot = p.own_matrix[i * n + i] - threshold;
      for (int j = 0; j < i; ++j) {
        const auto above = Work<P>(p).factor + j * n;
        Value entry = p.own_matrix[i * n + j];
        for (int k = 0; k < j; ++k) entry = multiply_add(-times_pivot[k], above[k], entry);
        times_pivot[j] = entry;
        row[j] = entry * above[j];
        pivot = multiply_add(-entry, row[j], pivot);
      }
      regular = regular && pivot > 0;
      row[i] = 1 / pivot;
    }
    return regular;
  }
};

}  // namespace slackness::kernels
