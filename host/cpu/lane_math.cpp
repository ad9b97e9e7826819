// The functions that a functor calls on Lanes. Compiled once per instruction set, like
// vector_path.cpp, but with fusing allowed: xsimd's polynomials rely on it for their speed.
#include <cmath>

#include "kernels/simd/pack.hpp"
#include "slackness/detail/lane_primitives.hpp"

namespace slackness {
namespace {

template <class Real>
using Pack = kernels::Pack<Real, SLACKNESS_ARCH>;

// Inside LaneMath, the member would hide the function for packs.
template <class Value>
Value pow_of_packs(Value base, Value exponent) {
  return pow(base, exponent);
}

// xsimd picks its trigonometric algorithms by looking at all lanes, which would let neighbours
// change a result. So those go to the C library, lane by lane.
double apply_to_number(detail::UnaryFunction function, double x) {
  switch (function) {
#define SLACKNESS_DEFINE(name)      \
  case detail::UnaryFunction::name: \
    return std::name(x);
    SLACKNESS_UNARY_FUNCTIONS(SLACKNESS_DEFINE)
#undef SLACKNESS_DEFINE
  }
  return x;
}

}  // namespace

template <class Real, int Width>
SLACKNESS_FLATTEN void detail::LaneMath<Real, Width>::apply(UnaryFunction function, const Real* x,
                                                            Real* result) {
  if (function == UnaryFunction::sqrt) return sqrt(Pack<Real>::load(x)).store(result);
  if (function == UnaryFunction::exp) return exp(Pack<Real>::load(x)).store(result);
  if (function == UnaryFunction::log) return log(Pack<Real>::load(x)).store(result);
  for (int lane = 0; lane < Width; ++lane)
    result[lane] = static_cast<Real>(apply_to_number(function, x[lane]));
}

template <class Real, int Width>
SLACKNESS_FLATTEN void detail::LaneMath<Real, Width>::pow(const Real* base, const Real* exponent,
                                                          Real* result) {
  pow_of_packs(Pack<Real>::load(base), Pack<Real>::load(exponent)).store(result);
}

template struct detail::LaneMath<double, Pack<double>::kWidth>;
template struct detail::LaneMath<float, Pack<float>::kWidth>;

}  // namespace slackness
