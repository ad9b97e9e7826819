// The projection method: x becomes project(x - F(x) / delta).
//
// It converges if F is strongly monotone with modulus mu, Lipschitz with constant L, and
// delta > L^2 / (2 mu).
#pragma once

#include <cstddef>

#include "kernels/core/problem.hpp"
#include "kernels/sets/box.hpp"

namespace slackness::kernels {

// project(x_i - alpha (f_i + epsilon x_i)): a projection step on the Tikhonov regularization of F.
template <class P>
SLACKNESS_HOST_DEVICE typename P::Value projected_step(const P& p, int i, typename P::Vector x,
                                                       typename P::Vector f,
                                                       const typename P::Value& alpha,
                                                       const typename P::Value& epsilon) {
  return project(x[i] - alpha * multiply_add(epsilon, x[i], f[i]), p.lower[i], p.upper[i]);
}

struct Projection : Stateless {
  double delta = 10;

  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t /*n*/) { return {.jacobian = false}; }

  struct Project {};
  struct Accept {};

  template <class Group>
  void start(Group& /*group*/) const {}

  template <class Group>
  void iterate(Group& group) const {
    group.each(Project{});
    group.evaluate_trial();
    group.each(Accept{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Project, P& p) const {
    using Value = typename P::Value;
    for (const int i : p.rows())
      p.set_trial(i, projected_step(p, i, p.x, p.f, Value(1 / delta), Value(0)));
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Accept, P& p) const {
    p.conclude_trial(p.running());
  }
};

}  // namespace slackness::kernels
