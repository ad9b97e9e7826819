// Functors, dual numbers and callbacks.
#include <gmock/gmock.h>

#include <atomic>

#include "slackness/slackness.hpp"
#include "tests/support/solving.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::Pointwise;

struct EveryFunction {
  static constexpr int kSize = 6;

  template <class T>
  void operator()(Span<const T> x, Span<const T> p, Span<T> f) const {
    using namespace slackness::math;
    f[0] = sqrt(x[0]) + exp(-x[1]) * expm1(x[2]) - log(x[3]) / log1p(x[4]);
    f[1] = sin(7 * x[0]) * cos(x[5]) + tan(x[1]) - asin(x[2]) + acos(x[3]) * atan(x[4]);
    f[2] = sinh(x[0]) - cosh(x[1]) + tanh(x[5]) + atan2(x[2], -x[3]) + atan2(1, x[4]);
    f[3] = pow(x[0], p[0]) + pow(2.0, x[1]) + pow(x[2], x[3]) + pow(-x[4], 3) + pow(x[5], -2);
    f[4] = min(x[0], x[1]) + max(x[2], 0.5) + abs(x[3] - 0.5) + pow(x[4] - 1, 2.0);
    f[5] = select(x[0] < x[5] && !(x[1] >= 0.5), x[2], 2) * select(x[3] > 0.5 || x[3] == 0, 1.5, 3);
    f[5] /= +x[4];
  }
};

TEST(Dual, AgreesWithFiniteDifferences) {
  const Numbers x = {0.3, 0.4, 0.7, 0.2, 0.6, 0.8, 0.9, 0.6, 0.1, 0.75, 0.35, 0.45}, p = {1.7};
  for (std::size_t b = 0; b < 2; ++b)
    EXPECT_LT(check_jacobian(model(EveryFunction{}, 6, 1), {.params = p, .x = x}, b).error, 1e-7);
}

TEST(Dual, AnInfiniteSlopeDoesNotSpoilTheOtherDirections) {
  Dual<double, 2> x = 0;
  x.derivatives[0] = 1;
  for (const auto& y : {sqrt(x), pow(x, 0.5), pow(x, 2.5), pow(x, x + 2)})
    EXPECT_THAT(y.derivatives, ::testing::Each(0));
  EXPECT_THAT(pow(x, 1.0).derivatives, ::testing::ElementsAre(1, 0));
  EXPECT_EQ(pow(x, 0).value, 1);
}

template <class Real>
void expect_lanes_match_numbers(int lanes, double accuracy) {
  constexpr int kN = EveryFunction::kSize;
  const Model<Real> whole = model<Real>(EveryFunction{}, kN, 1);
  const detail::Function<Real>& function = *whole.internals().function;
  alignas(64) Real x[kN * 16], p[16], f[kN * 16], jacobian[kN * kN * 16], scratch[2048];
  models::Random random(1);
  for (Real& value : x) value = static_cast<Real>(random.uniform(0.1, 0.9));
  for (Real& value : p) value = static_cast<Real>(random.uniform(-2, 2));
  function.evaluate(lanes, x, p, f, nullptr);
  function.differentiate(lanes, x, p, jacobian, scratch);
  for (int lane = 0; lane < lanes; ++lane) {
    Real point[kN], values[kN], entries[kN * kN];
    for (int i = 0; i < kN; ++i) point[i] = x[i * lanes + lane];
    function.evaluate(1, point, p + lane, values, nullptr);
    function.differentiate(1, point, p + lane, entries, scratch);
    for (int i = 0; i < kN; ++i)
      EXPECT_NEAR(f[i * lanes + lane], values[i], accuracy * (1 + std::abs(values[i])));
    for (int k = 0; k < kN * kN; ++k)
      EXPECT_NEAR(jacobian[k * lanes + lane], entries[k], accuracy * (1 + std::abs(entries[k])));
  }
}

TEST(Lanes, MatchPlainNumbers) {
  for (const InstructionSet set : available_instruction_sets()) {
    const int doubles = set == InstructionSet::avx512 ? 8 : set == InstructionSet::avx2 ? 4 : 2;
    expect_lanes_match_numbers<double>(doubles, 1e-13);
    expect_lanes_match_numbers<float>(2 * doubles, 1e-4);
  }
}

TEST(Lanes, PowHasTheSpecialCasesOfTheCLibrary) {
  const double cases[] = {0, 1, -1, 2, -2, 0.5, 3, 1e-310, 1e300, INFINITY, -INFINITY, NAN};
  for (const double base : cases) {
    for (const double exponent : cases) {
      const double expected = std::pow(base, exponent);
      const double got = pow(Lanes<double, 2>(base), exponent).data()[1];
      EXPECT_THAT(got,
                  ::testing::NanSensitiveDoubleNear(
                      expected, std::isfinite(expected) ? 1e-12 * std::abs(expected) + 1e-308 : 0))
          << base << " ^ " << exponent;
    }
  }
}

