// The factorizations, at the baseline vector width. The ladder would hide a fault in them.
#include <gtest/gtest.h>

#include "kernels/linear/table.hpp"
#include "slackness/solver.hpp"
#include "tests/support/solving.hpp"

namespace slackness::testing {
namespace {

using models::Matrix;
using models::Vector;
using Pack = kernels::Pack<double, xsimd::default_arch>;

struct Case {
  Matrix transposed;  // so that its storage is row after row
  Vector diagonal, weight, rhs;

  // A zero diagonal forces LU to pivot, and every third row is pinned.
  Case(models::Random& random, int n, bool definite)
      : transposed(definite ? models::gram(random.normal(n, n + 3)) : random.normal(n, n)),
        diagonal(Vector::Zero(n)),
        weight(random.uniform(n, 1, 0.1, 2)),
        rhs(random.normal(n, 1)) {
    if (!definite && n > 2) transposed.diagonal().setZero();
    for (int i = 2; i < n; i += 3) {
      weight[i] = 0;
      diagonal[i] = 2;
    }
  }

  double error(const Vector& step) const {
    const Vector product = transposed.transpose() * step;
    return (diagonal.cwiseProduct(step) + weight.cwiseProduct(product) - rhs).norm() / step.norm();
  }
};

template <class Solver>
void expect_lanes_solve(int n, bool definite) {
  models::Random random(static_cast<std::uint64_t>(n));
  std::vector<Case> cases;
  cases.reserve(Pack::kWidth);
  for (int lane = 0; lane < Pack::kWidth; ++lane) cases.emplace_back(random, n, definite);
  const auto packed = [&](auto member) {
    std::vector<Pack> packs(static_cast<std::size_t>((cases[0].*member).size()));
    for (std::size_t k = 0; k < packs.size(); ++k)
      for (std::size_t lane = 0; lane < cases.size(); ++lane)
        packs[k].lanes[lane] = (cases[lane].*member).data()[k];
    return packs;
  };
  const auto matrix = packed(&Case::transposed), diagonal = packed(&Case::diagonal),
             weight = packed(&Case::weight), rhs = packed(&Case::rhs);
  std::vector<Pack> step(rhs.size());
  const kernels::LinearSystem<Pack> system{
      n, matrix.data(), diagonal.data(), weight.data(), rhs.data(), step.data(), definite};
  std::vector<Pack> scratch(Solver::analyse({step.size()}));
  EXPECT_FALSE(any(kernels::SolverChain<Solver>::solve(system, true, scratch.data())));
  for (std::size_t lane = 0; lane < cases.size(); ++lane) {
    const auto entry = [&](Eigen::Index i) { return step.data()[i].lanes[lane]; };
    EXPECT_LT(cases[lane].error(Vector::NullaryExpr(n, entry)), 1e-10) << "n = " << n;
  }
}

#ifdef __x86_64__
TEST(Pack, MinAndMaxTreatNanAsNumbersDo) {
  const Pack one = 1, nan = NAN;
  EXPECT_EQ(min(one, nan).lanes[0] + max(one, nan).lanes[0], min(1.0, NAN) + max(1.0, NAN));
  EXPECT_TRUE(std::isnan(min(nan, one).lanes[0]) && std::isnan(max(nan, one).lanes[0]));
}
#endif

TEST(Linear, LdltAcrossLanes) {
  for (int n = 1; n <= 14; ++n) expect_lanes_solve<kernels::LaneLdlt<Pack>>(n, true);
}

TEST(Linear, PivotedLuAcrossLanes) {
  for (int n = 1; n <= 14; ++n) expect_lanes_solve<kernels::LaneLu<Pack>>(n, false);
}

TEST(Linear, OnTheFreeRowsAlone) {
  for (const int n : {24, 37, 64}) {
    expect_lanes_solve<kernels::OnFreeRows<kernels::LaneLdlt, Pack>>(n, true);
    expect_lanes_solve<kernels::OnFreeRows<kernels::LaneLu, Pack>>(n, false);
  }
}

TEST(Linear, BlockedFactorizations) {
  using Blocked = kernels::BlockedSolvers<Pack>;
  models::Random random(1);
  for (const int n : {1, 5, 47, 48, 49, 101, 150}) {
    for (const int kind : {0, 1, 2}) {  // general, definite, symmetric but indefinite
      Case one(random, n, kind > 0);
      if (kind == 2) one.transposed.diagonal().array() -= n;
      Vector step(n);
      std::vector<double> scratch(Blocked::analyse({static_cast<std::size_t>(n)}), NAN);
      EXPECT_FALSE(
          Blocked::solve<double>({n, one.transposed.data(), one.diagonal.data(), one.weight.data(),
                                  one.rhs.data(), step.data(), kind > 0},
                                 true, scratch.data()));
      EXPECT_LT(one.error(step), 1e-9) << "n = " << n << ", kind " << kind;
    }
  }
}

// With free unknowns the first step is the answer, so this reaches every width through the API.
TEST(Linear, OneStepSolvesEquationsOnEveryInstructionSet) {
  for (const int n : {1, 2, 3, 4, 5, 7, 8, 9, 13, 64, 65, 131}) {
    const auto equations = [](models::Random& random, int size) -> models::Problem {
      const Matrix a = random.normal(size, size);
      const Matrix choices[] = {a, a + a.transpose(),
                                models::gram(a) + Matrix::Identity(size, size)};
      const Matrix& m = choices[random.below(3)];
      return {{"M", m},
              {"q", m * random.normal(size, 1)},
              {"lower", Vector::Constant(size, -INFINITY)}};
    };
    const Job job = affine_job(equations, n, 20, 2);
    for (const InstructionSet set : available_instruction_sets())
      EXPECT_EQ(verified_share(job, solve(job, {.instruction_set = set, .max_iterations = 1})), 1)
          << to_string(set) << ", n = " << n;
  }
}

}  // namespace
}  // namespace slackness::testing
