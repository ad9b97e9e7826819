// The check of a single contact's force, from a fresh product of M and x.
#pragma once

#include "kernels/core/tolerance.hpp"
#include "kernels/sets/coulomb_cone.hpp"

namespace slackness::kernels {

// StoppingTest's rules for a certain answer, with this problem's own terms. Sets best_residual.
template <class P, class Value = typename P::Value>
SLACKNESS_HOST_DEVICE MaskOf<Value> check_contact(P& p, const Tolerance& tolerance) {
  const CoulombCone<Value> cone{p.params[0]};
  const auto r = block_of(cone, p.x, 0);
  Value terms = 0;
  Value stiffest = 1;
  const auto v = make_block(cone, [&](int i) {
    Value sum = p.q[i];
    terms += abs(sum);
    stiffest = max(stiffest, p.jacobian(i, i));
    for (int j = 0; j < 3; ++j) {
      sum = multiply_add(p.jacobian(i, j), r[j], sum);
      terms += abs(p.jacobian(i, j) * r[j]);
    }
    return sum;
  });
  const Fit<Value> fit = cone.fit(r, v);
  const Value doubt =
      cone.doubt(Value(5 * kEpsilon<Value>) * terms, terms + abs(r[0]) + abs(r[1]) + abs(r[2]));
  p.best_residual = fit.residual;
  return cone.is_valid() && fit.inside && fit.residual + doubt <= p.tolerance &&
         stiffest * fit.residual <= Value(tolerance.backward()) * terms;
}

}  // namespace slackness::kernels
