// NCP functions and merit functions, applied to the rows of a problem.
#pragma once

#include "kernels/core/problem.hpp"
#include "slackness/ncp.hpp"

namespace slackness::kernels {

template <class Value>
using Phi = ncp::Evaluation<Value>;

// phi(gap, f) for the distance to a bound, which is infinite if there is none.
template <class Function, class Value>
SLACKNESS_HOST_DEVICE Phi<Value> at_bound(const Function& function, const Value& gap,
                                          const Value& f) {
  const auto bounded = gap < Value(kInfinity<Value>);
  if (!any(bounded)) return {f, Value(0), Value(1)};
  const Phi<Value> phi = function(gap, f);
  return {select(bounded, phi.value, f), select(bounded, phi.by_a, Value(0)),
          select(bounded, phi.by_b, Value(1))};
}

// One row of a box-bounded problem as an equation, with its derivatives by x (a) and f (b):
// phi(x - lower, -phi(upper - x, -f)), after Billups.
template <class Function, class Value>
SLACKNESS_HOST_DEVICE Phi<Value> in_box(const Function& function, const Value& above_lower,
                                        const Value& below_upper, const Value& f,
                                        const MaskOf<Value>& fixed) {
  if (!any(below_upper < Value(kInfinity<Value>))) return at_bound(function, above_lower, f);
  const Phi<Value> inner = at_bound(function, below_upper, -f);
  const Phi<Value> outer = at_bound(function, above_lower, -inner.value);
  return {select(fixed, above_lower, outer.value),
          select(fixed, Value(1), multiply_add(outer.by_b, inner.by_a, outer.by_a)),
          select(fixed, Value(0), outer.by_b * inner.by_b)};
}

// The sum of psi(x_i - lower_i, f_i), or NaN if f is not finite. Leaves the derivatives by the two
// arguments in p.diagonal and p.weight.
template <class Function, class P>
SLACKNESS_COMPILED_ONCE SLACKNESS_HOST_DEVICE typename P::Value merit_at(const Function& psi, P& p,
                                                                         typename P::Vector x,
                                                                         typename P::Vector f) {
  typename P::Value merit = 0;
  for (const int i : p.rows()) {
    const auto row = psi(x[i] - p.lower[i], f[i]);
    p.diagonal[i] = row.by_a;
    p.weight[i] = row.by_b;
    merit += row.value;
    taint(merit, f[i]);
  }
  return merit;
}

}  // namespace slackness::kernels
