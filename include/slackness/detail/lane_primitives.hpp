// What Lanes needs beyond arithmetic, for registers of 16, 32 and 64 bytes.
#pragma once

#include <cstddef>
#include <cstdint>

#include "slackness/math.hpp"

#if defined(__x86_64__)
#define SLACKNESS_TARGET_32 [[gnu::target("avx2,fma")]]
#define SLACKNESS_TARGET_64 [[gnu::target("avx2,fma,avx512f,avx512dq,avx512vl,avx512bw")]]
#endif

namespace slackness::detail {

#define SLACKNESS_DEFINE(name) name,
enum class UnaryFunction : std::uint8_t { SLACKNESS_UNARY_FUNCTIONS(SLACKNESS_DEFINE) };
#undef SLACKNESS_DEFINE

// Compiled in the library, for the instruction set whose registers hold `Width` values.
template <class Real, int Width>
struct LaneMath {
  static void apply(UnaryFunction function, const Real* x, Real* result);
  static void pow(const Real* base, const Real* exponent, Real* result);
};

// GCC splits a comparison or a broadcast into scalars unless the function in which it is written
// has the wide target. Clang needs no such help.
#define SLACKNESS_PRIMITIVES(TARGET)                               \
  template <class V, class Bits>                                   \
  TARGET static void less(const V& a, const V& b, Bits& bits) {    \
    bits = a < b;                                                  \
  }                                                                \
  template <class V, class Bits>                                   \
  TARGET static void at_most(const V& a, const V& b, Bits& bits) { \
    bits = a <= b;                                                 \
  }                                                                \
  template <class V, class Bits>                                   \
  TARGET static void equal(const V& a, const V& b, Bits& bits) {   \
    bits = a == b;                                                 \
  }                                                                \
  template <class Real, class V>                                   \
  TARGET static void broadcast(Real number, V& values) {           \
    values = number - V{};                                         \
  }

template <std::size_t Bytes>
struct LanePrimitives {
  SLACKNESS_PRIMITIVES()
};

#if defined(__x86_64__) && !defined(__clang__)
template <>
struct LanePrimitives<32> {
  SLACKNESS_PRIMITIVES(SLACKNESS_TARGET_32)
};

template <>
struct LanePrimitives<64> {
  SLACKNESS_PRIMITIVES(SLACKNESS_TARGET_64)
};
#endif
#undef SLACKNESS_PRIMITIVES

}  // namespace slackness::detail
