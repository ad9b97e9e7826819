// Affine models through the public API.
#include <gmock/gmock.h>

#include <Eigen/Core>
#include <array>

#include "slackness/slackness.hpp"
#include "tests/support/solving.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;

auto near(const Numbers& expected) { return Pointwise(DoubleNear(1e-9), expected); }

// Not symmetric, so a transposed M gives other answers.
constexpr std::array<double, 4> kM = {2, 1, 0, 1};

class Api : public ::testing::TestWithParam<Engine> {
 protected:
  static Solver<> solver(int n, Options options = {}) {
    options.engine = GetParam();
    return Solver(affine_model(n), options);
  }
};

TEST_P(Api, SolvesWithOwnOrSharedArrays) {
  const Numbers q = {-4, -2, -4, 2};
  Numbers x(4);
  EXPECT_EQ(solver(2).solve({.M = kM, .q = q, .x = x}).solved(), 2U);
  EXPECT_THAT(x, near({1, 2, 2, 0}));
  const Numbers own = {2, 1, 0, 1, 1, 0, 0, 4};
  EXPECT_EQ(solver(2).solve({.M = own, .q = std::span(q).first(2), .x = x}).solved(), 2U);
  EXPECT_THAT(x, near({1, 2, 4, 0.5}));
}

TEST_P(Api, HonoursEveryKindOfBound) {
  const Numbers m = {1}, q = {3, 3, -3, -3, -0.5, 3};
  const Numbers lower = {-INFINITY, -1, -INFINITY, -1, -1, 0.1};
  const Numbers upper = {INFINITY, INFINITY, 0.7, 0.3, 1, 0.1};
  Numbers x(6);
  EXPECT_TRUE(solver(1).solve({m, q, {}, {}, lower, upper, x}).all_solved());
  EXPECT_THAT(x, ElementsAre(DoubleNear(-3, 1e-9), -1, 0.7, 0.3, DoubleNear(0.5, 1e-9), 0.1));
}

TEST_P(Api, TakesEigenMatricesInEitherOrder) {
  const Eigen::Matrix<double, 2, 2, Eigen::RowMajor> by_rows(kM.data());
  Eigen::MatrixXd side_by_side(2, 4);
  side_by_side << by_rows, 2 * by_rows;
  Eigen::MatrixXd q(2, 2);
  q << -4, -4, -2, 2;
  Numbers x(4);
  Eigen::Map<Eigen::MatrixXd> columns(x.data(), 2, 2);
  EXPECT_TRUE(solver(2).solve({.M = by_rows, .q = q, .x = columns}).all_solved());
  EXPECT_THAT(x, near({1, 2, 2, 0}));
  const Batch<> batch{.M = side_by_side, .q = q, .x = columns};
  EXPECT_TRUE(solver(2).solve(batch).all_solved());
  EXPECT_THAT(x, near({1, 2, 1, 0}));
  EXPECT_LT(check(affine_model(2), batch).residual, 1e-9);
}

TEST_P(Api, BadNumbersFailOnlyTheirOwnProblem) {
  Numbers m, q, lower(16, 0), upper(16, 9), x(16, NAN);
  for (int b = 0; b < 8; ++b) {
    m.insert(m.end(), kM.begin(), kM.end());
    q.insert(q.end(), {-4, -2});
  }
  m[4 * 1 + 1] = NAN;
  m[4 * 2 + 2] = INFINITY;
  q[2 * 3 + 1] = -INFINITY;
  lower[2 * 4 + 1] = 10;
  upper[2 * 5 + 1] = NAN;
  lower[2 * 6 + 1] = upper[2 * 6 + 1] = INFINITY;
  std::vector<Outcome> outcomes(8);
  const Report report = solver(2).solve({m, q, {}, {}, lower, upper, x, outcomes});
  EXPECT_EQ(report.count(Status::invalid_data), 6U);
  EXPECT_EQ(outcomes[0].status, Status::solved);
  EXPECT_EQ(outcomes[7].status, Status::solved);
  EXPECT_EQ(outcomes[3].residual, INFINITY);
  for (const double value : x) EXPECT_TRUE(std::isfinite(value));
}

TEST_P(Api, RepairsStarts) {
  const Numbers q = {-4, -2};
  Numbers x = {NAN, -INFINITY, -5, INFINITY, 1e308, 1e308, 1e30, 1e-310};
  EXPECT_TRUE(solver(2).solve({.M = kM, .q = q, .x = x}).all_solved());
  EXPECT_THAT(x, Pointwise(DoubleNear(1e-8), Numbers{1, 2, 1, 2, 1, 2, 1, 2}));
}

TEST_P(Api, AStartThatSolvesCostsNoIteration) {
  const Numbers q = {-4, -2};
  Numbers x = {1, 2};
  Outcome outcome;
  solver(2).solve({.M = kM, .q = q, .x = x, .outcomes = {&outcome, 1}});
  EXPECT_EQ(std::tie(outcome.status, outcome.iterations, outcome.evaluations),
            std::make_tuple(Status::solved, 0, 1));
  EXPECT_THAT(x, ElementsAre(1, 2));
}

