// The last step of every round: remember the best point, and decide which runs are over.
//
// The residual mixes the units of x and F, so in tiny units a wrong point is within the tolerance,
// and in large ones the right point is not. A run therefore also needs a small backward error to
// end, and points rank by their Grade before their residual.
#pragma once

#include "kernels/control/backward_error.hpp"
#include "kernels/core/problem.hpp"
#include "kernels/core/tolerance.hpp"
#include "kernels/sets/table.hpp"

namespace slackness::kernels {

struct StoppingTest {
  // The share of the tolerance to aim for. It is below 1 after an answer has failed verification.
  double aim = 1;
  bool heeds_tolerance = true;
  double enough = -1;        // a residual that ends the run without being an answer
  bool has_jacobian = true;  // of a nonlinear F; without one, only the residual counts
  Tolerance tolerance{};
  // Its points are a little off their bounds, which is a lot where F hardly changes with x. So
  // under the relative tolerance, they also get the steps of kGrace to be as close in x's own
  // units.
  bool is_interior = false;

  // Each point must be seen once, so `where` leaves out the lanes that a refill has not changed.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(P& p, const typename P::Mask& where = true) const {
    using Value = typename P::Value;
    const auto live = where && p.running();
    const Point<Value> point = measure(p);
    assign(live && !is_finite(p.best_residual), p.first_size, point.size);

    const auto eligible = live && (!p.provisional || p.iterations >= p.budget);
    const Value grade = grade_of(p, point, eligible && typename P::Mask(heeds_tolerance));
    const auto improved = eligible && (grade > p.best_grade ||
                                       (grade == p.best_grade && point.residual < p.best_residual));
    assign(improved, p.best_grade, grade);
    assign(improved, p.best_residual, point.residual);
    for (const int i : p.rows()) assign(improved, p.best[i], p.x[i]);

    const auto accurate = grade == P::code(Grade::accurate);
    if (p.affine) p.end(accurate && is_certain(p, point), Ending::certain);
    const auto over = live && (!is_finite(point.residual) || point.residual <= Value(enough) ||
                               p.iterations >= p.budget);
    const auto warm = p.iterations == 0 && point.size > 0;
    // Where no row can vanish, one that lags is in tiny units, and has to be settled too.
    const auto may_lag = typename P::Mask(!p.affine || p.cone_rows() > 0) || p.smallest_q == 0;
    const auto good_enough = live && may_lag && p.best_grade == P::code(Grade::normwise) &&
                             (over || warm || p.grace > Value(kGrace));
    p.end(accurate || good_enough, Ending::converged);
    p.end(over, Ending::stopped);
  }

 private:
  // A row whose terms all vanish at the solution never gets a small share of them. It looks like a
  // row in tiny units, which Newton's method settles in this many steps.
  static constexpr int kGrace = 4;
  // A start gets no such steps, so its normwise error must be this few roundings, as after them.
  // And an affine row can vanish only if its q does.
  static constexpr double kSettled = 4;
  // The backward error, in roundings, that a stable solve reaches.
  static constexpr double kFloor = 256;

  template <class Value>
  struct Point {
    Value residual;  // infinite if x or F is not finite
    Value size;      // the 1-norm of x
    MaskOf<Value> inside;
  };

  template <class P, class Value = typename P::Value>
  SLACKNESS_HOST_DEVICE static Point<Value> measure(const P& p) {
    Value residual = 0;
    Value size = 0;
    Value f_taint = 0;
    typename P::Mask inside = true;
    for_each_set<Value>(p, [&](const auto& set, int first) {
      const auto x = block_of(set, p.x, first), f = block_of(set, p.f, first);
      const Fit<Value> fit = set.fit(x, f);
      residual = max(residual, fit.residual);
      size += sum_over(set, [&](int r) { return abs(x[r]); });
      taint(f_taint, sum_over(set, [&](int r) { return f[r]; }));
      inside = inside && fit.inside;
    });
    size = p.sum(size + f_taint);
    return {select(is_finite(size), p.largest(residual), Value(kInfinity<Value>)), size,
            p.all(inside)};
  }

