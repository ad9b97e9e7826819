// Dual numbers: a value with its derivatives in N directions. They give a functor its Jacobian.
#pragma once

#include <cstddef>
#include <type_traits>

#include "slackness/lanes.hpp"
#include "slackness/math.hpp"

namespace slackness {
inline namespace math {

template <class T, int N>
struct Dual {
  T value;
  T derivatives[N];

  Dual() = default;
  template <class Constant>
    requires(detail::Number<Constant> || std::is_same_v<Constant, T>)
  SLACKNESS_HOST_DEVICE Dual(const Constant& constant) : value(static_cast<T>(constant)) {
    for (T& derivative : derivatives) derivative = 0;
  }

  // The chain rule, for g(*this) = `result` with g' = `slope`.
  SLACKNESS_HOST_DEVICE Dual chain(const T& result, const T& slope) const {
    Dual out;
    out.value = result;
    for (int k = 0; k < N; ++k) out.derivatives[k] = slope * derivatives[k];
    return out;
  }

  // The same for g(*this, other).
  SLACKNESS_HOST_DEVICE Dual chain(const T& result, const T& slope, const Dual& other,
                                   const T& other_slope) const {
    Dual out = chain(result, slope);
    for (int k = 0; k < N; ++k) out.derivatives[k] += other_slope * other.derivatives[k];
    return out;
  }

  SLACKNESS_HOST_DEVICE friend Dual operator+(const Dual& a) { return a; }
  SLACKNESS_HOST_DEVICE friend Dual operator-(const Dual& a) { return a.chain(-a.value, -1); }
  SLACKNESS_HOST_DEVICE friend Dual operator+(const Dual& a, const Dual& b) {
    return a.chain(a.value + b.value, 1, b, 1);
  }
  SLACKNESS_HOST_DEVICE friend Dual operator-(const Dual& a, const Dual& b) {
    return a.chain(a.value - b.value, 1, b, -1);
  }
  SLACKNESS_HOST_DEVICE friend Dual operator*(const Dual& a, const Dual& b) {
    return a.chain(a.value * b.value, b.value, b, a.value);
  }
  SLACKNESS_HOST_DEVICE friend Dual operator/(const Dual& a, const Dual& b) {
    const T quotient = a.value / b.value;
    const T inverse = 1 / b.value;
    return a.chain(quotient, inverse, b, -quotient * inverse);
  }

  // A constant factor is common, and the compiler may not drop a product with its zero derivative.
  template <detail::Number C>
  SLACKNESS_HOST_DEVICE friend Dual operator*(const Dual& a, C factor) {
    return a.chain(a.value * static_cast<T>(factor), static_cast<T>(factor));
  }
  template <detail::Number C>
  SLACKNESS_HOST_DEVICE friend Dual operator*(C factor, const Dual& a) {
    return a * factor;
  }

#define SLACKNESS_DEFINE(op)                                    \
  template <class Other>                                        \
  SLACKNESS_HOST_DEVICE Dual& operator op##=(const Other & b) { \
    return *this = *this op b;                                  \
  }
  SLACKNESS_DEFINE(+)
  SLACKNESS_DEFINE(-)
  SLACKNESS_DEFINE(*)
  SLACKNESS_DEFINE(/)
#undef SLACKNESS_DEFINE

#define SLACKNESS_DEFINE(op)                                                    \
  SLACKNESS_HOST_DEVICE friend auto operator op(const Dual& a, const Dual& b) { \
    return a.value op b.value;                                                  \
  }
  SLACKNESS_DEFINE(<)
  SLACKNESS_DEFINE(<=)
  SLACKNESS_DEFINE(>)
  SLACKNESS_DEFINE(>=)
#undef SLACKNESS_DEFINE
  using Mask = decltype(T() < T());
  SLACKNESS_HOST_DEVICE friend Mask operator==(const Dual& a, const Dual& b) {
    return a.value == b.value;
  }
  SLACKNESS_HOST_DEVICE friend Mask operator!=(const Dual& a, const Dual& b) {
    return a.value != b.value;
  }
  SLACKNESS_NOT_A_NUMBER(SLACKNESS_HOST_DEVICE, Dual)
};

}  // namespace math

