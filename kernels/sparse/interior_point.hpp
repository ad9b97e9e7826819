// Newton's method on F = z_l - z_u and s z = mu, where each bound has a gap s and a multiplier z:
//
//   (J + diag(z_l / s_l + z_u / s_u)) dx = mu / s_l - mu / s_u - F,   dz = (mu - z ds) / s - z.
//
// Each entry of a step is clipped on its own, short of its bound, so that none holds back the rest.
#pragma once

#include "kernels/sparse/group.hpp"

namespace slackness::kernels {

template <class Value>
class SparseInteriorPoint {
 public:
  using Mask = MaskOf<Value>;

  explicit SparseInteriorPoint(SparseGroup<Value>& group) : g_(group) {
    for (int i = 0; i < g_.n; ++i) {
      const Value margin = min(kMargin / g_.x_weight[i], (g_.ceiling[i] - g_.floor[i]) / 4);
      // Beside a huge bound, rounding would swallow the margin.
      const auto beside = [&](const Value& bound) {
        return select(is_finite(bound) && !is_fixed(i),
                      max(margin, Value(8 * kEpsilon<double>) * abs(bound)), Value(0));
      };
      g_.x[i] = project(g_.x[i], g_.floor[i] + beside(g_.floor[i]),
                        g_.ceiling[i] - beside(g_.ceiling[i]));
      g_.x[i] = project(g_.x[i], g_.floor[i], g_.ceiling[i]);
      if (any(is_finite(g_.upper[i]))) sides_ = 2;
    }
  }

  void start() {
    for (int i = 0; i < g_.n; ++i)
      for_each_bound(i, g_.x, [&](const Bound& bound) {
        bound.z = select(bound.holds, max(bound.sign * g_.weight[i] * g_.f[i], Value(1)), Value(0));
        increment(bound.holds, bounds_);
      });
    now_ = measure(g_.x, g_.f, false);
  }

  void iterate() {
    // Long steps earn a quicker fall. If mu outruns the infeasibility, x jams against its bounds.
    assign(g_.length == 1, fall_, project(fall_ / 2, Value(0.01), Value(0.1)));
    assign(g_.length < 1, fall_, 0.5);
    mu_ = max(fall_ * now_.products / max(bounds_, Value(1)), 0.01 * now_.infeasibility);
    for (int i = 0; i < g_.n; ++i) {
      Value diagonal = 0, rhs = -g_.weight[i] * g_.f[i];
      for_each_bound(i, g_.x, [&](const Bound& bound) {
        bound.reciprocal = select(bound.holds, 1 / bound.gap, Value(0));
        diagonal = multiply_add(bound.z, bound.reciprocal, diagonal);
        rhs = multiply_add(bound.sign * mu_, bound.reciprocal, rhs);
      });
      const Mask fixed = is_fixed(i);
      g_.set_row(i, select(fixed, Value(1), diagonal * g_.x_weight[i]),
                 select(fixed, Value(0), g_.weight[i]), select(fixed, Value(0), rhs));
    }
    g_.solve();
    const Value before = measure(g_.x, g_.f, false).squares;
    g_.search(
        before, g_.rung().halvings, [&](const Value& length) { place(length); },
        [&] { return (now_ = measure(g_.trial, g_.f_trial, true)).squares; });
    for (int i = 0; i < g_.n; ++i)
      for_each_bound(i, g_.x, [&](const Bound& bound) { bound.z = bound.z_trial; });
  }

 private:
  static constexpr double kMargin = 0.1;  // between the start and its bounds

  struct Bound {
    Mask holds;
    Value sign, gap;
    Value &z, &z_trial, &reciprocal;  // the last is of the gap at x
  };

  struct Measures {
    Value squares = 0;  // of both equations' residuals
    Value products = 0, infeasibility = 0;
  };

  Mask is_fixed(int i) const { return g_.lower[i] == g_.upper[i]; }

  template <class Visit>
  void for_each_bound(int i, const Value* x, const Visit& visit) const {
    const auto side = [&](int first, const Value& sign, const Value& bound) {
      const Mask holds = is_finite(bound) && !is_fixed(i);
      visit(Bound{holds, sign, select(holds, sign * g_.x_weight[i] * (x[i] - bound), Value(0)),
                  g_.spare(first)[i], g_.spare(first + 1)[i], g_.spare(first + 2)[i]});
    };
    side(0, 1, g_.lower[i]);
    if (sides_ == 2) side(3, -1, g_.upper[i]);
  }

  void place(const Value& length) const {
    // The share of a gap or a multiplier that a step must leave.
    const Value kept = min(Value(0.1), fall_);
    for (int i = 0; i < g_.n; ++i) {
      const Value x = g_.x[i];
      g_.trial[i] = project(multiply_add(length, g_.step[i], x), x - (1 - kept) * (x - g_.floor[i]),
                            x + (1 - kept) * (g_.ceiling[i] - x));
      for_each_bound(i, g_.x, [&](const Bound& bound) {
        const Value change =
            (mu_ - bound.sign * bound.z * g_.x_weight[i] * g_.step[i]) * bound.reciprocal - bound.z;
        bound.z_trial = select(
            bound.holds, max(multiply_add(length, change, bound.z), kept * bound.z), Value(0));
      });
    }
  }

  Measures measure(const Value* x, const Value* f, bool is_trial) const {
    Measures all;
    for (int i = 0; i < g_.n; ++i) {
      Value excess = select(is_fixed(i), Value(0), g_.weight[i] * f[i]), squares = 0;
      for_each_bound(i, x, [&](const Bound& bound) {
        const Value z = is_trial ? bound.z_trial : bound.z;
        const Value miss = select(bound.holds, bound.gap * z - mu_, Value(0));
        excess -= bound.sign * z;
        squares = multiply_add(miss, miss, squares);
        all.products += bound.gap * z;
      });
      taint(squares, f[i]);
      all.squares += multiply_add(excess, excess, squares);
      all.infeasibility = max(all.infeasibility, abs(excess));
    }
    return all;
  }

  SparseGroup<Value>& g_;
  int sides_ = 1;
  Value bounds_ = 0, mu_ = 0, fall_ = 1;
  Measures now_;
};

}  // namespace slackness::kernels
