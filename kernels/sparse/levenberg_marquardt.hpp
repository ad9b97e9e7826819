// Minimizes |Phi + H dx|^2 + damping |Phi| |dx|^2, and projects. H may be singular. The system
//
//   (I  H; H'  -damping |Phi| I) (r, dx) = (-Phi, 0)
//
// is as sparse as H, which H'H is not. After Kanzow, Yamashita and Fukushima.
#pragma once

#include "kernels/sparse/fischer_system.hpp"

namespace slackness::kernels {

template <class Value>
class SparseLevenbergMarquardt {
 public:
  explicit SparseLevenbergMarquardt(SparseGroup<Value>& group) : g_(group), system_(group) {}

  void start() { g_.merit = system_.linearize(g_.x, g_.f); }

  void iterate() {
    const int n = g_.n;
    const Value before = system_.linearize(g_.x, g_.f);
    set_system(damping_ * sqrt(before));
    g_.solve();
    Value promise = before;  // r = -(Phi + H dx)
    for (int i = 0; i < n; ++i) {
      promise -= g_.step[i] * g_.step[i];
      g_.trial[i] = project(g_.x[i] + g_.step[n + i], g_.floor[i], g_.ceiling[i]);
    }
    g_.evaluate(g_.trial, g_.f_trial, g_.active);
    const Value after = system_.linearize(g_.trial, g_.f_trial), gain = before - after;
    g_.move_to_trial(g_.active && gain > 0);
    g_.merit = select(gain > 0, after, before);
    g_.length = select(gain > 0, Value(1), Value(0));
    // The usual rule of a trust region. Past the last damping, steps are lost to rounding.
    damping_ *= select(gain > 0 && gain > 0.75 * promise, Value(0.2),
                       select(gain > 0 && gain > 0.25 * promise, Value(1), Value(4)));
    g_.stuck = damping_ > 1e12;
  }

 private:
  // Calls visit(i, j, H_ij) in the order of the system's entries.
  template <class Visit>
  void for_each_entry(const Visit& visit) const {
    for (int i = 0; i < g_.n; ++i) {
      visit(i, i, system_.by_x[i]);
      for (const int k : g_.row(i)) visit(i, g_.column(k), system_.by_f[i] * g_.jacobian[k]);
    }
  }

  // An unknown that the gradient presses against its bound stays out of the step.
  void set_system(const Value& shift) const {
    const int n = g_.n;
    Value* const slope = g_.spare(3);
    for (int j = 0; j < n; ++j) slope[j] = 0;
    for_each_entry([&](int i, int j, const Value& h) { slope[j] += h * system_.phi[i]; });
    Value* entry = g_.entries;
    for_each_entry([&](int, int j, const Value& h) {
      const auto held =
          (g_.x[j] <= g_.floor[j] && slope[j] > 0) || (g_.x[j] >= g_.ceiling[j] && slope[j] < 0);
      entry[0] = entry[1] = select(held, Value(0), h);
      entry += 2;
    });
    for (int i = 0; i < n; ++i) {
      entry[i] = 1;
      entry[n + i] = -shift;
      g_.rhs[i] = -system_.phi[i];
      g_.rhs[n + i] = 0;
    }
  }

  SparseGroup<Value>& g_;
  FischerSystem<Value> system_;
  Value damping_ = 1e-2;
};

}  // namespace slackness::kernels
