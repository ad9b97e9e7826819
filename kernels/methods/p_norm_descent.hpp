// Derivative-free descent on the penalized p-norm Fischer-Burmeister merit function Psi.
//
// After Chen, Gao and Pan: Algorithm 4.1 with the nonmonotone search of section 5. Trial m is
// x - beta^m (by_b + gamma^m by_a), so the direction turns as the step shrinks.
#pragma once

#include <cstddef>

#include "kernels/steps/line_search.hpp"
#include "kernels/steps/reformulation.hpp"

namespace slackness::kernels {

struct PNormDescent {
  ncp::PenalizedPNorm psi{};
  double gamma = 0.1;
  double beta = 0.2;
  // A run ends once Psi and |x'F| are both down to these.
  double enough = 0;
  double enough_gap = kInfinity<double>;

  static constexpr double kSigma = 1e-10;
  static constexpr double kSmallestStep = 1e-10;
  static constexpr int kMonotoneIterations = 5;
  static constexpr int kWindow = 5;

  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t n) { return {.work = 2 * n, .jacobian = false}; }

  template <class Value>
  struct State : Backtracking<Value> {
    Value turn;              // gamma^m
    Value earlier[kWindow];  // merits, newest first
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
    assign(p.fresh, p.merit, merit_at(psi, p, p.x, p.f));
    assign(p.fresh, p.state.step, 1);
    arrive(p, p.fresh);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Propose, P& p) const {
    for (const int i : p.rows())
      p.set_trial(i, p.x[i] - p.state.step * multiply_add(p.state.turn, by_a(p)[i], by_b(p)[i]));
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Judge, P& p) const {
    using Value = typename P::Value;
    auto& state = p.state;
    Value reference = p.merit;
    for (int k = 0; k < kWindow; ++k)
      assign(p.iterations >= Value(kMonotoneIterations + k), reference,
             max(reference, state.earlier[k]));
    const Value merit = merit_at(psi, p, p.trial, p.f_trial);
    const Value needed = Value(kSigma) * state.step * state.step * p.merit;
    const auto accepted = p.running() && merit < reference && merit <= reference - needed;

    for (int k = kWindow - 1; k > 0; --k) assign(accepted, state.earlier[k], state.earlier[k - 1]);
    assign(accepted, state.earlier[0], p.merit);
    state.conclude(p, accepted, merit, beta, kSmallestStep);
    state.turn *= Value(gamma);
    arrive(p, accepted);
  }

 private:
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Vector by_a(const P& p) {
    return p.work;
  }
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Vector by_b(const P& p) {
    return p.work + p.n;
  }

  // Keeps the derivatives that merit_at has just found at a new x.
  template <class P>
  SLACKNESS_HOST_DEVICE void arrive(P& p, const typename P::Mask& where) const {
    using Value = typename P::Value;
    Value gap = 0;
    for (const int i : p.rows()) {
      assign(where, by_a(p)[i], p.diagonal[i]);
      assign(where, by_b(p)[i], p.weight[i]);
      gap = multiply_add(p.x[i] - p.lower[i], p.f[i], gap);
    }
    assign(where, p.state.turn, 1);
    p.give_up(p.merit <= Value(enough) && abs(gap) <= Value(enough_gap));
  }
};

}  // namespace slackness::kernels