namespace detail {

template <class T>
inline constexpr bool kIsDual = false;
template <class T, int N>
inline constexpr bool kIsDual<Dual<T, N>> = true;

// A dual number with another, or with a constant.
template <class A, class B>
concept DualOperands = kIsDual<std::common_type_t<A, B>>;

// In the library, where a user's -ffast-math cannot assume that there is nothing to do.
void zero_unless_finite(double* values, std::size_t count);
void zero_unless_finite(float* values, std::size_t count);

// An infinite slope, as of sqrt at 0, counts as 0. Otherwise it would turn every derivative that is
// 0 into NaN, and a model could not be solved from its boundary.
template <class T>
SLACKNESS_HOST_DEVICE T finite_slope(const T& slope) {
#if __FINITE_MATH_ONLY__ && !defined(__CUDACC__)
  T kept = slope;
  if constexpr (std::is_floating_point_v<T>) zero_unless_finite(&kept, 1);
  if constexpr (kIsLanes<T>) zero_unless_finite(kept.data(), sizeof kept / sizeof *kept.data());
  return kept;
#else
  return select(slope * 0 == 0, slope, 0);
#endif
}

}  // namespace detail

inline namespace math {

template <class Mask, class A, class B>
  requires detail::DualOperands<A, B>
SLACKNESS_HOST_DEVICE std::common_type_t<A, B> select(const Mask& condition, const A& a,
                                                      const B& b) {
  std::common_type_t<A, B> chosen = a;
  const std::common_type_t<A, B> other = b;
  chosen.value = select(condition, chosen.value, other.value);
  int k = 0;
  for (auto& derivative : chosen.derivatives)
    derivative = select(condition, derivative, other.derivatives[k++]);
  return chosen;
}

template <class A, class B>
  requires detail::DualOperands<A, B>
SLACKNESS_HOST_DEVICE std::common_type_t<A, B> min(const A& a, const B& b) {
  return select(b < a, b, a);
}

template <class A, class B>
  requires detail::DualOperands<A, B>
SLACKNESS_HOST_DEVICE std::common_type_t<A, B> max(const A& a, const B& b) {
  return select(a < b, b, a);
}

// Each slope is written in terms of the argument x and the result y.
#define SLACKNESS_DEFINE(name, slope)                             \
  template <class T, int N>                                       \
  SLACKNESS_HOST_DEVICE Dual<T, N> name(const Dual<T, N>& dual) { \
    const T& x = dual.value;                                      \
    const T y = name(x);                                          \
    return dual.chain(y, detail::finite_slope<T>(slope));         \
  }
SLACKNESS_DEFINE(abs, select(x < 0, T(-1), T(1)))
SLACKNESS_DEFINE(sqrt, 1 / (2 * y))
SLACKNESS_DEFINE(exp, y)
SLACKNESS_DEFINE(expm1, exp(x))
SLACKNESS_DEFINE(log, 1 / x)
SLACKNESS_DEFINE(log1p, 1 / (1 + x))
SLACKNESS_DEFINE(sin, cos(x))
SLACKNESS_DEFINE(cos, -sin(x))
SLACKNESS_DEFINE(tan, 1 + y * y)
SLACKNESS_DEFINE(asin, 1 / sqrt((1 - x) * (1 + x)))
SLACKNESS_DEFINE(acos, -1 / sqrt((1 - x) * (1 + x)))
SLACKNESS_DEFINE(atan, 1 / (1 + x * x))
SLACKNESS_DEFINE(sinh, cosh(x))
SLACKNESS_DEFINE(cosh, sinh(x))
SLACKNESS_DEFINE(tanh, 1 - y * y)
#undef SLACKNESS_DEFINE

template <class A, class B>
  requires(detail::DualOperands<A, B> && !std::integral<B>)
SLACKNESS_HOST_DEVICE std::common_type_t<A, B> pow(const A& base, const B& exponent) {
  const std::common_type_t<A, B> x = base;
  const std::common_type_t<A, B> p = exponent;
  using T = decltype(x.value);
  const T y = pow(x.value, p.value);
  // p y / x saves a second power, but is 0/0 at x = 0, where only p = 1 has a finite nonzero slope.
  const T slope =
      select(x.value == 0 && p.value == 1, T(1), detail::finite_slope<T>(p.value * y / x.value));
  if constexpr (detail::kIsDual<B>)
    return x.chain(y, slope, p, detail::finite_slope<T>(y * log(x.value)));
  else
    return x.chain(y, slope);
}

template <class A, class B>
  requires detail::DualOperands<A, B>
SLACKNESS_HOST_DEVICE std::common_type_t<A, B> atan2(const A& up, const B& across) {
  const std::common_type_t<A, B> y = up;
  const std::common_type_t<A, B> x = across;
  using T = decltype(x.value);
  const T inverse = detail::finite_slope<T>(1 / (x.value * x.value + y.value * y.value));
  return y.chain(atan2(y.value, x.value), x.value * inverse, x, -y.value * inverse);
}

}  // namespace math
}  // namespace slackness
