// NCP functions: phi(a, b) = 0 exactly when a >= 0, b >= 0 and ab = 0.
//
// All of them have the sign of min(a, b), so Fischer-Burmeister is a + b - sqrt(a^2 + b^2) here.
// None cancels, and none overflows unless its value does.
#pragma once

#include "kernels/value.hpp"

namespace slackness::kernels {

// A value with an element of its generalized gradient.
template <class Value>
struct Phi {
  Value value;
  Value by_a;
  Value by_b;
};

struct Minimum {
  template <class Value>
  SLACKNESS_HOST_DEVICE Phi<Value> operator()(const Value& a, const Value& b) const {
    const Value by_a = select(a <= b, Value(1), Value(0));
    return {select(a <= b, a, b), by_a, 1 - by_a};
  }
};

// The two arguments in order of magnitude. In these terms a norm is |large| + excess, and
// phi = (small - excess) + (large - |large|) subtracts no two nearly equal numbers.
template <class Value>
struct ByMagnitude {
  MaskOf<Value> a_is_large;
  Value large;
  Value small;

  SLACKNESS_HOST_DEVICE ByMagnitude(const Value& a, const Value& b)
      : a_is_large(abs(a) >= abs(b)),
        large(select(a_is_large, a, b)),
        small(select(a_is_large, b, a)) {}

  // `shortfall` is 1 - |d norm / d large|, and `norm_by_small` is d norm / d small.
  SLACKNESS_HOST_DEVICE Phi<Value> phi(const Value& excess, const Value& shortfall,
                                       const Value& norm_by_small) const {
    const Value by_large = select(large > 0, shortfall, 2 - shortfall);
    const Value by_small = 1 - norm_by_small;
    const Value negative_part = min(large, Value(0));
    return {((small + negative_part) - excess) + negative_part,
            select(a_is_large, by_large, by_small), select(a_is_large, by_small, by_large)};
  }
};

struct FischerBurmeister {
  template <class Value>
  SLACKNESS_HOST_DEVICE Phi<Value> operator()(const Value& a, const Value& b) const {
    const ByMagnitude<Value> sorted(a, b);
    // A power of two keeps the squares in range, and costs no division.
    constexpr RealOf<Value> kHuge = kIsDouble<Value> ? 0x1p400 : 0x1p50;
    constexpr RealOf<Value> kShift = kIsDouble<Value> ? 0x1p700 : 0x1p100;
    const Value size = abs(sorted.large);
    const Value scale = select(size > Value(kHuge), Value(1 / kShift),
                               select(size < Value(1 / kHuge), Value(kShift), Value(1)));
    // At the origin, take the gradient that holds along a = b > 0.
    const auto origin = size == 0;
    const Value large = select(origin, Value(1), size * scale);
    const Value small = select(origin, Value(1), sorted.small * scale);
    const Value norm = sqrt(multiply_add(large, large, small * small));
    const Value shared = small / (norm * (norm + large));
    const Value shortfall = shared * small;
    Phi<Value> phi = sorted.phi(shared * norm * sorted.small, shortfall, shared * (norm + large));
    assign(origin, phi.by_a, phi.by_b);
    return phi;
  }
};

// Chen, Chen and Kanzow: weight * FB(a, b) + (1 - weight) max(a, 0) max(b, 0).
struct PenalizedFischerBurmeister {
  double weight = 0.8;

  template <class Value>
  SLACKNESS_HOST_DEVICE Phi<Value> operator()(const Value& a, const Value& b) const {
    const Phi<Value> plain = FischerBurmeister{}(a, b);
    const Value share(weight);
    const Value penalty = select(a > 0 && b > 0, Value(1 - weight), Value(0));
    return {multiply_add(share, plain.value, penalty * a * b),
            multiply_add(share, plain.by_a, penalty * b),
            multiply_add(share, plain.by_b, penalty * a)};
  }
};

// a + b - (|a|^p + |b|^p)^(1/p), for p > 1.
struct PNormFischerBurmeister {
  double p = 2;

  template <class Value>
  SLACKNESS_HOST_DEVICE Phi<Value> operator()(const Value& a, const Value& b) const {
    const ByMagnitude<Value> sorted(a, b);
    const Value size = abs(sorted.large);
    const auto origin = size == 0;
    const Value ratio = select(origin, Value(1), abs(sorted.small) / size);
    const Value ratio_power = pow(ratio, Value(p - 1));
    const Value log_growth = log1p(ratio_power * ratio) * Value(1 / p);  // log(norm / size)
    const Value shortfall = -expm1(log_growth * Value(1 - p));
    const Value slope = ratio_power * (1 - shortfall);
    Phi<Value> phi =
        sorted.phi(size * expm1(log_growth), shortfall, select(sorted.small < 0, -slope, slope));
    assign(origin, phi.by_a, phi.by_b);
    return phi;
  }
};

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

}  // namespace slackness::kernels
