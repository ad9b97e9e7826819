// The kernels compute on a Value: a number, or a Pack with one problem per lane. This file gives
// numbers the few operations that a Pack has beyond slackness/math.hpp.
#pragma once

#include <cfloat>
#include <cmath>
#include <concepts>
#include <type_traits>

#include "slackness/math.hpp"

// The CPU engines inline a method whole, but for the large pieces that it uses more than once.
// nvcc inlines everything, so it is told which pieces are not worth it.
#ifdef __CUDACC__
#define SLACKNESS_COMPILED_ONCE
#define SLACKNESS_RARE __noinline__
#else
#define SLACKNESS_RARE
#define SLACKNESS_COMPILED_ONCE [[gnu::noinline]] SLACKNESS_FLATTEN
#endif

// An array that is indexed only by fully unrolled loops stays in registers. nvcc needs no telling,
// and the sanitizers would take minutes over it.
#if defined(__CUDACC__) || defined(SLACKNESS_NO_FLATTEN)
#define SLACKNESS_UNROLLED
#else
#define SLACKNESS_UNROLLED _Pragma("GCC unroll 32")
#endif

// Precedes a template that runs on the host or on the device, whichever its argument does.
#ifdef __NVCC__
#define SLACKNESS_EITHER_SIDE _Pragma("nv_exec_check_disable")
#else
#define SLACKNESS_EITHER_SIDE
#endif

namespace slackness::kernels {

template <class Value>
struct RealOfValue {
  using Type = typename Value::Real;
};
template <std::floating_point Value>
struct RealOfValue<Value> {
  using Type = Value;
};

template <class Value>
using RealOf = typename RealOfValue<Value>::Type;
template <class Value>
using MaskOf = decltype(Value() < Value());

template <class Value>
inline constexpr bool kIsDouble = std::is_same_v<RealOf<Value>, double>;
template <class Value>
inline constexpr RealOf<Value> kEpsilon = kIsDouble<Value> ? DBL_EPSILON : FLT_EPSILON;
template <class Value>
inline constexpr RealOf<Value> kInfinity = INFINITY;

SLACKNESS_HOST_DEVICE inline bool any(bool mask) { return mask; }

// a b + c, fused where the hardware can.
template <std::floating_point Real>
SLACKNESS_HOST_DEVICE Real multiply_add(Real a, Real b, Real c) {
  return a * b + c;
}

// Good to a few roundings, for a positive, finite x.
template <std::floating_point Real>
SLACKNESS_HOST_DEVICE Real reciprocal_sqrt(Real x) {
  return 1 / sqrt(x);
}

template <class Value>
SLACKNESS_HOST_DEVICE MaskOf<Value> is_finite(const Value& value) {
  return abs(value) < Value(kInfinity<Value>);
}

// Adds 0 to `total` if `value` is finite, and makes it NaN if not. `max` would lose a NaN.
template <class Value>
SLACKNESS_HOST_DEVICE void taint(Value& total, const Value& value) {
  total = multiply_add(value, Value(0), total);
}

template <class Value>
SLACKNESS_HOST_DEVICE void assign(const MaskOf<Value>& where, Value& target,
                                  const std::type_identity_t<Value>& value) {
  if constexpr (std::is_floating_point_v<Value>) {
    if (where) target = value;
  } else {
    target = select(where, value, target);
  }
}

template <class Value>
SLACKNESS_HOST_DEVICE void increment(const MaskOf<Value>& where, Value& counter) {
  assign(where, counter, counter + 1);
}

}  // namespace slackness::kernels
