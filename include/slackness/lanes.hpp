// The scalar type on which a functor evaluates several problems at once, one per vector lane.
//
// It is written in the compiler's generic vectors, so the caller needs no compiler flags: the code
// becomes AVX2 or AVX-512 when it is inlined into the entry points of detail/functor.hpp.
#pragma once

#include <cstdint>
#include <type_traits>

#include "slackness/detail/lane_primitives.hpp"
#include "slackness/detail/mistakes.hpp"
#include "slackness/math.hpp"

namespace slackness {
inline namespace math {

// The copy constructors below are written out because that makes every instruction set pass these
// types in memory. Passed in registers, a call that is not inlined would mix calling conventions.
// So are the assignments: GCC would copy in halves, and the next whole load would stall.

// The result of comparing lanes. Combine with &&, || and !, and use it in `select`.
template <class Real, int Width>
struct alignas(sizeof(Real) * Width) LaneMask {
  using Word = std::conditional_t<sizeof(Real) == 8, std::int64_t, std::int32_t>;
  using Bits [[gnu::vector_size(sizeof(Real) * Width)]] = Word;
  Bits bits;

  explicit LaneMask(const Bits& from) : bits(from) {}
  LaneMask(bool all) : bits(all ? ~Bits{} : Bits{}) {}
  LaneMask(const LaneMask& other) : bits(other.bits) {}
  LaneMask& operator=(const LaneMask& other) {
    bits = other.bits;
    return *this;
  }

  friend LaneMask operator&&(const LaneMask& a, const LaneMask& b) {
    return LaneMask(a.bits & b.bits);
  }
  friend LaneMask operator||(const LaneMask& a, const LaneMask& b) {
    return LaneMask(a.bits | b.bits);
  }
  friend LaneMask operator!(const LaneMask& a) { return LaneMask(~a.bits); }
  SLACKNESS_NOT_A_BOOL(LaneMask)
};

template <class Real, int Width>
struct alignas(sizeof(Real) * Width) Lanes {
  using Vector [[gnu::vector_size(sizeof(Real) * Width)]] = Real;
  using Mask = LaneMask<Real, Width>;
  using Primitives = detail::LanePrimitives<sizeof(Real) * Width>;
  Vector values;

  Lanes() = default;
  explicit Lanes(const Vector& from) : values(from) {}
  template <detail::Number N>
  Lanes(N number) : values() {
    Primitives::broadcast(static_cast<Real>(number), values);
  }
  Lanes(const Lanes& other) : values(other.values) {}
  Lanes& operator=(const Lanes& other) {
    values = other.values;
    return *this;
  }

  Real* data() { return reinterpret_cast<Real*>(&values); }
  const Real* data() const { return reinterpret_cast<const Real*>(&values); }

  friend Lanes operator+(const Lanes& a) { return a; }
  friend Lanes operator-(const Lanes& a) { return Lanes(-a.values); }

#define SLACKNESS_DEFINE(op)                                                                       \
  friend Lanes operator op(const Lanes& a, const Lanes& b) { return Lanes(a.values op b.values); } \
  Lanes& operator op##=(const Lanes & b) { return *this = *this op b; }
  SLACKNESS_DEFINE(+)
  SLACKNESS_DEFINE(-)
  SLACKNESS_DEFINE(*)
  SLACKNESS_DEFINE(/)
#undef SLACKNESS_DEFINE

#define SLACKNESS_DEFINE(op, primitive)                     \
  friend Mask operator op(const Lanes& a, const Lanes& b) { \
    Mask mask(false);                                       \
    Primitives::primitive(a.values, b.values, mask.bits);   \
    return mask;                                            \
  }
  SLACKNESS_DEFINE(<, less)
  SLACKNESS_DEFINE(<=, at_most)
  SLACKNESS_DEFINE(==, equal)
#undef SLACKNESS_DEFINE
  friend Mask operator>(const Lanes& a, const Lanes& b) { return b < a; }
  friend Mask operator>=(const Lanes& a, const Lanes& b) { return b <= a; }
  friend Mask operator!=(const Lanes& a, const Lanes& b) { return !(a == b); }
  SLACKNESS_NOT_A_NUMBER(, Lanes)
  SLACKNESS_WITH_NUMBERS(, Lanes, *)
};

}  // namespace math

namespace detail {

template <class T>
inline constexpr bool kIsLanes = false;
template <class Real, int Width>
inline constexpr bool kIsLanes<Lanes<Real, Width>> = true;

// Lanes with lanes, or lanes with a number.
template <class A, class B>
concept LaneOperands = kIsLanes<std::common_type_t<A, B>>;

}  // namespace detail

inline namespace math {

template <class Real, int Width>
Lanes<Real, Width> select(const LaneMask<Real, Width>& condition,
                          const std::type_identity_t<Lanes<Real, Width>>& a,
                          const std::type_identity_t<Lanes<Real, Width>>& b) {
  using Bits = typename LaneMask<Real, Width>::Bits;
  return Lanes<Real, Width>(reinterpret_cast<typename Lanes<Real, Width>::Vector>(
      (condition.bits & reinterpret_cast<Bits>(a.values)) |
      (~condition.bits & reinterpret_cast<Bits>(b.values))));
}

template <class A, class B>
  requires detail::LaneOperands<A, B>
std::common_type_t<A, B> select(bool condition, const A& a, const B& b) {
  using T = std::common_type_t<A, B>;
  return condition ? T(a) : T(b);
}

template <class A, class B>
  requires detail::LaneOperands<A, B>
std::common_type_t<A, B> min(const A& a, const B& b) {
  return select(b < a, b, a);
}

template <class A, class B>
  requires detail::LaneOperands<A, B>
std::common_type_t<A, B> max(const A& a, const B& b) {
  return select(a < b, b, a);
}

template <class Real, int Width>
Lanes<Real, Width> abs(const Lanes<Real, Width>& x) {
  return select(x <= 0, 0 - x, x);
}

#define SLACKNESS_DEFINE(name)                                                                  \
  template <class Real, int Width>                                                              \
  Lanes<Real, Width> name(const Lanes<Real, Width>& x) {                                        \
    Lanes<Real, Width> result;                                                                  \
    detail::LaneMath<Real, Width>::apply(detail::UnaryFunction::name, x.data(), result.data()); \
    return result;                                                                              \
  }
SLACKNESS_UNARY_FUNCTIONS(SLACKNESS_DEFINE)
#undef SLACKNESS_DEFINE

template <class A, class B>
  requires(detail::LaneOperands<A, B> && !std::integral<B>)
std::common_type_t<A, B> pow(const A& base, const B& exponent) {
  using T = std::common_type_t<A, B>;
  T result;
  using Real = std::remove_pointer_t<decltype(result.data())>;
  detail::LaneMath<Real, sizeof(T) / sizeof(Real)>::pow(T(base).data(), T(exponent).data(),
                                                        result.data());
  return result;
}

template <class A, class B>
  requires detail::LaneOperands<A, B>
std::common_type_t<A, B> atan2(const A& y, const B& x) {
  std::common_type_t<A, B> angle = y;
  const std::common_type_t<A, B> across = x;
  for (std::size_t lane = 0; lane < sizeof angle / sizeof *angle.data(); ++lane)
    angle.data()[lane] = std::atan2(angle.data()[lane], across.data()[lane]);
  return angle;
}

}  // namespace math
}  // namespace slackness
