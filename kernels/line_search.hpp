// Backtracking line searches: Armijo's, and the nonmonotone one of Grippo, Lampariello and Lucidi.
//
// A search makes one trial per round, so a problem that backtracks does not hold up its neighbours.
#pragma once

#include "kernels/value.hpp"

namespace slackness::kernels {

inline constexpr int kMaxMemory = 10;

struct SearchRule {
  int memory = 1;  // a trial has to beat the worst of this many merit values; 1 is Armijo's rule
  double decrease = 1e-4;
  double shrink = 0.5;
  double smallest_step = 1e-6;
};

template <class Value>
struct LineSearch {
  using Mask = MaskOf<Value>;

  Value step;                // of the next trial
  Value merits[kMaxMemory];  // of the last iterates, newest first

  struct Verdict {
    Mask accepted;
    Mask exhausted;
  };

  SLACKNESS_HOST_DEVICE Value merit() const { return merits[0]; }
  SLACKNESS_HOST_DEVICE Mask backtracking() const { return step < 1; }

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

    const Value shorter = step * Value(rule.shrink);
    const Mask exhausted = where && !accepted && shorter < Value(rule.smallest_step);
    assign(where, step, select(accepted || exhausted, Value(1), shorter));
    return {accepted, exhausted};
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
