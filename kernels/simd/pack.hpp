// One vector register of values, with one problem per lane.
//
// The architecture is part of the type, so the linker can never mix up two instruction sets.
#pragma once

#include <cstddef>
#include <numbers>
#include <type_traits>
#include <utility>

// GCC 12 warns about the deliberately undefined operands inside its own AVX-512 intrinsics.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <xsimd/xsimd.hpp>
#pragma GCC diagnostic pop

#include "kernels/simd/power.hpp"
#include "slackness/detail/value.hpp"

namespace slackness::kernels {

template <class Real, class Arch>
struct PackMask {
  xsimd::batch_bool<Real, Arch> bits;

  PackMask() = default;
  PackMask(bool all) : bits(all) {}
  explicit PackMask(const xsimd::batch_bool<Real, Arch>& from) : bits(from) {}

  friend PackMask operator&&(PackMask a, PackMask b) { return PackMask(a.bits & b.bits); }
  friend PackMask operator||(PackMask a, PackMask b) { return PackMask(a.bits | b.bits); }
  friend PackMask operator!(PackMask a) { return PackMask(!a.bits); }
  // Lane k is bit k.
  friend unsigned bits_of(PackMask a) {
#if defined(__AVX512F__)
    return a.bits.data;
#elif defined(__AVX2__)
    if constexpr (sizeof(Real) == sizeof(double))
      return static_cast<unsigned>(_mm256_movemask_pd(a.bits));
    else
      return static_cast<unsigned>(_mm256_movemask_ps(a.bits));
#else
    using Batch = xsimd::batch<Real, Arch>;
    Real ones[Batch::size];
    xsimd::select(a.bits, Batch(1), Batch(0)).store_unaligned(ones);
    unsigned set = 0;
    for (unsigned lane = 0; lane < Batch::size; ++lane) set |= ones[lane] > 0 ? 1U << lane : 0;
    return set;
#endif
  }
  friend bool any(PackMask a) { return xsimd::any(a.bits); }
};

template <class RealType, class Arch>
struct Pack {
  using Real = RealType;
  using Batch = xsimd::batch<Real, Arch>;
  using Mask = PackMask<Real, Arch>;
  // The intrinsics' own types may alias anything, so each store would force pointers to be
  // reloaded.
  using Vector [[gnu::vector_size(sizeof(Batch))]] = Real;
  using Unaligned [[gnu::vector_size(sizeof(Batch)), gnu::aligned(sizeof(Real))]] = Real;
  using Bits [[gnu::vector_size(sizeof(Batch))]] = std::uint64_t;

  using Integer = std::conditional_t<kIsDouble<Real>, std::int64_t, std::int32_t>;
  using Integers [[gnu::vector_size(sizeof(Batch))]] = Integer;

  static constexpr int kWidth = Batch::size;
  static constexpr int kRegisters = sizeof(Batch) == 64 || !XSIMD_WITH_SSE2 ? 32 : 16;

  Vector lanes;

  Pack() = default;
  Pack(const Batch& batch) : lanes(reinterpret_cast<Vector>(batch.data)) {}
  template <detail::Number N>
  Pack(N number) : Pack(Batch(static_cast<Real>(number))) {}

  static Pack load(const Real* from) {
    Pack result;
    result.lanes = *reinterpret_cast<const Unaligned*>(from);
    return result;
  }
  // The other lanes are 0, and nothing beyond `count` values is read.
  static Pack load_first(const Real* from, int count) {
    Pack result;
#if defined(__AVX512F__)
    if constexpr (kIsDouble<Real>)
      result = Batch(_mm512_maskz_loadu_pd(static_cast<__mmask8>((1U << count) - 1), from));
    else
      result = Batch(_mm512_maskz_loadu_ps(static_cast<__mmask16>((1U << count) - 1), from));
#elif defined(__AVX2__)
    const auto mask = reinterpret_cast<__m256i>(lane_numbers() < count);
    if constexpr (kIsDouble<Real>)
      result = Batch(_mm256_maskload_pd(from, mask));
    else
      result = Batch(_mm256_maskload_ps(from, mask));
#else
    SLACKNESS_UNROLLED
    for (int lane = 0; lane < kWidth; ++lane) result.lanes[lane] = lane < count ? from[lane] : 0;
#endif
    return result;
  }
  void store(Real* to) const { *reinterpret_cast<Unaligned*>(to) = lanes; }
  // `count` may be more than there are lanes.
  void store_first(Real* to, int count) const {
    if (count >= kWidth) return store(to);
    SLACKNESS_UNROLLED
    for (int lane = 0; lane < kWidth - 1; ++lane)
      if (lane < count) to[lane] = lanes[lane];
  }
  Batch batch() const { return Batch(reinterpret_cast<typename Batch::register_type>(lanes)); }

