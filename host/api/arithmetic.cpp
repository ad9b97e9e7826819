#include "host/api/arithmetic.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "slackness/detail/value.hpp"
#include "slackness/dual.hpp"

#if __FINITE_MATH_ONLY__
#error "Slackness's own sources need NaN and infinity: compile them without -ffast-math"
#endif

namespace slackness {
namespace {

template <class Real>
bool sees_nan_and_infinity() {
  const volatile Real nan = std::numeric_limits<Real>::quiet_NaN();
  const volatile Real infinity = std::numeric_limits<Real>::infinity();
  return std::isnan(nan) && std::isinf(infinity) && !std::isfinite(nan) &&
         !kernels::is_finite<Real>(+nan) && !kernels::is_finite<Real>(+infinity);
}

constexpr auto kIsNotFinite = [](auto value) { return !std::isfinite(value); };

}  // namespace

void host::require_nan_and_infinity() {
  if (!sees_nan_and_infinity<double>() || !sees_nan_and_infinity<float>())
    throw std::runtime_error(
        "this program's std::isfinite was compiled with -ffast-math, so no answer could be "
        "checked; add -fno-finite-math-only, or build Slackness with optimization");
}

void detail::zero_unless_finite(double* values, std::size_t count) {
  std::replace_if(values, values + count, kIsNotFinite, 0);
}

void detail::zero_unless_finite(float* values, std::size_t count) {
  std::replace_if(values, values + count, kIsNotFinite, 0);
}

}  // namespace slackness