  template <class P, class Value = typename P::Value>
  SLACKNESS_HOST_DEVICE Value grade_of(P& p, const Point<Value>& point,
                                       const typename P::Mask& where) const {
    using Mask = typename P::Mask;
    const Value backward(tolerance.backward());
    Mask within = where && point.residual <= p.tolerance * Value(aim);
    // r_i <= max(1, s_i) residual and t_i >= |q_i|, which nearly always settles it.
    Mask accurate =
        within && (Mask(!p.affine && !has_jacobian) ||
                   point.residual * max(p.largest_m, Value(1)) <= backward * p.smallest_q);
    Value grade = select(accurate, P::code(Grade::accurate), P::code(Grade::rough));
    if (!p.affine && !has_jacobian) return grade;
    if (!p.affine && any(within)) {
      accurate = accurate || (within && is_clearly_accurate(p, backward));
      assign(accurate, grade, P::code(Grade::accurate));
    }

    // Iterates that run off to infinity also have a small backward error, but F stays large.
    const Value near =
        multiply_add(Value(max(tolerance.relative, kIsDouble<Value> ? 1e-8 : 3e-4)), p.largest_q,
                     Value(p.cone_rows() > 0 ? kFloor * kEpsilon<Value> : 0) * point.size);
    const Mask open = where && !accurate && is_finite(point.residual) &&
                      (within || (p.affine ? point.residual <= near
                                           : p.grace > 0 || Mask(tolerance.relative > 0)));
    if (!any(open)) return grade;

    const BackwardError<Value> error = backward_error(p.bare());
    const Value relative(tolerance.relative * aim);
    const Mask small_f = !Mask(p.affine) || error.residual <= Value(1e-3) * p.largest_q;
    within =
        open && (within || (relative > 0 && (p.affine ? error.residual <= relative * p.largest_q
                                                      : error.componentwise <= relative)));
    // Where the solution is 0, all terms vanish together.
    const Mask collapsed =
        point.size <= backward * p.first_size && p.first_size > 0 && p.largest_q == 0;
    const Value at_start =
        select(!Mask(p.affine) || p.smallest_q == 0, Value(kSettled * kEpsilon<Value>), Value(0));
    const Value allowed = select(p.iterations == 0, at_start, backward);
    assign(within && (error.normwise <= allowed || collapsed), grade, P::code(Grade::normwise));
    assign(open && small_f && error.componentwise <= Value(kFloor * kEpsilon<Value>), grade,
           P::code(Grade::at_floor));
    Mask settled = within && error.componentwise <= backward;
    if (is_interior)
      settled = settled && point.residual <= max(p.tolerance, relative * p.largest_q);
    assign(settled, grade, P::code(Grade::accurate));
    increment(open && (within || p.grace > 0), p.grace);
    return grade;
  }

  // From the diagonal of a nonlinear F's Jacobian alone, since t_i >= |J_ii x_i|.
  template <class P, class Value>
  SLACKNESS_HOST_DEVICE static typename P::Mask is_clearly_accurate(const P& p,
                                                                    const Value& backward) {
    typename P::Mask accurate = true;
    for (const int i : p.rows()) {
      const Value most = backward * abs(p.jacobian(i, i) * p.x[i]);
      accurate = accurate && (p.f[i] <= most || p.x[i] == p.lower[i]) &&
                 (-p.f[i] <= most || p.x[i] == p.upper[i]);
    }
    return p.all(accurate);
  }

  // Whether an affine residual is within the tolerance by twice the worst rounding error of Mx + q:
  // once for us, and once for whoever checks.
  template <class P, class Value = typename P::Value>
  SLACKNESS_HOST_DEVICE static typename P::Mask is_certain(const P& p, const Point<Value>& point) {
    const Value terms = multiply_add(p.largest_m, point.size, p.largest_q) + p.tolerance;
    const Value rounding = Value(p.n + 2) * Value(kEpsilon<Value>) * terms;
    Value doubt = rounding;
    for_each_cone<Value>(p, [&](const auto& cone, int) {
      doubt = max(doubt, cone.doubt(rounding, point.size + terms));
    });
    if (p.cone_rows() > 0) doubt = p.largest(doubt);
    return point.inside && point.residual + doubt <= p.tolerance;
  }
};

}  // namespace slackness::kernels