  friend Pack operator-(Pack a) {
    a.lanes = -a.lanes;
    return a;
  }

#define SLACKNESS_DEFINE(op)                                                 \
  friend Pack operator op(Pack a, Pack b) { return a.batch() op b.batch(); } \
  Pack& operator op##=(Pack b) { return *this = *this op b; }
  SLACKNESS_DEFINE(+)
  SLACKNESS_DEFINE(-)
  SLACKNESS_DEFINE(*)
  SLACKNESS_DEFINE(/)
#undef SLACKNESS_DEFINE

#define SLACKNESS_DEFINE(op) \
  friend Mask operator op(Pack a, Pack b) { return Mask(a.batch() op b.batch()); }
  SLACKNESS_DEFINE(<)
  SLACKNESS_DEFINE(<=)
  SLACKNESS_DEFINE(>)
  SLACKNESS_DEFINE(>=)
  SLACKNESS_DEFINE(==)
#undef SLACKNESS_DEFINE

#define SLACKNESS_DEFINE(name) \
  friend Pack name(Pack a) { return xsimd::name(a.batch()); }
  SLACKNESS_DEFINE(abs)
  SLACKNESS_DEFINE(sqrt)
  SLACKNESS_DEFINE(exp)
  SLACKNESS_DEFINE(expm1)
  SLACKNESS_DEFINE(log1p)
#undef SLACKNESS_DEFINE

  // xsimd 8 gets the logarithm of a subnormal number wrong.
  friend Pack log(Pack a) {
    const Mask tiny = a < Pack(0x1p-100);
    return Pack(xsimd::log(select(tiny, a * Pack(0x1p64), a).batch())) -
           select(tiny, Pack(64 * std::numbers::ln2), Pack(0));
  }

  friend Pack select(Mask mask, Pack a, Pack b) {
    return xsimd::select(mask.bits, a.batch(), b.batch());
  }
  // With NaN, x86 gives its second operand, as the scalar versions give `a`. xsimd's order of the
  // operands depends on its version.
#if defined(__AVX512F__)
#define SLACKNESS_EXTREME(name, type) _mm512_##name##_##type
#elif defined(__AVX2__)
#define SLACKNESS_EXTREME(name, type) _mm256_##name##_##type
#elif defined(__SSE2__)
#define SLACKNESS_EXTREME(name, type) _mm_##name##_##type
#else
#define SLACKNESS_EXTREME(name, type) xsimd::name
#endif
#define SLACKNESS_DEFINE(name)                                         \
  friend Pack name(Pack a, Pack b) {                                   \
    if constexpr (kIsDouble<Real>)                                     \
      return Batch(SLACKNESS_EXTREME(name, pd)(b.batch(), a.batch())); \
    else                                                               \
      return Batch(SLACKNESS_EXTREME(name, ps)(b.batch(), a.batch())); \
  }
  SLACKNESS_DEFINE(min)
  SLACKNESS_DEFINE(max)
#undef SLACKNESS_DEFINE
#undef SLACKNESS_EXTREME

