// Dantzig's principal pivoting as a method, for affine problems in any box. It is meant for a
// symmetric semidefinite M. Each round ends on fresh values of F, so a further one refines.
#pragma once

#include <cstddef>

#include "kernels/core/problem.hpp"
#include "kernels/sets/box.hpp"
#include "kernels/steps/line_search.hpp"
#include "kernels/steps/principal_pivoting.hpp"

namespace slackness::kernels {

struct Dantzig {
  static constexpr bool kRunsOnLanes = false;
  static Footprint footprint(std::size_t n) {
    return {RowVectors<double*>::kCount * n + pivoting_storage<double>(static_cast<int>(n))};
  }

  template <class Value>
  struct State {
    Patience<Value> progress;
    Value steps;
    bool ray;
  };

  struct Pivot {};
  struct Finish {};

  template <class Group>
  void start(Group&) const {}

  template <class Group>
  void iterate(Group& group) const {
    group.each(Pivot{});
    group.evaluate_trial();
    group.each(Finish{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Pivot, P& p) const {
    using Real = typename P::Value;
    using Vector = typename P::Vector;
    const RowVectors<Vector> rows(p.n, p.n, p.work);
    bool warm = false;
    for (int i = 0; i < p.n; ++i) {
      rows.x[i] = p.x[i];
      rows.f[i] = p.f[i];
      rows.lower[i] = p.lower[i];
      rows.upper[i] = p.upper[i];
      rows.set_diagonal(p.jacobian(i, i), i);
      warm = warm || p.x[i] != project(Real(0), p.lower[i], p.upper[i]);
    }
    PrincipalPivoting<Real, Vector, Entries<P>> pivoting(rows, {&p},
                                                         p.work + RowVectors<Vector>::kCount * p.n);
    p.state.ray = pivoting.run(static_cast<int>(p.budget - p.iterations), warm) == PivotingEnd::ray;
    p.state.steps = static_cast<Real>(pivoting.steps());
    for (int i = 0; i < p.n; ++i) p.set_trial(i, rows.x[i]);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Finish, P& p) const {
    // A round that was out of room for pivots need not lower the residual, but a few in a row do.
    constexpr int kPatience = 4;
    p.state.progress.restart(p.iterations == 0);
    p.conclude_trial(true);
    p.iterations += max<typename P::Value>(p.state.steps - 1, 0);
    p.give_up(p.state.ray || p.state.progress.observe(true, p.best_residual, 0.5) >= kPatience);
  }

 private:
  template <class P>
  struct Entries {
    static constexpr bool kSymmetric = false;
    const P* p;

    SLACKNESS_HOST_DEVICE auto row(int j, int i) const { return p->jacobian_or_zero(j, i); }
    SLACKNESS_HOST_DEVICE auto column(int j, int i) const { return p->jacobian_or_zero(i, j); }
  };
};

}  // namespace slackness::kernels
