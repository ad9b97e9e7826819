// The outer loop of the proximal point method. A subproblem has F(x) + pull (x - centre) in the
// place of F, and a strong pull makes it easy. When one is solved, the centre follows and the pull
// weakens. When one fails, x goes back to the centre and the pull grows.
#pragma once

#include "kernels/core/problem.hpp"

namespace slackness::kernels {

struct ProximalRule {
  double first_pull = 1;
  double accuracy = 0;  // a subproblem is solved at this share of the centre's error
  int inner_steps = 0;  // and fails after this many steps
  double relax = 1;     // the pull's factor after a success
  double tighten = 1;   // and after a failure
};

// Two vectors of a method's work space.
template <class P>
struct Centre {
  typename P::Vector x, f;

  SLACKNESS_HOST_DEVICE Centre(const P& p, typename P::Vector storage)
      : x(storage), f(storage + p.n) {}
};

template <class Value>
struct ProximalLoop {
  using Mask = MaskOf<Value>;

  Value pull;
  Value steps;  // in this subproblem

  struct Verdict {
    Mask success, failure;

    SLACKNESS_HOST_DEVICE Mask ended() const { return success || failure; }
  };

  // For fresh problems.
  SLACKNESS_HOST_DEVICE void begin(const Mask& where, const Value& first_pull) {
    assign(where, pull, first_pull);
    assign(where, steps, 0);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE static void place(P& p, const Centre<P>& centre, const Mask& where) {
    for (const int i : p.rows()) {
      assign(where, centre.x[i], p.x[i]);
      assign(where, centre.f[i], p.f[i]);
    }
  }

  // After a trial, which has been a step where `moved`.
  SLACKNESS_HOST_DEVICE Verdict judge(const ProximalRule& rule, const Mask& running,
                                      const Mask& moved, const Mask& solved, const Mask& stuck) {
    increment(moved, steps);
    const Verdict verdict{running && solved,
                          running && !solved && (stuck || steps >= Value(rule.inner_steps))};
    assign(verdict.ended(), steps, 0);
    return verdict;
  }

  // pull = max(relax pull, least)
  SLACKNESS_HOST_DEVICE void weaken(const ProximalRule& rule, const Mask& where,
                                    const Value& least) {
    assign(where, pull, max(pull * Value(rule.relax), least));
  }

  // Sets up the next subproblem, where one has ended.
  template <class P>
  SLACKNESS_HOST_DEVICE void advance(const ProximalRule& rule, P& p, const Centre<P>& centre,
                                     const Verdict& verdict, const Value& least_pull) {
    place(p, centre, verdict.success);
    for (const int i : p.rows()) {
      assign(verdict.failure, p.x[i], centre.x[i]);
      assign(verdict.failure, p.f[i], centre.f[i]);
    }
    weaken(rule, verdict.success, least_pull);
    assign(verdict.failure, pull, pull * Value(rule.tighten));
  }
};

}  // namespace slackness::kernels
