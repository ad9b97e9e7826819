// Compiled by check_mistake.cmake, once for each mistake. With none, it must compile.
#include <algorithm>
#include <cmath>
#include <cstdio>

#include "slackness/slackness.hpp"

namespace {

using slackness::Span;

struct Mistaken {
#if defined(NOT_CONST)
  template <class T>
  void operator()(Span<const T> x, Span<const T> p, Span<T> f) {
#elif defined(ONLY_DOUBLES)
  using T = double;
  void operator()(Span<const T> x, Span<const T> p, Span<T> f) const {
#elif defined(POINTERS)
  template <class T>
  void operator()(const T* x, const T* p, T* f) const {
#else
  template <class T>
  void operator()(Span<const T> x, Span<const T> p, Span<T> f) const {
#endif
    using namespace slackness::math;
    using std::pow;
    const bool mixed = true;
    // The slopes at the start, x = 0, are not finite.
    f[0] = sqrt(x[0]) + pow(x[1], 1.5) - p[0];
    f[1] = select(mixed && 0 < x[1] + 1.0L, slackness::min(2 * x[1], 9.0L) - 2, x[0]);
#if defined(STD_EXP)
    f[0] += std::exp(-x[0]);
#elif defined(STD_POW)
    f[0] += std::pow(x[0], 2) + std::abs(x[1]);
#elif defined(BRANCH)
  if (x[0] > 0) f[0] += x[1] < 1 ? x[0] : x[1];
#elif defined(STD_MAX)
    f[0] += std::max(x[0], x[1]);
#endif
  }
};  // namespace

}  // namespace

int main() try {
  const double params[] = {3, NAN};
  double x[4] = {};
  slackness::Outcome outcomes[2];
  for (const auto& model :
       {slackness::model(Mistaken{}, 2, 1), slackness::sparse_model(Mistaken{}, 2, 1)}) {
    std::ranges::fill(x, 0);
    slackness::Solver(model).solve({.params = params, .x = x, .outcomes = outcomes});
    std::printf("%.4f %.4f %s %s\n", x[0], x[1], std::string(to_string(outcomes[0].status)).c_str(),
                std::string(to_string(outcomes[1].status)).c_str());
  }
} catch (const std::exception& error) {
  std::puts(error.what());
}
