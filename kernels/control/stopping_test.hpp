// The last step of every round: remember the best point, and decide which runs are over.
#pragma once

#include "kernels/core/problem.hpp"
#include "kernels/sets/box.hpp"
#include "kernels/sets/coulomb_cone.hpp"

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
    Value largest_mu = 0;
    for (const int c : p.share(p.contacts())) {
      const Triple<Value> r = triple_of<Value>(p.x, c);
      const Value length = r.tangential();
      const Value mu = p.params[c];
      residual = max(residual, contact_residual(r, length, triple_of<Value>(p.f, c), mu));
      size += abs(r.n) + abs(r.t1) + abs(r.t2);
      inside = inside && is_surely_in_cone(r, length, mu);
      largest_mu = max(largest_mu, mu);
    }
    for (const int i : p.bounded_rows()) {
      residual = max(residual, row_residual(p.x[i], p.f[i], p.lower[i], p.upper[i]));
      size += abs(p.x[i]);
      taint(f_taint, p.f[i]);
      inside = inside && p.lower[i] <= p.x[i] && p.x[i] <= p.upper[i];
    }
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
      Value rounding = Value(p.n + 2) * Value(kEpsilon<Value>) * terms;
      if (p.contacts() > 0) rounding = contact_doubt(rounding, size + terms, p.largest(largest_mu));
      p.end(converged && p.all(inside) && residual + rounding <= p.tolerance, Ending::certain);
    }
    p.end(converged, Ending::converged);
    p.end(!finite || residual <= Value(enough) || p.iterations >= p.budget, Ending::stopped);
  }
};

}  // namespace slackness::kernels
