// Coulomb's law for a single contact, solved directly.
//
// A closed contact has v_n = 0. Eliminating r_n = r0 - beta'r_t leaves v_t = S r_t + p, and the law
// asks for v_t = -lambda r_t with lambda >= 0. So r_t = -w / det(S + lambda I), where
// w = adj(S) p + lambda p. The contact sticks if that is within the cone at lambda = 0. Otherwise
// it slides, at the lambda for which
//
//   mu r0 det(S + lambda I) + mu beta'w - |w| = 0.
//
// With |w| replaced by e'w for the last direction e of w, that is a quadratic. Since e'w <= |w|,
// its larger roots rise to a solution from lambda = 0, and in the end quadratically.
#pragma once

#include <cstddef>

#include "kernels/core/problem.hpp"
#include "kernels/sets/coulomb_cone.hpp"

namespace slackness::kernels {

struct OneContact {
  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t /*n*/) { return {}; }

  template <class Value>
  struct Pair {
    Value a, b;

    SLACKNESS_HOST_DEVICE Value dot(const Pair& other) const {
      return multiply_add(a, other.a, b * other.b);
    }
    SLACKNESS_HOST_DEVICE Pair times(const Value& factor) const { return {a * factor, b * factor}; }
  };

  template <class Value>
  struct State {
    Value r0;
    Value quadratic, linear, constant;  // the equation without |w|
    Pair<Value> beta, push, w0;
    Pair<Value> e;     // when sticking, r_t itself
    Value least_turn;  // the squared turn of e that ends the search
    MaskOf<Value> sticks, slides;
  };

  struct Eliminate {};
  struct Turn {};
  struct Propose {};
  struct Finish {};

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void start(Group& /*group*/) const {}

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void iterate(Group& group) const {
    // A few are enough but near a double root, where each only halves the error.
    constexpr int kMostTurns = 40;
    group.each(Eliminate{});
    for (int turn = 0; turn < kMostTurns && group.any_solving(); ++turn) group.each(Turn{});
    group.each(Propose{});
    group.evaluate_trial();
    group.each(Finish{});
  }

  // r0 = -q_n / M_nn, beta = M_nt / M_nn, S = M_tt - M_tn beta', p = q_t + M_tn r0
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Eliminate, P& p) const {
    using Value = typename P::Value;
    auto& s = p.state;
    const auto m = [&](int i, int j) { return p.jacobian(i, j); };
    const Value mu = p.params[0];
    const Value over = 1 / m(0, 0);
    const auto closed = p.q[0] < 0;
    s.r0 = select(closed, -p.q[0] * over, Value(0));
    s.beta = {m(0, 1) * over, m(0, 2) * over};
    s.push = {p.q[1] + m(1, 0) * s.r0, p.q[2] + m(2, 0) * s.r0};
    const Pair<Value> row1{m(1, 1) - m(1, 0) * s.beta.a, m(1, 2) - m(1, 0) * s.beta.b};
    const Pair<Value> row2{m(2, 1) - m(2, 0) * s.beta.a, m(2, 2) - m(2, 0) * s.beta.b};
    const Value det = row1.a * row2.b - row1.b * row2.a;
    s.w0 = {row2.b * s.push.a - row1.b * s.push.b, row1.a * s.push.b - row2.a * s.push.a};

    const Value length = sqrt(s.w0.dot(s.w0));
    s.quadratic = mu * s.r0;
    s.linear = multiply_add(s.quadratic, row1.a + row2.b, mu * s.beta.dot(s.push));
    s.constant = multiply_add(s.quadratic, det, mu * s.beta.dot(s.w0));
    s.sticks = closed && det > 0 && length <= s.constant;
    s.slides = closed && !s.sticks && mu > 0;
    s.e = s.w0.times(1 / select(s.slides, length, -det));
    // What is left of the error in e is about the square of the last turn.
    // In tiny units, the stopping test asks for more than the tolerance does.
    const Value error = min(p.tolerance / p.largest_q, Value(kIsDouble<Value> ? 1e-7 : 1e-4));
    s.least_turn = max(Value(0.02) * error, Value(16 * kEpsilon<Value>));
    p.solving = s.slides && p.running();
  }

  // lambda = the quadratic's larger root, and e = w / |w| there.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Turn, P& p) const {
    using Value = typename P::Value;
    auto& s = p.state;
    const Value linear = s.linear - s.e.dot(s.push);
    const Value constant = s.constant - s.e.dot(s.w0);
    // 2 quadratic lambda, and the same multiple of w.
    const Value square = multiply_add(linear, linear, -4 * s.quadratic * constant);
    const Value root = select(square > 0, square * reciprocal_sqrt(square), Value(0)) - linear;
    const Pair<Value> w{multiply_add(root, s.push.a, 2 * s.quadratic * s.w0.a),
                        multiply_add(root, s.push.b, 2 * s.quadratic * s.w0.b)};
    const Pair<Value> next = w.times(reciprocal_sqrt(w.dot(w)));
    const Pair<Value> turn{next.a - s.e.a, next.b - s.e.b};
    assign(p.solving, s.e.a, next.a);
    assign(p.solving, s.e.b, next.b);
    p.solving = p.solving && turn.dot(turn) > s.least_turn;
  }

  // Sliding: r_n = r0 / (1 - mu beta'e) and r_t = -mu r_n e. Sticking: r_n = r0 - beta'r_t.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Propose, P& p) const {
    using Value = typename P::Value;
    const auto& s = p.state;
    const Value mu = p.params[0];
    const Value coupling = s.beta.dot(s.e);
    const Value sliding_n = s.r0 / (1 - mu * coupling);
    const Pair<Value> rim = s.e.times(-Value(kJustInside<Value>) * mu * sliding_n);
    p.set_trial(0, select(s.slides, sliding_n, select(s.sticks, s.r0 - coupling, s.r0)));
    p.set_trial(1, select(s.slides, rim.a, select(s.sticks, s.e.a, Value(0))));
    p.set_trial(2, select(s.slides, rim.b, select(s.sticks, s.e.b, Value(0))));
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Finish, P& p) const {
    p.conclude_trial(p.running());
    p.give_up(true);
  }
};

}  // namespace slackness::kernels
