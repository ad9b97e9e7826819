// Coulomb friction: Newton's method on x - P(x - rho v) = 0, inside a proximal loop.
//
// After Alart and Curnier, "A mixed formulation for frictional contact problems prone to Newton
// like solution methods". P is the map of each set.
// Redundant contacts make M singular, so v is Mx + q + pull (x - centre) / rho. The
// steps are full ones. If a few of them cut the error, the centre follows and the pull weakens; if
// not, x goes back to the centre and the pull grows.
#pragma once

#include <cstddef>

#include "kernels/core/problem.hpp"
#include "kernels/core/scaling.hpp"
#include "kernels/sets/table.hpp"
#include "kernels/steps/line_search.hpp"
#include "kernels/steps/proximal_loop.hpp"

namespace slackness::kernels {

struct AlartCurnier {
  // The first pull is that of a cold start, and a better start gets less. Newton's steps are not
  // damped, so a subproblem that is not solved in a few is cycling.
  ProximalRule rule{
      .first_pull = 1e-2, .accuracy = 0.3, .inner_steps = 8, .relax = 0.1, .tighten = 8};
  int patience = 100;  // steps in which the centre's error has to halve
  bool hasty = false;  // gives up at a step that blows up

  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t n) { return {4 * n, true}; }

  template <class P>
  struct Work {
    typename P::Vector stiffness, rho;
    Centre<P> centre;

    SLACKNESS_HOST_DEVICE explicit Work(const P& p)
        : stiffness(p.work), rho(stiffness + p.n), centre(p, rho + p.n) {}
  };

  template <class Value>
  struct State {
    ProximalLoop<Value> loop;
    Patience<Value> progress;
  };

  struct Scale {};
  struct Initialize {};
  struct PoseSystem {};
  struct TakeStep {};
  struct UpdateCentre {};

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void start(Group& group) const {
    group.each(Scale{});
    group.each(Initialize{});
  }

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void iterate(Group& group) const {
    group.each(PoseSystem{});
    group.solve(System::general);
    group.each(TakeStep{});
    group.evaluate_trial();
    group.each(UpdateCentre{});
  }

