// A contact_model: its kinds of rows, its laws and the forms of its matrices.
#include "bench/workloads/worlds.hpp"

#include <gmock/gmock.h>

#include <Eigen/Core>
#include <numeric>

#include "bench/workloads/plain.hpp"
#include "tests/support/contacts.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear, ::testing::ElementsAre, ::testing::HasSubstr, ::testing::Pointwise;
using workloads::make_worlds, workloads::with_delassus, workloads::with_shared_patterns;
using enum RowKind;

constexpr FrictionLaw kLaws[] = {FrictionLaw::coulomb, FrictionLaw::convex, FrictionLaw::box};

// One contact with M = I.
Numbers impulse(FrictionLaw law, const std::vector<RowKind>& kinds, const Numbers& mu,
                const Numbers& q) {
  const auto n = static_cast<int>(q.size());
  const Eigen::MatrixXd m = Eigen::MatrixXd::Identity(n, n);
  Numbers x(q.size());
  Solver solver(contact_model(n, {.law = law}), {.tolerance = 1e-12});
  EXPECT_TRUE(solver.solve({.M = m, .q = q, .mu = mu, .x = x, .kinds = kinds}).all_solved());
  return x;
}

auto is_about(const Numbers& wanted) { return Pointwise(DoubleNear(1e-9), wanted); }

TEST(Worlds, EachLawOpposesSlidingInItsOwnWay) {
  const auto slide = [](FrictionLaw law) {
    return impulse(law, {normal, sliding, sliding}, {0, 0.5, 0.5}, {-1, 3, 4});
  };
  EXPECT_THAT(slide(FrictionLaw::coulomb), is_about({1, -0.3, -0.4}));
  EXPECT_THAT(slide(FrictionLaw::box), is_about({1, -0.5, -0.5}));
  EXPECT_THAT(slide(FrictionLaw::convex), is_about({2.8, -0.84, -1.12}));
}

TEST(Worlds, SpinningAndRollingHaveDiscsOfTheirOwn) {
  const std::vector kinds{normal, sliding, sliding, spinning, rolling, rolling};
  EXPECT_THAT(
      impulse(FrictionLaw::coulomb, kinds, {0, 0.5, 0.5, 0.1, 0.2, 0.2}, {-2, 0.3, 0, 5, 3, -4}),
      is_about({2, -0.3, 0, -0.2, -0.24, 0.32}));
  EXPECT_THAT(impulse(FrictionLaw::coulomb, {normal, sliding, rolling, normal}, {0, 0.5, 0.1, 0},
                      {-2, 3, -0.1, -1}),
              is_about({2, -1, 0.1, 1}));
}

TEST(Worlds, MixedRowsAreSolvedUnderEveryLawAndInEveryForm) {
  for (const FrictionLaw law : kLaws) {
    for (const double softness : {0.05, 0.0}) {
      SCOPED_TRACE(std::string(to_string(law)) + (softness > 0 ? " soft" : " hard"));
      const Job job = make_worlds({.law = law, .softness = softness}, 25, 1);
      for (const InstructionSet set : available_instruction_sets())
        EXPECT_EQ(verified_share(job, solve(job, {.instruction_set = set})), 1) << to_string(set);
      EXPECT_EQ(verified_share(job, solve(job, {.engine = Engine::reference})), 1);
      const Job local = with_delassus(job);
      EXPECT_EQ(verified_share(local, solve(local)), 1);
      for (const Job& one : {subset(job, {0}), subset(local, {0})})
        EXPECT_EQ(solve(with_shared_patterns(one)).x, solve(one).x);
      const Job rounded = in_precision(job, true);
      if (softness > 0) {
        EXPECT_EQ(verified_share(rounded, solve(rounded, {}, true), 1e-4), 1);
      }
    }
  }
}

// The reference works on impulses. Only Newton's method on velocities is this quick from 0.
TEST(Worlds, TheConvexConeHasOneSolutionAndKeepsIt) {
  Job job = make_worlds({.rows = 150, .dofs = 40, .law = FrictionLaw::convex}, 6, 2);
  const Result result = solve(job, {.max_iterations = 12});
  EXPECT_EQ(verified_share(job, result), 1);
  EXPECT_THAT(result.x, Pointwise(DoubleNear(1e-5), solve(job, {.engine = Engine::reference}).x));
  job.x0 = solve(job, {.tolerance = 1e-11}).x;
  for (const Outcome& outcome : solve(job).outcomes) EXPECT_EQ(outcome.iterations, 0);
  for (std::size_t k = 0; k < job.compliance.size(); k += 2) job.compliance[k] *= 1.5;
  EXPECT_EQ(verified_share(job, solve(job)), 1);
}

TEST(Worlds, UnitsDoNotMatter) {
  for (const FrictionLaw law : kLaws) {
    Job job = make_worlds({.law = law, .softness = 1}, 5, 3);
    Numbers wanted = solve(job).x;
    for (Numbers* values : {&job.q, &job.lower, &job.upper, &wanted})
      for (double& value : *values) value *= 1e-10;
    EXPECT_THAT(solve(job).x, Pointwise(DoubleNear(1e-14), wanted)) << to_string(law);
    for (Numbers* values : {&job.q, &job.lower, &job.upper})
      for (double& value : *values) value *= 1e20;
    EXPECT_EQ(solve(job).report.count(Status::rounding_floor), job.count);
    EXPECT_TRUE(solve(job, {.relative_tolerance = 1e-9}).report.all_solved());
  }
}

