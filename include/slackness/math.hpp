// Mathematics for every scalar type that a functor meets: numbers here, vector lanes in lanes.hpp
// and dual numbers in dual.hpp. Write slackness::pow(x, y), or `using namespace slackness::math`.
#pragma once

#include <cmath>
#include <concepts>
#include <type_traits>

#include "slackness/span.hpp"

// The smooth functions of one argument. Each scalar type defines them all through this list.
// clang-format off
#define SLACKNESS_UNARY_FUNCTIONS(APPLY)                                            \
  APPLY(sqrt) APPLY(exp) APPLY(expm1) APPLY(log) APPLY(log1p) APPLY(sin) APPLY(cos) \
  APPLY(tan) APPLY(asin) APPLY(acos) APPLY(atan) APPLY(sinh) APPLY(cosh) APPLY(tanh)
// clang-format on

namespace slackness {
namespace detail {

template <class T>
concept Number = std::is_arithmetic_v<T>;

}  // namespace detail

inline namespace math {

#define SLACKNESS_DEFINE(name)        \
  template <std::floating_point T>    \
  SLACKNESS_HOST_DEVICE T name(T x) { \
    return std::name(x);              \
  }
SLACKNESS_UNARY_FUNCTIONS(SLACKNESS_DEFINE)
SLACKNESS_DEFINE(abs)
#undef SLACKNESS_DEFINE

// The branch-free `condition ? a : b`. Lanes may disagree on a condition, so `if` does not compile.
template <detail::Number A, detail::Number B>
SLACKNESS_HOST_DEVICE std::common_type_t<A, B> select(bool condition, A a, B b) {
  using T = std::common_type_t<A, B>;
  return condition ? static_cast<T>(a) : static_cast<T>(b);
}

template <detail::Number A, detail::Number B>
SLACKNESS_HOST_DEVICE std::common_type_t<A, B> min(A a, B b) {
  return select(b < a, b, a);
}

template <detail::Number A, detail::Number B>
SLACKNESS_HOST_DEVICE std::common_type_t<A, B> max(A a, B b) {
  return select(a < b, b, a);
}

template <detail::Number A, std::floating_point B>
SLACKNESS_HOST_DEVICE std::common_type_t<A, B> pow(A base, B exponent) {
  using T = std::common_type_t<A, B>;
  return std::pow(static_cast<T>(base), static_cast<T>(exponent));
}

template <detail::Number A, detail::Number B>
  requires std::floating_point<std::common_type_t<A, B>>
SLACKNESS_HOST_DEVICE std::common_type_t<A, B> atan2(A y, B x) {
  using T = std::common_type_t<A, B>;
  return std::atan2(static_cast<T>(y), static_cast<T>(x));
}

// Whole powers are products, for every scalar type.
template <class T, std::integral Exponent>
  requires(!std::integral<T>)
SLACKNESS_HOST_DEVICE T pow(const T& base, Exponent exponent) {
  T power = 1;
  T square = base;
  for (Exponent rest = exponent; rest != 0; rest /= 2) {
    if (rest % 2 != 0) power = power * square;
    square = square * square;
  }
  return exponent > 0 ? power : T(1) / power;
}

}  // namespace math
}  // namespace slackness