TEST_P(Api, TellsFailuresApart) {
  const auto outcome_of = [](double m, double q, const Options& options) {
    Numbers x(1);
    Outcome outcome;
    solver(1, options).solve({.M = {&m, 1}, .q = {&q, 1}, .x = x, .outcomes = {&outcome, 1}});
    return outcome;
  };
  EXPECT_EQ(Outcome{}.status, Status::not_run);
  EXPECT_EQ(outcome_of(-1, -1, {}).status, Status::unsolvable);
  EXPECT_EQ(outcome_of(-1, -1, {}).residual, 1);
  EXPECT_EQ(outcome_of(1, -1, {.max_iterations = 0}).status, Status::iteration_limit);
  // No double x gives 3x = 1e12 + 1 within 1e-8, although 3x rounds to exactly that.
  const Outcome floor = outcome_of(3, -(1e12 + 1), {});
  EXPECT_EQ(floor.status, Status::rounding_floor);
  EXPECT_LT(floor.iterations, 30);
  EXPECT_EQ(outcome_of(3, -(1e12 + 1), {.relative_tolerance = 1e-12}).status, Status::solved);
  EXPECT_EQ(outcome_of(4, -1e12, {}).status, Status::solved);
}

TEST_P(Api, AnEmptyBatchIsFine) {
  Numbers none;
  EXPECT_EQ(solver(2).solve({.M = none, .q = none, .x = none}).problems(), 0U);
}

INSTANTIATE_TEST_SUITE_P(, Api, ::testing::Values(Engine::cpu, Engine::reference),
                         [](const auto& engine) { return std::string(to_string(engine.param)); });

TEST(Misuse, NamesTheCauseAndWritesNothing) {
  Solver solver(affine_model(2));
  const Numbers q = {-4, -2}, three(3), constant(2);
  Numbers x(6, 7), odd(3);
  std::vector<Outcome> outcomes(2);
  const Eigen::MatrixXd rows_of_q = Eigen::MatrixXd::Zero(3, 2);
  const auto refusal = [&](const Batch<>& batch) { return error_of([&] { solver.solve(batch); }); };
  EXPECT_THAT(refusal({.M = three, .q = q, .x = x}), HasSubstr("M has 3 values; it needs 4"));
  EXPECT_THAT(refusal({.M = kM, .x = x}), HasSubstr("q has 0 values"));
  EXPECT_THAT(refusal({.M = kM, .q = q}), HasSubstr("x is missing"));
  EXPECT_THAT(refusal({.M = kM, .q = q, .x = odd}), HasSubstr("not a multiple"));
  EXPECT_THAT(refusal({.M = kM, .q = q, .x = constant}), HasSubstr("x is const"));
  EXPECT_THAT(refusal({.M = kM, .q = x, .x = x}), HasSubstr("overlaps"));
  EXPECT_THAT(refusal({.M = kM, .q = q, .params = q, .x = x}), HasSubstr("takes none"));
  EXPECT_THAT(refusal({.M = kM, .q = q, .upper = three, .x = x}), HasSubstr("upper has 3"));
  EXPECT_THAT(refusal({.M = kM, .q = q, .x = x, .outcomes = outcomes}),
              HasSubstr("outcomes has 2"));
  EXPECT_THAT(refusal({.M = kM, .q = rows_of_q, .x = x}), HasSubstr("each column must hold 2"));
  EXPECT_THAT(error_of([&] { const Array<double> view(rows_of_q.topRows(2)); }), HasSubstr("gaps"));
  EXPECT_THAT(x, ::testing::Each(7));
  EXPECT_THAT(error_of([] { affine_model(0); }), HasSubstr("1 to 4096 unknowns, not 0"));
  EXPECT_THAT(error_of([] { affine_model(kMaxDenseSize + 1); }), HasSubstr("not 4097"));
}

TEST(Float, SolvesInPlace) {
  const std::vector<float> m = {2, 1, 0, 1}, q = {-4, -2};
  std::vector<float> x(2);
  EXPECT_TRUE(Solver(affine_model<float>(2)).solve({.M = m, .q = q, .x = x}).all_solved());
  EXPECT_NEAR(x[0], 1, 1e-4);
  EXPECT_NEAR(x[1], 2, 1e-4);
}

TEST(Check, FindsTheWorstRowOfAnyPoint) {
  const Numbers q = {-4, -2}, x = {1, 2, 0.25, 4, -1, 2, 1, NAN};
  const auto at = [&](std::size_t b) {
    return check(affine_model(2), {.M = kM, .q = q, .x = x}, b);
  };
  EXPECT_EQ(at(0).residual, 0);
  EXPECT_EQ(at(1).residual, 2);
  EXPECT_EQ(at(1).worst_row, 1);
  EXPECT_TRUE(at(1).within_bounds);
  EXPECT_EQ(at(2).residual, 4);
  EXPECT_EQ(at(2).worst_row, 0);
  EXPECT_FALSE(at(2).within_bounds);
  EXPECT_EQ(at(3).residual, INFINITY);
  EXPECT_THAT(error_of([&] { at(4); }), HasSubstr("no problem 4"));
}

TEST(Check, AHugePointCannotRoundItsResidualAway) {
  const Numbers m = {1, -1, 1, -1}, q = {0.5, 0.25}, x = {1e20, 1e20};
  EXPECT_EQ(check(affine_model(2), {.M = m, .q = q, .x = x}).residual, 0.5);
}

}  // namespace
}  // namespace slackness::testing
