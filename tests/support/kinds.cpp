#include "tests/support/kinds.hpp"

#include <algorithm>
#include <cmath>

namespace slackness::testing {
namespace {

using models::gram;
using models::Matrix;
using models::Problem;
using models::Random;
using models::Vector;

Problem plant(Random& random, const Matrix& m, double degenerate = 0.1) {
  return planted(random, m, degenerate, random.uniform(static_cast<int>(m.rows()), 1, 0.1, 1));
}

Matrix semidefinite(Random& random, int n, int rank) {
  return gram(random.normal(n, std::max(rank, 1))) / std::max(rank, 1);
}

Matrix definite(Random& random, int n) {
  return semidefinite(random, n, n) + 0.1 * Matrix::Identity(n, n);
}

Matrix skew(Random& random, int n) {
  const Matrix a = random.normal(n, n);
  return a - a.transpose();
}

Matrix linear_program(Random& random, int n) {
  Matrix m = skew(random, n);
  m.topLeftCorner(n / 2, n / 2).setZero();
  m.bottomRightCorner(n - n / 2, n - n / 2).setZero();
  return m;
}

// Each row is free, fixed, or bounded on one side or both, and then at a bound or between.
Problem plant_in_box(Random& random, const Matrix& m) {
  const int n = static_cast<int>(m.rows());
  const Vector x = random.normal(n, 1);
  Vector lower = x - random.uniform(n, 1, 0.1, 1);
  Vector upper = x + random.uniform(n, 1, 0.1, 1);
  Vector f = Vector::Zero(n);
  for (int i = 0; i < n; ++i) {
    if (random.below(2) == 0) lower[i] = -INFINITY;
    if (random.below(2) == 0) upper[i] = INFINITY;
    const int state = random.below(7);
    if (state < 2 || state == 4) lower[i] = x[i];
    if (state >= 2 && state <= 4) upper[i] = x[i];
    if (state <= 4) f[i] = random.uniform(0, 1) * (state < 2 ? 1 : -1);
  }
  return {{"M", m}, {"q", f - m * x}, {"lower", lower}, {"upper", upper}};
}

// Gives every row of F and every unknown a unit of its own, over six decades.
Problem rescale(Random& random, Problem problem) {
  const int n = static_cast<int>(problem["q"].size());
  const Vector rows = random.scales(n, 3);
  const Vector columns = random.scales(n, 3);
  problem["M"] = rows.asDiagonal() * problem["M"] * columns.asDiagonal();
  problem["q"].array() *= rows.array();
  for (const char* bound : {"lower", "upper"})
    if (problem.contains(bound)) problem[bound].array() /= columns.array();
  return problem;
}

Problem strictly_copositive(Random& random, int n) {
  return {{"M", random.uniform(n, n, 0, 1) + 0.01 * Matrix::Identity(n, n)},
          {"q", random.normal(n, 1)}};
}

Problem triangular(Random& random, int n) {
  return plant(random, Matrix(random.uniform(n, n, -1, 1)).triangularView<Eigen::UnitUpper>());
}

Problem whole_numbers(Random& random, int n) {
  const Matrix a = random.uniform(n, n / 2 + 1, -1.5, 1.5).array().round();
  return planted(random, gram(a), 0.5, Vector::Ones(n));
}

}  // namespace

const std::map<std::string, models::Generator>& solvable_kinds() {
  static const std::map<std::string, models::Generator> kinds = {
      {"scaled_definite", [](Random& r, int n) { return rescale(r, plant(r, definite(r, n))); }},
      {"scaled_singular",
       [](Random& r, int n) { return rescale(r, plant(r, semidefinite(r, n, n / 2))); }},
      {"scaled_box", [](Random& r, int n) { return rescale(r, plant_in_box(r, skew(r, n))); }},
      {"degenerate", [](Random& r, int n) { return plant(r, semidefinite(r, n, n / 4), 0.6); }},
      {"whole_numbers", whole_numbers},
      {"strictly_copositive", strictly_copositive},
      {"copositive_zero_diagonal",
       [](Random& r, int n) { return plant(r, skew(r, n).cwiseAbs()); }},
      {"skew", [](Random& r, int n) { return plant(r, skew(r, n)); }},
      {"linear_program", [](Random& r, int n) { return plant(r, linear_program(r, n), 0.3); }},
      {"triangular", triangular},
      {"box_definite", [](Random& r, int n) { return plant_in_box(r, definite(r, n)); }},
      {"box_singular", [](Random& r, int n) { return plant_in_box(r, semidefinite(r, n, n / 2)); }},
      {"box_linear_program",
       [](Random& r, int n) { return plant_in_box(r, linear_program(r, n)); }},
  };
  return kinds;
}

// y > 0 has M y = 0 and q'y = -1.
Problem infeasible(Random& random, int n) {
  const Vector y = Vector(random.uniform(n, 1, 0.1, 1)).normalized();
  const Matrix a = random.normal(n, n / 2);
  const Vector q = random.normal(n, 1);
  return {{"M", gram(a - y * (y.transpose() * a))}, {"q", q - (q.dot(y) + 1) * y}};
}

Problem indefinite(Random& random, int n) { return plant(random, random.normal(n, n)); }

Problem anything(Random& random, int n) {
  const int count = static_cast<int>(solvable_kinds().size());
  const int pick = random.below(count + 3);
  Problem problem = pick < count    ? std::next(solvable_kinds().begin(), pick)->second(random, n)
                    : pick == count ? infeasible(random, n)
                                    : indefinite(random, n);
  if (pick == count + 2) problem["M"](random.below(n), 0) = NAN;
  problem.emplace("lower", Vector::Zero(n));
  problem.emplace("upper", Vector::Constant(n, INFINITY));
  problem["x0"] = random.normal(n, 1) * random.below(2);
  return problem;
}

}  // namespace slackness::testing
