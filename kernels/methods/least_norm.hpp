// The solution of least Euclidean norm of a monotone problem, by Tikhonov continuation.
//
// The solutions for F(x) + epsilon x tend to it as epsilon falls, and Newton's method follows them.
// Below about the square root of the rounding error, noise would move x more than epsilon does. So
// epsilon stops there, and proximal steps on F(x) + epsilon (x - centre) remove the residual that
// is left. They do not move x along the set of solutions.
#pragma once

#include <cstddef>

#include "kernels/methods/newton.hpp"
#include "kernels/steps/proximal_loop.hpp"

namespace slackness::kernels {

struct LeastNorm : Newton {
  // The pull is epsilon, and falls after a failure too.
  ProximalRule rule{};

  Footprint footprint(std::size_t n) const {
    return {Newton::footprint(n).work + n, least_squares};
  }

  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Vector centre(const P& p) {
    return Work<P>(p).direction + p.n;
  }

  template <class Value>
  struct State : Newton::State<Value> {
    ProximalLoop<Value> loop;
    Value last_epsilon;
    Value first_merit;  // of this subproblem

    template <class P>
    SLACKNESS_HOST_DEVICE Value pull(const P& p, int i) const {
      return loop.pull * Work<P>(p).f_scale[i] / Work<P>(p).x_scale[i];
    }
    template <class P>
    SLACKNESS_HOST_DEVICE Value add_pull(const P& p, int i, const Value& x, const Value& f) const {
      return multiply_add(loop.pull * Work<P>(p).f_scale[i], x - centre(p)[i], f);
    }
  };

  struct PlaceCentre {};
  struct ChooseEpsilon {};
  struct Continue {};
  using Newton::operator();

  template <class Group>
  void start(Group& group) const {
    group.each(PlaceCentre{});
    Newton::start(group);
    group.each(ChooseEpsilon{});
  }

  template <class Group>
  void iterate(Group& group) const {
    make_trial(group);
    group.each(Continue{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(PlaceCentre, P& p) const {
    for (const int i : p.rows()) assign(p.fresh, centre(p)[i], 0);
    p.state.loop.begin(p.fresh, 0);
    p.provisional = p.provisional || p.fresh;
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(ChooseEpsilon, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    Value stiffest = 0;
    for (const int i : p.rows()) stiffest = max(stiffest, work.x_scale[i] / work.f_scale[i]);
    p.state.loop.begin(p.fresh, Value(rule.first_pull) * stiffest);
    assign(p.fresh, p.state.last_epsilon, Value(kIsDouble<Value> ? 1e-9 : 1e-4) * stiffest);
    begin_subproblem(p, p.fresh);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Continue, P& p) const {
    auto& state = p.state;
    const auto last = state.loop.pull <= state.last_epsilon;
    const auto done = state.loop
                          .judge(rule, p.running(), state.moved,
                                 state.search.merit() <= goal(p, last), state.stuck)
                          .ended();
    if (!any(done)) return;

    // A subproblem may end without a step, and must still use up the budget.
    increment(done && !state.moved, p.iterations);
    p.give_up(done && !p.provisional && !state.moved);
    p.provisional = p.provisional && !(done && last);
    for (const int i : p.rows()) assign(done && last, centre(p)[i], p.x[i]);
    state.loop.weaken(rule, done, state.last_epsilon);
    begin_subproblem(p, done);
  }

 private:
  template <class P>
  SLACKNESS_HOST_DEVICE void begin_subproblem(P& p, const typename P::Mask& where) const {
    restart(p, where, reformulate(p, p.x, p.f));
    assign(where, p.state.first_merit, p.state.search.merit());
  }

  // Along the set of solutions only the pull shows an error, so the goal is relative to it.
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value goal(const P& p, const typename P::Mask& last) {
    using Value = typename P::Value;
    Value pull = 0;
    Value size = 0;
    for (const int i : p.rows()) {
      const Value row = p.state.add_pull(p, i, p.x[i], Value(0));
      const Value scaled = Work<P>(p).x_scale[i] * p.x[i];
      pull = multiply_add(row, row, pull);
      size = multiply_add(scaled, scaled, size);
    }
    const Value noise = Value(4 * kEpsilon<Value> * kEpsilon<Value>) * size;
    return select(p.provisional, select(last, Value(1e-12), Value(1e-3)) * pull + noise,
                  Value(1e-4) * p.state.first_merit);
  }
};

}  // namespace slackness::kernels
