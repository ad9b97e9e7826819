// Compiles a piece of generic code for numbers and for each register size, with no compiler flags.
#pragma once

#include <cstddef>
#include <type_traits>

#include "slackness/lanes.hpp"

namespace slackness::detail {

template <class Real, std::size_t Bytes>
using LanesOf = Lanes<Real, static_cast<int>(Bytes / sizeof(Real))>;

template <class T, class Real>
auto* view_as(Real* numbers) {
  return reinterpret_cast<std::conditional_t<std::is_const_v<Real>, const T, T>*>(numbers);
}

// `flatten` pulls the code into an entry point, and so compiles it for that instruction set.
template <class Real, class Call>
SLACKNESS_FLATTEN void call_16(const Call& call) {
  call.template operator()<LanesOf<Real, 16>>();
}
#if defined(__x86_64__)
template <class Real, class Call>
SLACKNESS_TARGET_32 SLACKNESS_FLATTEN void call_32(const Call& call) {
  call.template operator()<LanesOf<Real, 32>>();
}
template <class Real, class Call>
SLACKNESS_TARGET_64 SLACKNESS_FLATTEN void call_64(const Call& call) {
  call.template operator()<LanesOf<Real, 64>>();
}
#endif

// Calls call<T>(), where T holds `lanes` numbers.
template <class Real, class Call>
void dispatch(int lanes, const Call& call) {
  if (lanes == 1) return call.template operator()<Real>();
#if defined(__x86_64__)
  if (lanes == 64 / sizeof(Real)) return call_64<Real>(call);
  if (lanes == 32 / sizeof(Real)) return call_32<Real>(call);
#endif
  call_16<Real>(call);
}

}  // namespace slackness::detail
