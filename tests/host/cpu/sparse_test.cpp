// The sparse ladder, through the public API.
#include <gmock/gmock.h>

#include <random>

#include "slackness/slackness.hpp"
#include "tests/support/solving.hpp"
#include "tests/support/structured.hpp"

namespace slackness::testing {
namespace {

using ::testing::HasSubstr;

struct Rows {
  std::vector<int> starts{0}, columns;
  std::vector<double> values;

  int size() const { return static_cast<int>(starts.size()) - 1; }
  void add(int column, double value) {
    columns.push_back(column);
    values.push_back(value);
  }
  void end_row() { starts.push_back(static_cast<int>(columns.size())); }
  Model<double> model() const { return sparse_model(size(), starts, columns, values); }

  // For x >= 0, or for free unknowns.
  double residual(const double* x, const double* q, bool is_free = false) const {
    double worst = 0;
    for (std::size_t i = 0, k = 0; i + 1 < starts.size(); ++i) {
      double f = q[i];
      for (; k < static_cast<std::size_t>(starts[i + 1]); ++k) f += values[k] * x[columns[k]];
      worst = std::max(worst, std::abs(is_free ? f : std::min(x[i], f)));
    }
    return worst;
  }
};

// Monotone, and not symmetric.
Rows grid_rows(int side, double unit = 1) {
  Rows rows;
  for (int i = 0; i < side * side; ++i) {
    rows.add(i, 4.25 * unit);
    if (i % side > 0) rows.add(i - 1, -1.5 * unit);
    if (i % side < side - 1) rows.add(i + 1, -0.5 * unit);
    for (const int j : {i - side, i + side})
      if (j >= 0 && j < side * side) rows.add(j, -unit);
    rows.end_row();
  }
  return rows;
}

std::vector<double> normal_values(int count, unsigned seed, double unit = 1) {
  std::mt19937 random(seed);
  std::vector<double> values(static_cast<std::size_t>(count));
  for (double& value : values) value = unit * std::normal_distribution()(random);
  return values;
}

TEST(SparseLadder, SolvesOnLanesAndWithout) {
  for (const Engine engine : {Engine::cpu, Engine::reference})
    for (const int side : {12, 70, 110}) {
      const Rows rows = grid_rows(side);
      const std::vector<double> q = normal_values(3 * rows.size(), 1);
      std::vector<double> x(q.size());
      Solver solver(rows.model(), {.engine = engine});
      ASSERT_TRUE(solver.solve({.q = q, .x = x}).all_solved()) << side;
      EXPECT_EQ(solver.instruction_set() == InstructionSet::scalar,
                engine == Engine::reference || side == 110);
      for (std::size_t first = 0; first < x.size(); first += x.size() / 3)
        EXPECT_LE(rows.residual(&x[first], &q[first]), 1e-8);
      EXPECT_LE(check(rows.model(), {.q = q, .x = x}, 2).residual, 1e-8);
      x.back() += 1;
      EXPECT_GT(check(rows.model(), {.q = q, .x = x}, 2).residual, 0.5);
    }
}

TEST(SparseLadder, GivesAProblemTheSameBitsInAnyBatch) {
  const Rows rows = grid_rows(12);
  const auto n = static_cast<std::size_t>(rows.size());
  constexpr std::size_t kCount = 75;
  std::vector<double> q = normal_values(kCount * 144, 2), upper(q.size(), INFINITY);
  std::vector<double> x(q.size()), lower(q.size());
  for (std::size_t k = 0; k < q.size(); ++k) {
    q[k] *= std::pow(10, k / n % 5);
    if (k / n % 3 == 0) upper[k] = k % 7 == 0 ? 0 : 0.5;
    if (k / n % 4 == 0 && k % 5 == 0) lower[k] = -HUGE_VAL;
  }
  q[5 * n] = NAN;
  std::vector<Outcome> outcomes(kCount);
  Solver solver(rows.model(), {.threads = 2});
  EXPECT_EQ(
      solver.solve({.q = q, .lower = lower, .upper = upper, .x = x, .outcomes = outcomes}).solved(),
      kCount - 1);
  EXPECT_EQ(outcomes[5].status, Status::invalid_data);
  for (std::size_t k = 0; k < kCount; ++k) {
    const auto part = [&](std::vector<double>& all) { return std::span(all).subspan(k * n, n); };
    std::vector<double> alone(n);
    solver.solve({.q = part(q), .lower = part(lower), .upper = part(upper), .x = alone});
    EXPECT_TRUE(std::ranges::equal(alone, part(x))) << k;
  }
}

TEST(SparseLadder, FindsTheSameXInOtherUnits) {
  const auto solution = [](double unit) {
    const std::vector<double> q = normal_values(400, 3, unit);
    std::vector<double> x(400);
    Solver solver(grid_rows(20, unit).model(), {.relative_tolerance = unit > 1 ? 1e-10 : 0});
    EXPECT_TRUE(solver.solve({.q = q, .x = x}).all_solved()) << unit;
    return x;
  };
  for (const double unit : {1e-12, 1e12})
    EXPECT_THAT(solution(unit), ::testing::Pointwise(::testing::DoubleNear(1e-4), solution(1)));
}

// M = D A A' E, with a banded A. The dense ladder cannot step in.
void expect_planted_solved(int rank_step, double decades) {
  constexpr int kSize = 4200, kBand = 3;
  const std::vector<double> a = normal_values(kBand * kSize, 8);
  std::vector<double> units = normal_values(2 * kSize, 9), planted = normal_values(kSize, 10);
  for (double& unit : units) unit = std::pow(10, decades * std::sin(9 * unit));
  Rows rows;
  std::vector<double> q(kSize), x(kSize);
  for (int i = 0; i < kSize; ++i) {
    q[i] = units[i] * std::max(-planted[i] - 0.5, 0.0);
    for (int k = std::max(i - kBand + 1, 0); k <= i; ++k)
      for (int j = k; k % rank_step == 0 && j < std::min(k + kBand, kSize); ++j) {
        const double entry = units[i] * a[kBand * k + i - k] * a[kBand * k + j - k];
        rows.add(j, entry * units[kSize + j]);
        q[i] -= entry * std::max(planted[j], 0.0);
      }
    rows.end_row();
  }
  EXPECT_TRUE(Solver(rows.model()).solve({.q = q, .x = x}).all_solved());
  EXPECT_LE(rows.residual(x.data(), q.data()), 1e-8);
}

TEST(SparseLadder, SolvesASingularProblem) { expect_planted_solved(2, 0); }
TEST(SparseLadder, SolvesWithRowsAndUnknownsInAnyUnits) { expect_planted_solved(1, 3); }

TEST(SparseLadder, SaysWhyItFails) {
  const auto status_of = [](const Rows& rows, const std::vector<double>& q,
                            const Options& options) {
    std::vector<double> x(q.size());
    std::vector<Outcome> outcomes(1);
    Solver(rows.model(), options).solve({.q = q, .x = x, .outcomes = outcomes});
    EXPECT_NEAR(outcomes[0].residual, rows.residual(x.data(), q.data()),
                0.9 * outcomes[0].residual);
    EXPECT_LE(outcomes[0].iterations, options.max_iterations.value_or(100000));
    return outcomes[0].status;
  };
  EXPECT_EQ(status_of(grid_rows(12), normal_values(144, 4), {.max_iterations = 2}),
            Status::iteration_limit);
  EXPECT_EQ(status_of(grid_rows(12, 1e12), normal_values(144, 4, 1e12), {}),
            Status::rounding_floor);
  Rows rows = grid_rows(12);
  std::vector<double> q = normal_values(145, 4);
  rows.add(0, -1);
  rows.end_row();
  q.back() = -1;
  EXPECT_EQ(status_of(rows, q, {}), Status::unsolvable);
}

TEST(SparseLadder, VerifiesTheFloatThatItReturns) {
  const Rows rows = grid_rows(12);
  const std::vector<double> given = normal_values(144, 5);
  const std::vector<float> values(rows.values.begin(), rows.values.end()),
      q(given.begin(), given.end());
  const Model<float> model = sparse_model<float>(144, rows.starts, rows.columns, values);
  std::vector<float> x(144);
  EXPECT_TRUE(Solver(model).solve({.q = q, .x = x}).all_solved());
  EXPECT_LE(check(model, {.q = q, .x = x}).residual, 1e-4);
  EXPECT_EQ(
      Solver(model, {.tolerance = 1e-10}).solve({.q = q, .x = x}).count(Status::rounding_floor),
      1U);
}

// No pivot is on the diagonal, and the dense ladder cannot step in.
TEST(SparseLadder, ExchangesRowsWhereItMust) {
  constexpr int kSize = 5000;
  Rows rows;
  for (int i = 0; i < kSize; ++i) {
    rows.add((i + 2) % kSize, 3);
    rows.add((i + 5) % kSize, 1);
    rows.end_row();
  }
  const std::vector<double> q = normal_values(kSize, 6), lower(kSize, -HUGE_VAL);
  std::vector<double> x(kSize);
  EXPECT_TRUE(Solver(rows.model(), {.max_iterations = 4})
                  .solve({.q = q, .lower = lower, .x = x})
                  .all_solved());
  EXPECT_LE(rows.residual(x.data(), q.data(), true), 1e-8);
}

TEST(SparseLadder, RefusesTooMuchFill) {
  constexpr int kSize = 200000;
  std::mt19937 random(7);
  Rows rows;
  for (int i = 0; i < kSize; ++i) {
    for (int k = 0; k < 4; ++k) rows.add(static_cast<int>(random() % kSize), 1);
    rows.end_row();
  }
  EXPECT_THAT(error_of([&] { Solver(rows.model(), {}); }),
              HasSubstr("more than 100000000 entries"));
  EXPECT_THAT(error_of([] { Solver(grid_rows(70).model(), {.method = "lemke"}); }),
              HasSubstr("at most 4096"));
}

// Which neighbour a row reads depends on x.
struct Cable {
  template <class T>
  void operator()(Span<const T> x, Span<const T> params, Span<T> f) const {
    for (int i = 0; i < x.size(); ++i) {
      const T left = i > 0 ? x[i - 1] : T(0), right = i + 1 < x.size() ? x[i + 1] : T(0);
      f[i] = 2 * x[i] + slackness::exp(0.1 * x[i]) - select(left > 50, left, right) -
             min(0.3 * left, 40.0) + pow(x[i], 3) - params[0] * (1 + std::sin(i));
    }
  }
};

TEST(SparseLadder, FindsAFunctorsPattern) {
  for (const int n : {10, 200, 100000}) {
    const Model<double> model = sparse_model(Cable{}, n, 1);
    const std::vector<double> params = {1, 3};
    std::vector<double> x(2 * static_cast<std::size_t>(n));
    Solver solver(model, {.max_iterations = 12, .trace = {{1}}});
    EXPECT_TRUE(solver.solve({.params = params, .x = x}).all_solved()) << n;
    EXPECT_LE(check(model, {.params = params, .x = x}, 1).residual, 1e-8);
    EXPECT_GT(solver.trace(1).front().residual, 1);
    EXPECT_LE(solver.trace(1).back().residual, 1e-8);
    EXPECT_EQ(std::ssize(model.internals().function->sparse_form()->pattern().columns), 3 * n - 2);
  }
}

}  // namespace
}  // namespace slackness::testing
