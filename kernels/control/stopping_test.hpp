// The last step of every round: remember the best point, and decide which runs are over.
#pragma once

#include "kernels/core/problem.hpp"
#include "kernels/sets/table.hpp"

namespace slackness::kernels {

struct StoppingTest {
  // The share of the tolerance to aim for. It is below 1 after an answer has failed verification.
  double aim = 1;
  bool heeds_tolerance = true;
  double enough = -1;  // a residual that ends the run without being an answer

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(P& p) const {
    using Value = typename P::Value;
    Value residual = 0;
    Value size = 0;  // the 1-norm of x, or NaN if x or f is not finite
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
    residual = select(is_finite(size), p.largest(residual), Value(kInfinity<Value>));
    const auto finite = is_finite(residual);

    const auto eligible = !p.provisional || p.iterations >= p.budget;
    const auto improved = p.running() && eligible && residual < p.best_residual;
    assign(improved, p.best_residual, residual);
    for (const int i : p.rows()) assign(improved, p.best[i], p.x[i]);

    const auto converged =
        typename P::Mask(heeds_tolerance) && eligible && residual <= p.tolerance * Value(aim);
    if (p.affine) {
      // Twice the worst rounding error of Mx + q: once for us, and once for whoever checks.
      const Value terms = multiply_add(p.largest_m, size, p.largest_q) + p.tolerance;
      const Value rounding = Value(p.n + 2) * Value(kEpsilon<Value>) * terms;
      Value doubt = rounding;
      for_each_cone<Value>(p, [&](const auto& cone, int) {
        doubt = max(doubt, cone.doubt(rounding, size + terms));
      });
      if (p.cone_rows() > 0) doubt = p.largest(doubt);
      p.end(converged && p.all(inside) && residual + doubt <= p.tolerance, Ending::certain);
    }
    p.end(converged, Ending::converged);
    p.end(!finite || residual <= Value(enough) || p.iterations >= p.budget, Ending::stopped);
  }
};

}  // namespace slackness::kernels
