// Turns the usual mistakes in a functor into one short error each.
//
// A functor is compiled for some ten scalar types, and each would list every overload that it does
// not match. So those types do convert, and all conversions end in the same static_assert.
#pragma once

#include <concepts>
#include <type_traits>

#include "slackness/math.hpp"

namespace slackness::detail {

template <class Number>
SLACKNESS_HOST_DEVICE Number plain_number() {
  static_assert(sizeof(Number) == 0,
                "T is not a plain number: write slackness::exp for std::exp, and the same for log, "
                "sqrt, pow, abs, min, max and the trigonometric functions");
  return {};
}

template <class Bool>
SLACKNESS_HOST_DEVICE Bool plain_condition() {
  static_assert(sizeof(Bool) == 0,
                "a functor cannot branch on a value, since T holds several problems: write "
                "slackness::select(condition, a, b), slackness::min or slackness::max");
  return {};
}

template <class T>
concept ScalarType = requires { typename T::IsScalarType; };

}  // namespace slackness::detail

// With conversions both ways, these would be ambiguous.
template <slackness::detail::ScalarType T>
struct std::common_type<T, long double> {  // NOLINT(bugprone-std-namespace-modification)
  using type = T;
};
template <slackness::detail::ScalarType T>
struct std::common_type<long double, T> {  // NOLINT(bugprone-std-namespace-modification)
  using type = T;
};

// So would the built-in operators, unless ours match a plain number exactly.
#define SLACKNESS_WITH_NUMBERS(WHERE, Type, op)           \
  template <detail::Number Plain>                         \
  WHERE friend auto operator op(const Type& a, Plain b) { \
    return a op Type(b);                                  \
  }                                                       \
  template <detail::Number Plain>                         \
  WHERE friend auto operator op(Plain a, const Type& b) { \
    return Type(a) op b;                                  \
  }

// Members of a scalar type, which has its own product with a number. <cmath> has every function
// for long double, so that one conversion is enough.
#define SLACKNESS_NOT_A_NUMBER(WHERE, Type)   \
  using IsScalarType = void;                  \
  template <std::same_as<long double> Number> \
  WHERE operator Number() const {             \
    return detail::plain_number<Number>();    \
  }                                           \
  SLACKNESS_WITH_NUMBERS(WHERE, Type, +)      \
  SLACKNESS_WITH_NUMBERS(WHERE, Type, -)      \
  SLACKNESS_WITH_NUMBERS(WHERE, Type, /)      \
  SLACKNESS_WITH_NUMBERS(WHERE, Type, <)      \
  SLACKNESS_WITH_NUMBERS(WHERE, Type, <=)     \
  SLACKNESS_WITH_NUMBERS(WHERE, Type, >)      \
  SLACKNESS_WITH_NUMBERS(WHERE, Type, >=)     \
  SLACKNESS_WITH_NUMBERS(WHERE, Type, ==)     \
  SLACKNESS_WITH_NUMBERS(WHERE, Type, !=)

// Members of what comparing it gives.
#define SLACKNESS_NOT_A_BOOL(Type)          \
  template <std::same_as<bool> Bool>        \
  explicit operator Bool() const {          \
    return detail::plain_condition<Bool>(); \
  }                                         \
  SLACKNESS_WITH_NUMBERS(, Type, &&)        \
  SLACKNESS_WITH_NUMBERS(, Type, ||)
