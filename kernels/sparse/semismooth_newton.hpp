// H step = -Phi, with a projected line search.
#pragma once

#include "kernels/sparse/fischer_system.hpp"

namespace slackness::kernels {

template <class Value>
class SparseNewton {
 public:
  explicit SparseNewton(SparseGroup<Value>& group) : g_(group), system_(group) {}

  void start() { g_.merit = system_.linearize(g_.x, g_.f); }

  void iterate() {
    for (int i = 0; i < g_.n; ++i) g_.set_row(i, system_.by_x[i], system_.by_f[i], -system_.phi[i]);
    g_.solve();
    const Value before = g_.merit;
    g_.search(
        before, g_.rung().halvings,
        [&](const Value& length) {
          for (int i = 0; i < g_.n; ++i)
            g_.trial[i] =
                project(multiply_add(length, g_.step[i], g_.x[i]), g_.floor[i], g_.ceiling[i]);
        },
        [&] { return system_.linearize(g_.trial, g_.f_trial); });
    // A slow step does not halve |Phi|.
    if (g_.steps + 1 >= g_.rung().patience) g_.stuck = g_.stuck || g_.merit > before / 4;
  }

 private:
  SparseGroup<Value>& g_;
  FischerSystem<Value> system_;
};

}  // namespace slackness::kernels