  // rho_i is about 1 / M_ii, which gives x and rho F the same units.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Scale, P& p) const {
    const Work<P> work(p);
    for_each_set<typename P::Value>(p, [&]<class Set>(const Set& set, int first) {
      const auto own =
          set.stiffness(make_block(set, [&](int r) { return stiffness(p, first + r); }));
      SLACKNESS_UNROLLED
      for (int r = 0; r < Set::kRows; ++r) {
        work.stiffness[first + r] = own[r];
        work.rho[first + r] = 1 / own[r];
      }
    });
    p.state.loop.place(p, work.centre, p.fresh);
  }

  // pull = first_pull sqrt(error / (error + |x|^2)), in the norm of the error.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Initialize, P& p) const {
    using Value = typename P::Value;
    Value size = 0;
    for (const int i : p.rows())
      size = multiply_add(Work<P>(p).stiffness[i] * p.x[i], p.x[i], size);
    const Value error = error_at(p, p.x, p.f);
    const Value relative = sqrt(error / (error + p.sum(size)));
    // Even a start that is nearly exact keeps some pull, or its first system could be singular.
    p.state.loop.begin(p.fresh, Value(rule.first_pull) * max(Value(1e-4), relative));
    p.state.progress.restart(p.fresh);
  }

  // With P' the derivative of P: (I - P' + P' (pull I + rho M)) step = P(z) - x
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(PoseSystem, P& p) const {
    using Value = typename P::Value;
    Value error = 0;
    for_each_set<Value>(p, [&]<class Set>(const Set& set, int first) {
      const auto map = set.linearize(trial_force(p, set, first, p.x, p.f));
      SLACKNESS_UNROLLED
      for (int r = 0; r < Set::kRows; ++r) {
        const int i = first + r;
        if (r < Set::kClampedRows)
          pose_row(p, i, i, Block<Value, 1>{{Value(1)}});
        else
          pose_row(p, i, first, map.slope[r]);
        p.diagonal[i] = 1;
        p.weight[i] = select(map.active, Value(1), Value(0));
        p.rhs[i] = map.image[r] - p.x[i];
        p.trial[i] = map.image[r];
        error += row_error(p, i, p.rhs[i]);
      }
    });
    assign(p.state.loop.steps == 0, p.merit, p.sum(error));
    p.solving = p.running();
  }

  // trial = x + step. PoseSystem has left in `trial` where the rows that take no part in the system
  // go.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(TakeStep, P& p) const {
    for_each_set<typename P::Value>(p, [&]<class Set>(const Set& set, int first) {
      const auto moved = make_block(set, [&](int r) {
        const int i = first + r;
        return select(p.weight[i] > 0, p.x[i] + p.step[i], p.trial[i]);
      });
      const auto next = set.snap(moved, p.reach);
      SLACKNESS_UNROLLED
      for (int r = 0; r < Set::kRows; ++r) p.set_trial(first + r, next[r]);
    });
  }

  // x = trial. The subproblem is solved once error <= accuracy^2 p.merit, which is the centre's
  // error. Both are squares, so the error has halved when it is down to 0.25.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(UpdateCentre, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    auto& state = p.state;
    const auto running = p.running();
    const Value error = error_at(p, p.trial, p.f_trial);
    const auto verdict = state.loop.judge(rule, running, running,
                                          error <= Value(rule.accuracy * rule.accuracy) * p.merit,
                                          !is_finite(error));
    p.synchronize();
    p.conclude_trial(running);
    // A weaker pull would be lost in the rounding of a singular M's pivots.
    state.loop.advance(rule, p, work.centre, verdict, Value(kIsDouble<Value> ? 1e-10 : 1e-6));
    p.give_up(state.progress.observe(running, p.merit, 0.25) >= Value(patience));
    // Redundant contacts multiply the error by hundreds. Soft ones often do by 10, and then
    // converge.
    if (hasty) p.give_up(running && error > 30 * p.merit);
  }

 private:
  // z = x - rho F - pull (x - centre), in the rows of a set
  template <class P, class Set>
  SLACKNESS_HOST_DEVICE static typename Set::Rows trial_force(const P& p, const Set& set, int first,
                                                              typename P::Vector x,
                                                              typename P::Vector f) {
    const Work<P> work(p);
    return make_block(set, [&](int r) {
      const int i = first + r;
      return x[i] - multiply_add(work.rho[i], f[i], p.state.loop.pull * (x[i] - work.centre.x[i]));
    });
  }

  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value row_error(const P& p, int i,
                                                           const typename P::Value& difference) {
    return Work<P>(p).stiffness[i] * difference * difference;
  }

  // The sum of (P(z) - x)_i^2 / rho_i
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value error_at(const P& p, typename P::Vector x,
                                                          typename P::Vector f) {
    typename P::Value error = 0;
    for_each_set<typename P::Value>(p, [&](const auto& set, int first) {
      const auto image = set.linearize(trial_force(p, set, first, x, f)).image;
      error +=
          sum_over(set, [&](int r) { return row_error(p, first + r, image[r] - x[first + r]); });
      taint(error, sum_over(set, [&](int r) { return f[first + r]; }));
    });
    return p.sum(error);
  }

  // Row i of P' (rho M + (pull - 1) I). That of P' is `slope`, from column `first` on.
  template <class P, class Value, int Rows>
  SLACKNESS_HOST_DEVICE static void pose_row(P& p, int i, int first,
                                             const Block<Value, Rows>& slope) {
    Block<Value, Rows> mix, own;
    SLACKNESS_UNROLLED
    for (int k = 0; k < Rows; ++k) {
      mix[k] = slope[k] * Work<P>(p).rho[first + k];
      own[k] = (p.state.loop.pull - 1) * slope[k];
    }
    p.mix_row(i, first, mix, own);
  }
};

}  // namespace slackness::kernels