TEST(Worlds, TriplesAndLcpsAreCondensedForAnyEngineOrMethod) {
  for (const int rows : {5, 17, 47}) {
    const Job job = make_worlds({.rows = rows, .mixed = false, .softness = 1}, 300, 4);
    const Result result = solve(job, {.threads = 2});
    EXPECT_EQ(verified_share(job, result), 1);
    EXPECT_EQ(solve(subset(job, {299}), {.threads = 1}).x,
              Numbers(result.x.end() - rows, result.x.end()));
    const Options other =
        rows == 5 ? Options{.method = "newton"} : Options{.engine = Engine::reference};
    EXPECT_THAT(solve(job, other).x, Pointwise(DoubleNear(1e-6), result.x));
  }
}

TEST(Worlds, TakeEveryLayout) {
  // Two particles on lines, with masses 2 and 4, and a row for each. The second problem has one
  // row.
  const Numbers h{2, 0, 0, 4};
  const std::vector<int> sizes{2, 1}, offsets{0, 2, 3};
  Solver solver(contact_model(2, {.dofs = 2}));
  Numbers x{7, 7, 7, 7}, packed(3);
  solver.solve({.q = Numbers{-1, -1, -1, NAN},
                .x = x,
                .sizes = sizes,
                .H = h,
                .J = Numbers{1, 0, 0, 1, 0, 2, NAN, NAN}});
  EXPECT_THAT(x, is_about({2, 4, 1, 0}));
  Eigen::MatrixXd stacked(3, 2);
  stacked << 1, 0, 0, 1, 0, 2;
  solver.solve({.q = Numbers(3, -1), .x = packed, .offsets = offsets, .H = h, .J = stacked});
  EXPECT_THAT(packed, is_about({2, 4, 1}));
  const std::vector<int> starts{0, 1, 2, 4}, columns{0, 1, 1, 1}, whole{0, 1}, first{0};
  packed = Numbers(3);
  solver.solve({.q = Numbers(3, -1),
                .x = packed,
                .offsets = offsets,
                .H = Numbers{2, 0, 0, 4, 0, 0, 0, 8},
                .J = Numbers{1, 1, 0.5, 1.5},
                .H_pattern = {whole, first, 2},
                .J_pattern = {starts, columns}});
  EXPECT_THAT(packed, is_about({2, 4, 2}));
}

TEST(Worlds, BadNumbersFailTheirOwnProblem) {
  for (const bool mixed : {false, true}) {
    Job job = make_worlds({.rows = 12, .dofs = 6, .mixed = mixed}, 8, 5);
    job.h[0] = -1;
    job.h[36 + 1] += 0.01;
    job.h[2 * 36 + 7] = NAN;
    job.j[3 * 72] = INFINITY;
    job.compliance[4 * 12] = NAN;
    std::fill_n(&job.h[5 * 36], 36, 1);
    job.h[6 * 36 + 1] *= 1 + 1e-15;
    const Result result = solve(job);
    EXPECT_EQ(verified_share(job, result), 0.25);
    for (std::size_t b = 0; b < 6; ++b)
      EXPECT_EQ(result.outcomes[b].status, Status::invalid_data) << b;
  }
  Numbers x(3);
  const std::vector kinds{normal, sliding, sliding};
  const Numbers m{1, 0, 0, 0, 1, 0, 0, 0, 1}, mu{0, 0.3, 0.4}, q(3);
  EXPECT_EQ(Solver(contact_model(3))
                .solve({.M = m, .q = q, .mu = mu, .x = x, .kinds = kinds})
                .count(Status::invalid_data),
            1U);
}

TEST(Worlds, MisuseNamesItsCause) {
  const Numbers four(4, 1), two(2, 1);
  Numbers x(2);
  const auto refusal = [&](const Model<>& model, Batch<> batch, const Options& options = {}) {
    batch.q = two;
    batch.x = x;
    return error_of([&] { Solver(model, options).solve(batch); });
  };
  const Model<> local = contact_model(2), global = contact_model(2, {.dofs = 2});
  const std::vector<int> starts{0, 1, 2}, columns{0, 2};
  const std::vector stray{bounded, sliding}, planar{normal, sliding};
  EXPECT_THAT(refusal(affine_model(2), {.M = four, .compliance = two}),
              HasSubstr("need a contact_model"));
  EXPECT_THAT(refusal(local, {}), HasSubstr("M has 0 values"));
  EXPECT_THAT(refusal(local, {.M = four, .H = four}), HasSubstr("the model has no dofs"));
  EXPECT_THAT(refusal(global, {.M = four}), HasSubstr("takes H and J"));
  EXPECT_THAT(refusal(global, {.H = four, .J = two}), HasSubstr("J has 2 values"));
  EXPECT_THAT(refusal(local, {.M = two, .M_pattern = {starts, columns}}),
              HasSubstr("the column 2"));
  EXPECT_THAT(refusal(local, {.M = two, .M_pattern = {starts, columns, 3}}),
              HasSubstr("blocks of 3"));
  EXPECT_THAT(refusal(local, {.M = four, .mu = two, .kinds = stray}),
              HasSubstr("row 1 of problem 0: a sliding row"));
  EXPECT_THAT(refusal(local, {.M = four, .mu = two, .kinds = planar}, {.method = "lemke"}),
              HasSubstr("the method auto"));
  EXPECT_THAT(error_of([] { contact_model(2, {.dofs = -1}); }), HasSubstr("degrees of freedom"));
}

