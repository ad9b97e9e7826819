// Backtracking line searches: Armijo's, and the nonmonotone one of Grippo, Lampariello and Lucidi.
//
// A search makes one trial per round, so a problem that backtracks does not hold up its neighbours.
#pragma once

#include "kernels/core/problem.hpp"

namespace slackness::kernels {

// Grippo, Lampariello and Lucidi's choice. A longer memory lets Newton's method wander.
inline constexpr int kMaxMemory = 10;

struct SearchRule {
  int memory = 1;  // a trial has to beat the worst of this many merit values; 1 is Armijo's rule
  double decrease = 1e-4;
  double shrink = 0.5;
  double smallest_step = 1e-6;
};

template <class Value>
struct Backtracking {
  using Mask = MaskOf<Value>;

  Value step;  // of the next trial

  SLACKNESS_HOST_DEVICE Mask backtracking() const { return step < 1; }

  // Chooses the next step after a trial, and returns where none is left to try.
  SLACKNESS_HOST_DEVICE Mask advance(const Mask& where, const Mask& accepted, double shrink,
                                     double smallest_step) {
    const Value shorter = step * Value(shrink);
    const Mask exhausted = where && !accepted && shorter < Value(smallest_step);
    assign(where, step, select(accepted || exhausted, Value(1), shorter));
    return exhausted;
  }

  // The same for a method that has nothing else to try. The accepted trial becomes the iterate.
  template <class P>
  SLACKNESS_HOST_DEVICE void conclude(P& p, const Mask& accepted, const Value& merit, double shrink,
                                      double smallest_step) {
    p.conclude_trial(accepted, step);
    assign(accepted, p.merit, merit);
    p.give_up(advance(p.running(), accepted, shrink, smallest_step));
  }
};

// Takes the solution of the linear system as the direction, and ends the runs where it has none.
template <class P>
SLACKNESS_HOST_DEVICE void adopt_step(P& p, typename P::Vector direction) {
  typename P::Value singular = 0;
  for (const int i : p.rows()) {
    assign(p.solving, direction[i], p.step[i]);
    taint(singular, p.step[i]);
  }
  p.end(p.solving && !(singular == 0), Ending::stopped);
}

template <class Value>
struct LineSearch : Backtracking<Value> {
  using Mask = MaskOf<Value>;
  using Backtracking<Value>::step;

  Value merits[kMaxMemory];  // of the last iterates, newest first

  struct Verdict {
    Mask accepted;
    Mask exhausted;
  };

  SLACKNESS_HOST_DEVICE Value merit() const { return merits[0]; }

  SLACKNESS_HOST_DEVICE void restart(const Mask& where, const Value& first_merit) {
    assign(where, step, 1);
    for (Value& remembered : merits) assign(where, remembered, first_merit);
  }

  // `slope` is the merit's derivative along the direction. NaN and infinity are never accepted.
  SLACKNESS_HOST_DEVICE Verdict judge(const SearchRule& rule, const Mask& where,
                                      const Value& trial_merit, const Value& slope) {
    Value reference = merits[0];
    for (int k = 1; k < kMaxMemory; ++k)
      if (k < rule.memory) reference = max(reference, merits[k]);
    const Mask accepted = where && trial_merit < reference &&
                          trial_merit <= reference + Value(rule.decrease) * step * slope;
    for (int k = kMaxMemory - 1; k > 0; --k) assign(accepted, merits[k], merits[k - 1]);
    assign(accepted, merits[0], trial_merit);
    return {accepted, this->advance(where, accepted, rule.shrink, rule.smallest_step)};
  }
};

// Notices when a quantity has stopped falling.
template <class Value>
struct Patience {
  Value mark;
  Value idle;

  SLACKNESS_HOST_DEVICE void restart(const MaskOf<Value>& where) {
    assign(where, mark, Value(kInfinity<Value>));
    assign(where, idle, 0);
  }

  // Returns how many observations in a row have stayed above `factor` times the last that did not.
  SLACKNESS_HOST_DEVICE Value observe(const MaskOf<Value>& where, const Value& observed,
                                      double factor) {
    const auto fell = where && observed < mark * Value(factor);
    assign(fell, mark, observed);
    assign(where, idle, select(fell, Value(0), idle + 1));
    return idle;
  }
};

}  // namespace slackness::kernels