  friend Pack multiply_add(Pack a, Pack b, Pack c) {
#ifdef __AVX512F__
    // xsimd 8 has no fused operation for AVX-512.
    if constexpr (sizeof(Real) == sizeof(double))
      return Batch(_mm512_fmadd_pd(a.batch(), b.batch(), c.batch()));
    else
      return Batch(_mm512_fmadd_ps(a.batch(), b.batch(), c.batch()));
#else
    return xsimd::fma(a.batch(), b.batch(), c.batch());
#endif
  }
  // c - a b
  friend Pack subtract_product(Pack c, Pack a, Pack b) {
#if defined(__FMA__) || defined(__aarch64__)
    return multiply_add(-a, b, c);
#else
    return c - a * b;
#endif
  }
  friend Pack reciprocal_sqrt(Pack a) {
#ifdef __AVX512F__
    // Newton's steps from a 14-bit estimate leave the divider free, and are much quicker than it.
    constexpr bool kDouble = sizeof(Real) == sizeof(double);
    Pack y;
    if constexpr (kDouble)
      y = Batch(_mm512_rsqrt14_pd(a.batch()));
    else
      y = Batch(_mm512_rsqrt14_ps(a.batch()));
    for (int step = 0; step < (kDouble ? 2 : 1); ++step)
      y = multiply_add(Pack(0.5) * y, subtract_product(Pack(1), a * y, y), y);
    return y;
#else
    return 1 / sqrt(a);
#endif
  }
  friend Real sum_of_lanes(Pack a) {
#if XSIMD_VERSION_MAJOR < 9
    return xsimd::hadd(a.batch());
#else
    return xsimd::reduce_add(a.batch());
#endif
  }

  friend Real largest_of_lanes(Pack a) { return a.template folded<kWidth / 2>().lanes[0]; }

  // Lane k gets first + k in its last bits, which number_in reads back. It must be below 4096.
  friend Pack with_number(Pack a, int first) {
    a.lanes = reinterpret_cast<Vector>((reinterpret_cast<Integers>(a.lanes) & ~kNumberBits) |
                                       (lane_numbers() + first));
    return a;
  }
  static int number_in(Real value) {
    return static_cast<int>(__builtin_bit_cast(Integer, value) & kNumberBits);
  }

  // The special cases go to the C library.
  friend Pack pow(Pack base, Pack exponent) {
    const Mask zero = base == 0 && exponent > 0;
    Mask regular =
        base >= Pack(kIsDouble<Pack> ? DBL_MIN : FLT_MIN) && is_finite(base) && is_finite(exponent);
    Pack power;
    if constexpr (kIsDouble<Pack>) {
      const Pack logarithm = exponent * plain_log(base);
      regular = regular && abs(logarithm) < Pack(kLargestPlainExponent);
      power = plain_exp(select(regular, logarithm, Pack(0)));
    } else {
      power = exp(exponent * log(select(regular, base, Pack(1))));
    }
    power = select(zero, Pack(0), power);
    if (any(!(regular || zero))) {
      const Pack special = select(regular || zero, Pack(0), Pack(1));
      for (int lane = 0; lane < kWidth; ++lane)
        if (special.lanes[lane] > 0)
          power.lanes[lane] =
              static_cast<Real>(::pow(double{base.lanes[lane]}, double{exponent.lanes[lane]}));
    }
    return power;
  }

  static constexpr Integer kNumberBits = 4095;

  static Integers lane_numbers() {
    return []<int... Lane>(std::integer_sequence<int, Lane...>) {
      return Integers{Lane...};
    }(std::make_integer_sequence<int, kWidth>{});
  }

  static Pack counting() {
    Pack numbers;
    numbers.lanes = __builtin_convertvector(lane_numbers(), Vector);
    return numbers;
  }
  static Mask is_lane(int lane) { return counting() == Pack(lane); }
  static Mask lanes_below(int count) { return counting() < Pack(count); }

  // The largest of each lane and those Distance, Distance / 2, ... away.
  template <int Distance>
  Pack folded() const {
    Pack other;
    [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
      other.lanes = __builtin_shufflevector(lanes, lanes, (Lane ^ Distance)...);
    }(std::make_integer_sequence<int, kWidth>{});
    if constexpr (Distance > 1) return max(*this, other).template folded<Distance / 2>();
    return max(*this, other);
  }
};

}  // namespace slackness::kernels