TEST(Lanes, PowIsAccurate) {
  models::Random random(2);
  for (int trial = 0; trial < 20000; ++trial) {
    const double base = random.scales(1, trial % 2 == 0 ? 1 : 100)[0];
    const double exponent = random.uniform(-3, 3);
    const double expected = std::pow(base, exponent);
    // The rounding of the logarithm is magnified by its size.
    ASSERT_NEAR(pow(Lanes<double, 2>(base), exponent).data()[1], expected,
                2 * DBL_EPSILON * (1 + std::abs(std::log(expected))) * expected)
        << base << " ^ " << exponent;
  }
}

// F_i = log(x_i) - p_i, which is undefined at the bound.
struct Logarithm {
  template <class T>
  void operator()(Span<const T> x, Span<const T> p, Span<T> f) const {
    for (int i = 0; i < x.size(); ++i) f[i] = slackness::log(x[i]) - p[i];
  }
};

struct WithJacobian : Logarithm {
  double mistake = 0;
  std::atomic<int>* calls = nullptr;

  template <class T>
  void jacobian(Span<const T> x, Span<const T>, MatrixSpan<T> j) const {
    ++*calls;
    for (int i = 0; i < x.size(); ++i) j(i, i) += 1 / x[i];
    j(1, 0) += mistake;
  }
};

void expect_solves_logarithm(const Model<double>& logarithm) {
  const Numbers p = {0, 1, -3, 2, 1, NAN, 0.5, -1};
  Numbers x = {1, 1, 50, 50, 1, 1, 0, 0};
  std::vector<Outcome> outcomes(4);
  Solver(logarithm, {.engine = Engine::cpu}).solve({.params = p, .x = x, .outcomes = outcomes});
  EXPECT_EQ(outcomes[2].status, Status::invalid_data);
  for (const std::size_t i : {0U, 1U, 2U, 3U, 6U, 7U}) {
    EXPECT_EQ(outcomes[i / 2].status, Status::solved);
    EXPECT_NEAR(x[i], std::exp(p[i]), 1e-7);
  }
}

TEST(Functor, StepsBackFromWhereFIsUndefined) { expect_solves_logarithm(model(Logarithm{}, 2, 2)); }

TEST(Functor, UsesAnAnalyticJacobian) {
  std::atomic<int> calls = 0;
  expect_solves_logarithm(model(WithJacobian{{}, 0, &calls}, 2, 2));
  EXPECT_GT(calls, 0);
}

TEST(Functor, CheckingFindsTheWrongEntry) {
  std::atomic<int> calls = 0;
  const Numbers p = {0, 0}, x = {1, 2};
  const JacobianCheck found =
      check_jacobian(model(WithJacobian{{}, 0.25, &calls}, 2, 2), {.params = p, .x = x});
  EXPECT_EQ(std::tie(found.row, found.column, found.given), std::make_tuple(1, 0, 0.25));
  EXPECT_NEAR(found.error, 0.25, 1e-6);
}

TEST(Functor, UndefinedEverywhereIsReportedWithAFinitePoint) {
  const auto nowhere = [](auto x, auto, auto f) { f[0] = slackness::sqrt(-1 - x[0]); };
  Numbers x = {3};
  EXPECT_EQ(Solver(model(nowhere, 1)).solve({.x = x}).count(Status::undefined), 1U);
  EXPECT_EQ(x[0], 3);
}

TEST(Functor, ALargeModelTakesTheBlockedPath) {
  const Numbers p(100, 1);
  Numbers x(100, 1);
  EXPECT_TRUE(Solver(model(Logarithm{}, 100, 100)).solve({.params = p, .x = x}).all_solved());
  EXPECT_THAT(x, ::testing::Each(DoubleNear(std::exp(1), 1e-7)));
}

void logarithm(std::span<const double> x, std::span<const double> p, std::span<double> f) {
  for (std::size_t i = 0; i < x.size(); ++i) f[i] = std::log(x[i]) - p[i];
}

TEST(Callback, WorksWithAndWithoutAJacobian) {
  expect_solves_logarithm(callback_model(logarithm, 2, 2));
  expect_solves_logarithm(callback_model(logarithm, 2, 2, [](auto x, auto, auto jacobian) {
    jacobian[0] = 1 / x[0];
    jacobian[3] = 1 / x[1];
  }));
  EXPECT_THAT(error_of([] { callback_model({}, 1); }), HasSubstr("empty"));
}

TEST(Callback, AnExceptionReachesTheCallerAndTheSolverSurvives) {
  const auto picky = [](auto x, auto p, auto f) {
    if (p[0] < 0) throw std::domain_error("negative");
    f[0] = x[0] - p[0];
  };
  Solver solver(callback_model(picky, 1, 1));
  Numbers p(100, 2), x(100);
  std::vector<Outcome> outcomes(100, {.status = Status::solved});
  p[70] = -1;
  EXPECT_EQ(error_of([&] { solver.solve({.params = p, .x = x, .outcomes = outcomes}); }),
            "negative");
  EXPECT_EQ(outcomes[70].status, Status::not_run);
  p[70] = 1;
  EXPECT_TRUE(solver.solve({.params = p, .x = x}).all_solved());
  EXPECT_THAT(x, Pointwise(DoubleNear(1e-8), p));
}

}  // namespace
}  // namespace slackness::testing