TEST(Worlds, DerivativesMatchDifferences) {
  constexpr double kStep = 1e-7;
  const auto derivatives = [](tools::Arrays<double>& a) {
    return Derivatives<>{a.m, a.q, a.mu, {}, a.lower, a.upper, a.x0, {}, a.h, a.j, a.compliance};
  };
  for (const FrictionLaw law : kLaws) {
    const Job mixed = make_worlds({.rows = 25, .dofs = 14, .law = law}, 1, 6);
    for (const Job& job :
         {mixed, with_shared_patterns(mixed), with_shared_patterns(with_delassus(mixed)),
          make_worlds({.rows = 14, .dofs = 8, .law = law, .mixed = false}, 3, 6)}) {
      // Each number changes by a share that keeps H symmetric, and equal coefficients equal.
      Job changes = job, ahead = job, behind = job;
      for (const auto array : tools::kNumberArrays<double>) {
        for (std::size_t k = 0; k < (job.*array).size(); ++k) {
          const double value = (job.*array)[k];
          const double change = (changes.*array)[k] =
              std::isfinite(value) ? std::sin(1e3 * value) * value : 0;
          (ahead.*array)[k] += kStep * change;
          (behind.*array)[k] -= kStep * change;
        }
      }
      Job gradients = changes;
      Numbers x = ahead.x0 = behind.x0 = solve(job, {.tolerance = 1e-13}).x;
      Differentiator differentiator(job.model<double>());
      EXPECT_EQ(differentiator.jvp(job.batch(x), derivatives(changes)), 0U);
      const Numbers above = solve(ahead, {.tolerance = 1e-13}).x,
                    below = solve(behind, {.tolerance = 1e-13}).x;
      for (std::size_t k = 0; k < x.size(); ++k)
        EXPECT_NEAR(changes.x0[k], (above[k] - below[k]) / (2 * kStep), 1e-4)
            << to_string(law) << ' ' << k;

      gradients.x0 = job.q;
      differentiator.vjp(job.batch(x), derivatives(gradients));
      double balance = 0, size = 0;
      for (const auto array : tools::kNumberArrays<double>) {
        const double product = std::inner_product(
            (gradients.*array).begin(), (gradients.*array).end(), (changes.*array).begin(), 0.0);
        balance += array == &Job::x0 ? -product : product;
        size += std::abs(product);
      }
      EXPECT_GT(size, 0.01);
      EXPECT_NEAR(balance, 0, 1e-10 * size) << to_string(law);
    }
  }
}

TEST(Worlds, CheckGivesThePlainResidual) {
  for (const FrictionLaw law : kLaws) {
    Job job = make_worlds({.law = law}, 4, 7);
    Numbers x = solve(job).x;
    EXPECT_TRUE(check(job.model<double>(), job.batch(x), 3).within_bounds);
    for (double& value : x) value += 0.01;
    for (std::size_t b = 0; b < job.count; ++b)
      EXPECT_NEAR(check(job.model<double>(), job.batch(x), b).residual,
                  workloads::Plain(job, b).residual(&x[40 * b]), 1e-12);
  }
}

TEST(ImpulseMemory, PairsKeysInOrderAndUsesEachOnce) {
  using Keys = std::vector<std::uint64_t>;
  ImpulseMemory memory;
  Numbers x(5, 9);
  EXPECT_EQ(memory.recall(Keys{1, 2, 3, 4, 5}, x), 0U);
  memory.remember(Keys{7, 3, 7, 8}, Numbers{1, 2, 3, 4});
  EXPECT_EQ(memory.recall(Keys{3, 7, 5, 7, 7}, x), 3U);
  EXPECT_THAT(x, ElementsAre(2, 1, 0, 3, 0));
  EXPECT_THAT(error_of([&] { memory.recall(Keys{3}, x); }), HasSubstr("same number of rows"));
  EXPECT_THAT(error_of([&] { memory.recall(Keys{3, 4}, x); }), HasSubstr("x has 5 values"));

  x.resize(3);
  memory.remember(Keys{1}, Numbers{1, 2, 3}, Numbers{0, 0, 1, 1, 0, 0, 0, 1, 0});
  memory.recall(Keys{1}, x, Numbers{0, 0, 1, 0, 1, 0, -1, 0, 0});
  EXPECT_THAT(x, ElementsAre(1, 3, -2));
}

}  // namespace
}  // namespace slackness::testing
