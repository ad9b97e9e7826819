// The check of an answer from a route, whose x is exactly on a bound wherever F need not be 0.
//
// Row i then violates its condition by v_i = max(F_i if x_i > l_i, -F_i if x_i < u_i), which is in
// F's units and is at least its residual. With t_i = |q_i| + sum_j |M_ij x_j|, the point is
// accurate if v_i <= backward t_i, and certain if also v_i + (the rounding of F_i) is within the
// tolerance. So it passes both StoppingTest and ResidualChecker.
#pragma once

#include "kernels/core/tolerance.hpp"
#include "kernels/sets/box.hpp"

namespace slackness::kernels {

template <class Value>
struct AnswerCheck {
  using Mask = MaskOf<Value>;

  Value backward;  // Tolerance::backward
  Value rounding;  // of F_i, as a share of t_i
  Value residual = 0;
  Value worst = 0;  // the largest violation, with its rounding
  Value largest_q = 0;
  Mask accurate = true;  // false too for any number that is not finite, and any invalid bound

  // `depth` is the most additions that a term of F_i has gone through. Whoever checks the answer
  // may add in any order, in double.
  SLACKNESS_HOST_DEVICE AnswerCheck(const Tolerance& tolerance, int n, int depth)
      : backward(tolerance.backward()),
        rounding(((depth + 2) * kEpsilon<Value> + (n + 2) * kEpsilon<double>) / 2) {}

  SLACKNESS_HOST_DEVICE void add(const Value& x, const Value& f, const Value& q, const Value& terms,
                                 const Value& lower, const Value& upper) {
    const Value none(-kInfinity<Value>);
    const Value violation = max(select(x > lower, f, none), select(x < upper, -f, none));
    residual = max(residual, row_residual(x, f, lower, upper));
    worst = max(worst, multiply_add(rounding, terms, violation));
    largest_q = max(largest_q, abs(q));
    accurate =
        accurate && violation <= backward * terms && terms < -none && lower <= x && x <= upper;
  }

  // The most that `worst` may be, with the largest |q_i| of the whole problem.
  SLACKNESS_HOST_DEVICE static Value allowed(const Tolerance& tolerance, const Value& largest) {
    return max(Value(tolerance.absolute), Value(tolerance.relative) * largest);
  }
};

}  // namespace slackness::kernels
