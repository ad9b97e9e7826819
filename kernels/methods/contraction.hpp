// Subramanian's FP2 (chapter 4, Theorem 2.4), for a monotone F with Lipschitz constant L.
//
// With alpha = epsilon / (epsilon^2 + L^2), a projection step on F + epsilon I contracts. Once the
// steps show that x is within epsilon of that map's fixed point, epsilon is halved. The iterates
// tend to the least-norm solution.
#pragma once

#include <cstddef>

#include "kernels/core/vectors.hpp"
#include "kernels/methods/projection.hpp"

namespace slackness::kernels {

struct Contraction {
  // 0: the spectral norm of M, or for another F the steepest slope between two iterates so far.
  double lipschitz = 0;

  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t /*n*/) { return {.jacobian = false}; }

  template <class Value>
  struct State {
    Value epsilon;
    Value lipschitz;

    SLACKNESS_HOST_DEVICE Value squares() const {
      return epsilon * epsilon + lipschitz * lipschitz;
    }
  };

  struct Begin {};
  struct Project {};
  struct Accept {};

  template <class Group>
  void start(Group& group) const {
    group.each(Begin{});
  }

  template <class Group>
  void iterate(Group& group) const {
    group.each(Project{});
    group.evaluate_trial();
    group.each(Accept{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Begin, P& p) const {
    using Value = typename P::Value;
    const Value known(lipschitz > 0 ? lipschitz : 1);
    assign(p.fresh, p.state.lipschitz,
           lipschitz == 0 && p.affine ? spectral_norm(p.bare()) : known);
    assign(p.fresh, p.state.epsilon, 1);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Project, P& p) const {
    const auto alpha = p.state.epsilon / p.state.squares();
    for (const int i : p.rows())
      p.set_trial(i, projected_step(p, i, p.x, p.f, alpha, p.state.epsilon));
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Accept, P& p) const {
    using Value = typename P::Value;
    auto& state = p.state;
    Value moved = 0;
    Value changed = 0;
    for (const int i : p.rows()) {
      moved = multiply_add(p.trial[i] - p.x[i], p.trial[i] - p.x[i], moved);
      changed = multiply_add(p.f_trial[i] - p.f[i], p.f_trial[i] - p.f[i], changed);
    }
    p.conclude_trial(p.running(), state.epsilon / state.squares());

    // epsilon (1 - the contraction factor), in a form that does not cancel.
    const Value root = sqrt(state.squares());
    const Value close =
        state.epsilon * state.epsilon * state.epsilon / (root * (root + state.lipschitz));
    assign(sqrt(moved) < close, state.epsilon, Value(0.5) * state.epsilon);
    if (lipschitz == 0 && !p.affine)
      assign(moved > 0, state.lipschitz, max(state.lipschitz, sqrt(changed / moved)));
  }
};

}  // namespace slackness::kernels
