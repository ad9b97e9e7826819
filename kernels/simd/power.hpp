// pow for lanes of doubles. xsimd's exp and log are long chains with many special cases; these
// leave the special cases to the caller, and are short enough for several calls to overlap.
#pragma once

#include <cstdint>
#include <numbers>

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

// The sum of coefficient(First + k) x^k for k below Count, by Estrin's scheme.
template <int First, int Count, class Value, class Coefficient>
[[gnu::always_inline]] inline Value polynomial(const Value& x, Coefficient coefficient) {
  if constexpr (Count == 1) {
    constexpr double kValue = coefficient(First);
    return Value(kValue);
  } else {
    constexpr int kLow = Count > 8 ? 8 : Count > 4 ? 4 : Count > 2 ? 2 : 1;
    Value power = x;
    for (int degree = 1; degree < kLow; degree *= 2) power *= power;
    return multiply_add(polynomial<First + kLow, Count - kLow>(x, coefficient), power,
                        polynomial<First, kLow>(x, coefficient));
  }
}

// For a positive, normal, finite x.
template <class Value>
[[gnu::always_inline]] inline Value plain_log(const Value& x) {
  using Bits = typename Value::Bits;
  using Vector = typename Value::Vector;
  constexpr std::uint64_t kOne = 0x3FF0000000000000;
  constexpr std::uint64_t kRootOfHalf = 0x3FE6A09E667F3BCD;
  constexpr std::uint64_t kTwoTo52 = 0x4330000000000000;
  // x = 2^exponent m, with m within a factor of sqrt 2 of 1.
  const Bits shifted = reinterpret_cast<Bits>(x.lanes) + (kOne - kRootOfHalf);
  Value exponent;
  Value m;
  exponent.lanes = reinterpret_cast<Vector>(shifted >> 52U | kTwoTo52) - (0x1p52 + 1023);
  m.lanes = reinterpret_cast<Vector>((shifted & ((std::uint64_t{1} << 52U) - 1)) + kRootOfHalf);
  const Value s = (m - 1) / (m + 1);  // log m = 2 atanh s
  const Value tail = polynomial<1, 10>(s * s, [](int k) { return 2.0 / (2 * k + 1); });
  return multiply_add(s * (s * s), tail, multiply_add(exponent, Value(std::numbers::ln2), s + s));
}

inline constexpr double kLargestPlainExponent = 700;

template <class Value>
[[gnu::always_inline]] inline Value plain_exp(const Value& t) {
  using Bits = typename Value::Bits;
  constexpr double kRounder = 0x1.8p52;  // a sum with it has a whole number in its last bits
  constexpr double kLn2High = 0x1.62e42feep-1;
  constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
  const Value rounded = multiply_add(t, Value(std::numbers::log2e), Value(kRounder));
  const Value halvings = Value(kRounder) - rounded;
  const Value r =
      multiply_add(halvings, Value(kLn2Low), multiply_add(halvings, Value(kLn2High), t));
  const Value tail = polynomial<2, 12>(r, [](int k) {
    double factorial = 1;
    for (; k > 1; --k) factorial *= k;
    return 1 / factorial;
  });
  Value power = multiply_add(r * r, tail, r) + 1;
  power.lanes = reinterpret_cast<typename Value::Vector>(
      reinterpret_cast<Bits>(power.lanes) + (reinterpret_cast<Bits>(rounded.lanes) << 52U));
  return power;
}

}  // namespace slackness::kernels
