// Proximal (Tikhonov) continuation: Newton's method on F(x) + pull (x - centre), again and again.
//
// A strong pull makes each subproblem easy. The centres then follow the flow of -F, which crosses
// the hills of the merit function that stop plain descent.
#pragma once

#include <cstddef>

#include "kernels/methods/newton.hpp"
#include "kernels/steps/proximal_loop.hpp"

namespace slackness::kernels {

struct Proximal : Newton {
  // The pull starts as strong as the scaled diagonal. It halves slowly, since a centre that jumps
  // ahead lands in the same hollows as plain Newton steps do.
  ProximalRule rule{
      .first_pull = 1, .accuracy = 1e-2, .inner_steps = 15, .relax = 0.5, .tighten = 5};

  Footprint footprint(std::size_t n) const {
    return {Newton::footprint(n).work + 2 * n, least_squares};
  }

  template <class P>
  SLACKNESS_HOST_DEVICE static Centre<P> centre(const P& p) {
    return {p, Work<P>(p).direction + p.n};
  }

  template <class Value>
  struct State : Newton::State<Value> {
    ProximalLoop<Value> loop;
    Value goal;  // for the subproblem's merit

    template <class P>
    SLACKNESS_HOST_DEVICE Value pull(const P&, int) const {
      return loop.pull;
    }
    template <class P>
    SLACKNESS_HOST_DEVICE Value add_pull(const P& p, int i, const Value& x, const Value& f) const {
      return multiply_add(loop.pull * Work<P>(p).x_scale[i], x - centre(p).x[i], f);
    }
  };

  struct PlaceCentre {};
  struct SetGoal {};
  struct Continue {};
  using Newton::operator();

  template <class Group>
  void start(Group& group) const {
    group.each(PlaceCentre{});
    Newton::start(group);
    group.each(SetGoal{});
  }

  template <class Group>
  void iterate(Group& group) const {
    make_trial(group);
    group.each(Continue{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(PlaceCentre, P& p) const {
    p.state.loop.place(p, centre(p), p.fresh);
    p.state.loop.begin(p.fresh, typename P::Value(rule.first_pull));
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(SetGoal, P& p) const {
    set_goal(p, p.fresh);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Continue, P& p) const {
    using Value = typename P::Value;
    auto& state = p.state;
    const auto verdict =
        state.loop.judge(rule, p.running(), state.moved,
                         state.moved && state.search.merit() <= state.goal, state.stuck);
    if (!any(verdict.ended())) return;

    state.loop.advance(rule, p, centre(p), verdict, Value(0));
    // A failure may not have taken a step, and must still use up the budget.
    increment(verdict.failure, p.iterations);
    // Beyond this, F is lost in the rounding of the pull.
    p.give_up(state.loop.pull > Value(1 / kEpsilon<Value>));
    restart(p, verdict.ended(), reformulate(p, p.x, p.f));
    set_goal(p, verdict.ended());
  }

 private:
  template <class P>
  SLACKNESS_HOST_DEVICE void set_goal(P& p, const typename P::Mask& where) const {
    assign(where, p.state.goal,
           p.state.search.merit() * typename P::Value(rule.accuracy * rule.accuracy));
  }
};

}  // namespace slackness::kernels
