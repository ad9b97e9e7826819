// Derivative-free descent on the regularized gap function, along d = project(x - F / delta) - x.
//
// After Taji, Fukushima and Ibaraki: Algorithm 1a, and Algorithm 1b, which doubles a good step for
// as long as that pays.
#pragma once

#include <cstddef>

#include "kernels/core/vectors.hpp"
#include "kernels/steps/gap_function.hpp"
#include "kernels/steps/line_search.hpp"

namespace slackness::kernels {

struct GapDescent {
  GapFunction gap{};
  bool extended = false;
  double max_step = 32;  // a longer trial is made, but not taken

  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t n) { return {.work = 2 * n, .jacobian = false}; }

  template <class Value>
  struct State : Backtracking<Value> {
    Value length_squared;  // of d
    Value room;            // the longest step within the box
    Value held_merit;      // while the step exceeds 1: at half of it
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
    group.each(Propose{});
    group.evaluate_trial();
    group.each(Judge{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Begin, P& p) const {
    assign(p.fresh, p.merit, gap.at(p, p.x, p.f));
    assign(p.fresh, p.state.step, 1);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Propose, P& p) const {
    using Value = typename P::Value;
    Value length_squared = 0;
    Value room(kInfinity<Value>);
    for (const int i : p.rows()) {
      const Value d = -gap.row(p, i, p.x, p.f).by_b;
      length_squared = multiply_add(d, d, length_squared);
      if (extended) room = min(room, room_along(p.x[i], d, p.lower[i], p.upper[i]));
      p.set_trial(i, project(multiply_add(p.state.step, d, p.x[i]), p.lower[i], p.upper[i]));
    }
    p.state.length_squared = length_squared;
    p.state.room = room;
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Judge, P& p) const {
    using Value = typename P::Value;
    auto& state = p.state;
    Value merit = gap.at(p, p.trial, p.f_trial);
    const Value needed = Value(kGapSigma) * state.step * state.length_squared;
    auto accepted = p.running() && merit < p.merit && p.merit - merit >= needed;
    if (!extended) return state.conclude(p, accepted, merit, kGapShrink, kGapSmallestStep);

    const auto stretched = p.running() && state.step > 1;
    const auto pays =
        accepted && (!stretched || (merit <= state.held_merit && state.step <= Value(max_step)));
    const Value doubled = 2 * state.step;
    const auto hold = pays && !state.backtracking() && doubled <= state.room;
    const auto fall_back = stretched && !pays;
    exchange_held(p, hold, fall_back);
    assign(hold, state.held_merit, merit);
    assign(fall_back, merit, state.held_merit);
    assign(fall_back, state.step, Value(0.5) * state.step);
    accepted = (pays && !hold) || fall_back;
    state.conclude(p, accepted, merit, kGapShrink, kGapSmallestStep);
    assign(hold, state.step, doubled);
  }

 private:
  // Sets a trial aside, or takes it back, so that no point is evaluated twice.
  template <class P>
  SLACKNESS_HOST_DEVICE static void exchange_held(P& p, const typename P::Mask& hold,
                                                  const typename P::Mask& take_back) {
    const auto held = p.work;
    const auto f_held = p.work + p.n;
    for (const int i : p.rows()) {
      assign(hold, held[i], p.trial[i]);
      assign(hold, f_held[i], p.f_trial[i]);
      assign(take_back, p.trial[i], held[i]);
      assign(take_back, p.f_trial[i], f_held[i]);
    }
  }
};

}  // namespace slackness::kernels
