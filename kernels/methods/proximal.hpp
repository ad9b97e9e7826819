// Proximal (Tikhonov) continuation: Newton's method on F(x) + pull (x - centre), again and again.
//
// A strong pull makes each subproblem easy. The centres then follow the flow of -F, which crosses
// the hills of the merit function that stop plain descent.
#pragma once

#include <cstddef>

#include "kernels/methods/newton.hpp"

namespace slackness::kernels {

struct Proximal : Newton {
  double first_pull = 1;
  double accuracy = 1e-2;  // a subproblem is done at this share of the centre's residual
  int inner_steps = 15;
  double relax = 0.5;  // the pull after a success, and below after a failure
  double tighten = 5;

  Footprint footprint(std::size_t n) const {
    return {Newton::footprint(n).work + 2 * n, least_squares};
  }

  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Vector centre(const P& p) {
    return Work<P>(p).direction + p.n;
  }

  template <class Value>
  struct State : Newton::State<Value> {
    Value strength;
    Value goal;  // for the subproblem's merit
    Value steps;

    template <class P>
    SLACKNESS_HOST_DEVICE Value pull(const P&, int) const {
      return strength;
    }
    template <class P>
    SLACKNESS_HOST_DEVICE Value add_pull(const P& p, int i, const Value& x, const Value& f) const {
      return multiply_add(strength * Work<P>(p).x_scale[i], x - centre(p)[i], f);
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
    move_centre(p, p.fresh);
    assign(p.fresh, p.state.strength, typename P::Value(first_pull));
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(SetGoal, P& p) const {
    set_goal(p, p.fresh);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Continue, P& p) const {
    using Value = typename P::Value;
    auto& state = p.state;
    increment(state.moved, state.steps);
    const auto success = state.moved && state.search.merit() <= state.goal;
    const auto failure =
        p.running() && !success && (state.stuck || state.steps >= Value(inner_steps));
    if (!any(success || failure)) return;

    move_centre(p, success);
    const auto f_centre = centre(p) + p.n;
    for (const int i : p.rows()) {
      assign(failure, p.x[i], centre(p)[i]);
      assign(failure, p.f[i], f_centre[i]);
    }
    assign(success, state.strength, state.strength * Value(relax));
    assign(failure, state.strength, state.strength * Value(tighten));
    // A failure may not have taken a step, and must still use up the budget.
    increment(failure, p.iterations);
    p.give_up(state.strength > Value(1 / kEpsilon<Value>));
    restart(p, success || failure, reformulate(p, p.x, p.f));
    set_goal(p, success || failure);
  }

 private:
  template <class P>
  SLACKNESS_HOST_DEVICE static void move_centre(P& p, const typename P::Mask& where) {
    const auto f_centre = centre(p) + p.n;
    for (const int i : p.rows()) {
      assign(where, centre(p)[i], p.x[i]);
      assign(where, f_centre[i], p.f[i]);
    }
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void set_goal(P& p, const typename P::Mask& where) const {
    assign(where, p.state.goal, p.state.search.merit() * typename P::Value(accuracy * accuracy));
    assign(where, p.state.steps, 0);
  }
};

}  // namespace slackness::kernels
