// A group of problems on the CPU, one per lane, with the operations that methods are written in.
// The same code runs a single problem when the Value is a plain number.
#pragma once

#include "host/cpu/lane_slots.hpp"

namespace slackness::host {

template <class Lanes, class Method>
class Group {
 public:
  using Value = typename Lanes::Value;
  using Real = kernels::RealOf<Value>;

  Group(Lanes& lanes, const Method& method, const Pass<Real>& pass)
      : method_(method), pass_(pass), slots_(lanes, p_, pass_) {}

  // Runs every member of the pass to its end, refilling lanes on the way.
  void run() {
    constexpr int kWidth = Lanes::kWidth;
    int wasted = 0;  // rounds that lanes have spent idle
    while (true) {
      const int idle = kWidth - Lanes::count(p_.running());
      wasted += idle;
      // A refill costs about a round, however few lanes it fills. Wait until idling costs as much.
      if (idle == kWidth || (slots_.has_more() && idle > 0 && 4 * wasted >= 3 * kWidth)) {
        slots_.retire();
        if (!slots_.has_more()) break;
        slots_.refill();
        method_.start(*this);
        pass_.stopping_test(p_, p_.fresh);
        wasted = 0;
      } else {
        method_.iterate(*this);
        pass_.stopping_test(p_);
      }
      stop_if(pass_.cancel);
      if (pass_.inputs->tracer.count > 0) slots_.trace();
    }
  }

  template <class Step>
  void each(Step step) {
    p_.prefetch();
    method_(step, p_);
  }
  bool any_solving() const { return slots_.any_solving(); }
  void evaluate_trial() { slots_.evaluate_trial(); }
  void differentiate() { slots_.differentiate(); }
  void solve(kernels::System system) { slots_.solve(system); }
  void solve_again(kernels::System system) { slots_.solve(system); }

 private:
  kernels::Problem<Value, Value*, Prefetcher<Value>, Method> p_{};
  const Method method_;
  const Pass<Real> pass_;
  LaneSlots<Lanes> slots_;
};

}  // namespace slackness::host
