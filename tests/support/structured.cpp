#include "tests/support/structured.hpp"

#include <gtest/gtest.h>

#include "slackness/solver.hpp"

namespace slackness::testing {
namespace {

using models::Matrix;

void expect_all_solved(const Model<double>& model, const Options& options,
                       const std::vector<double>& m, const Job& dense) {
  Result result{.x = dense.x0, .outcomes = std::vector<Outcome>(dense.count), .report = {}};
  result.report = Solver(model, options)
                      .solve({.M = m, .q = dense.q, .x = result.x, .outcomes = result.outcomes});
  EXPECT_EQ(verified_share(dense, result), 1)
      << options.method << " on " << to_string(options.engine) << ", n = " << dense.n;
}

}  // namespace

void expect_tridiagonal_solved(const Model<double>& model, const Options& options,
                               std::size_t count) {
  std::vector<double> bands;
  const auto generator = [&](models::Random& random, int n) -> models::Problem {
    Matrix m = Matrix(random.uniform(n, 1, 2, 3)).asDiagonal();
    const bool symmetric = random.below(2) == 0;
    for (int i = 1; i < n; ++i) {
      m(i, i - 1) = random.uniform(-1, 1) * (symmetric ? 1 : 6);
      m(i - 1, i) = symmetric ? m(i, i - 1) : -m(i, i - 1);
    }
    for (int i = 0; i < n; ++i)
      for (int j = i - 1; j <= i + 1; ++j) bands.push_back(j < 0 || j == n ? NAN : m(i, j));
    return {{"M", m}, {"q", random.normal(n, 1)}};
  };
  const Job dense = affine_job(generator, model.size(), count, 1);
  expect_all_solved(model, options, bands, dense);
}

SparseCase::SparseCase(int n, std::size_t count) {
  models::Random random(2);
  const auto size = static_cast<std::size_t>(n);
  io::Table m{{size, size}, std::vector<double>(size * size)};
  for (int i = 0; i < n; ++i) {
    for (const int j : {random.below(n), i, random.below(n), i}) {
      columns.push_back(j);
      values.push_back(j == i ? 2 : random.uniform(-1, 1));
      m.values[static_cast<std::size_t>(i * n) + static_cast<std::size_t>(j)] += values.back();
    }
    row_starts.push_back(static_cast<int>(values.size()));
  }
  const auto only_q = [](models::Random& source, int rows) {
    return models::Problem{{"q", source.normal(rows, 1)}};
  };
  io::Dataset arrays = models::generate(only_q, n, count, 3);
  arrays["M"] = m;
  dense = tools::make_job(arrays, nullptr);
}

void SparseCase::expect_solved(const Model<double>& model, const Options& options) const {
  expect_all_solved(model, options, {}, dense);
}

}  // namespace slackness::testing
