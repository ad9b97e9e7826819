#include <gtest/gtest.h>

#include "bench/workloads/worlds.hpp"
#include "examples/boxes.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/contacts.hpp"
#include "tests/support/kinds.hpp"
#include "tests/support/variants.hpp"

namespace slackness::testing {
namespace {

// The very first call is the one that is counted.
Report solve_without_allocating(const Model<double>& model, const Job& job,
                                const Options& options) {
  Solver solver(model, options);
  std::vector<double> x = job.x0;
  std::vector<Outcome> outcomes(job.count);
  Report report;
  EXPECT_EQ(allocations_in([&] { report = solver.solve(job.batch(x, outcomes)); }).calls, 0U);
  return report;
}

TEST(Allocation, TheCounterSeesSetUp) {
  EXPECT_GT(allocations_in([] { const Solver solver(affine_model(8)); }).calls, 10U);
}

TEST(Allocation, NoneOnAnyRungOfTheAffineLadder) {
  const Job job = affine_job(anything, 24, 300, 1);
  for (const Options& options :
       {Options{.threads = 1}, Options{.threads = 2}, Options{.engine = Engine::reference}}) {
    const Report report = solve_without_allocating(job.model<double>(), job, options);
    // Only Lemke's method proves unsolvability, and only the last rung leaves a problem stalled.
    EXPECT_GT(report.count(Status::unsolvable), 0U);
    EXPECT_GT(report.count(Status::stalled), 0U);
    EXPECT_GT(report.count(Status::invalid_data), 0U);
  }
}

TEST(Allocation, NoneOnTheBlockedPath) {
  const Job job = affine_job(solvable_kinds().at("skew"), 150, 2, 1);
  for (const Engine engine : {Engine::cpu, Engine::reference})
    EXPECT_TRUE(
        solve_without_allocating(job.model<double>(), job, {.engine = engine}).all_solved());
}

TEST(Allocation, NoneOnIslands) {
  const Job job = friction_job(36, 12, 20, 1);
  EXPECT_TRUE(solve_without_allocating(job.model<double>(), job, {}).all_solved());
}

TEST(Allocation, NoneInAContactModel) {
  for (const workloads::WorldRecipe& recipe :
       {workloads::WorldRecipe{}, {.law = FrictionLaw::convex}, {.rows = 14, .mixed = false}}) {
    const Job job = workloads::make_worlds(recipe, 20, 1);
    for (const Engine engine : {Engine::cpu, Engine::reference})
      EXPECT_TRUE(
          solve_without_allocating(job.model<double>(), job, {.engine = engine}).all_solved());
  }
}

TEST(Allocation, NoneOnTheNonlinearLadder) {
  const Job job = tools::make_job({}, &models::built_in_model("billups"));
  EXPECT_TRUE(solve_without_allocating(job.model<double>(), job, {}).all_solved());
  const auto negative = [](auto x, auto, auto f) { f[0] = -1 - x[0] * x[0]; };
  EXPECT_EQ(solve_without_allocating(model(negative, 1), job, {}).solved(), 0U);
  EXPECT_EQ(solve_without_allocating(callback_model(negative, 1), job, {}).solved(), 0U);
}

TEST(Allocation, NoneInAnyMethodOrItsTrace) {
  const Job job = mixed_batch(20, false);
  for (Options options : method_variants()) {
    options.max_iterations = 20;
    options.trace = {{0, 7}};
    EXPECT_GT(solve_without_allocating(job.model<double>(), job, options).solved(), 0U);
  }
}

TEST(Allocation, NoneInASimulation) {
  for (const Engine engine : {Engine::cpu, Engine::reference}) {
    boxes::Simulation simulation = boxes::drop_on_a_slope(200, {.engine = engine});
    for (int step = 0; step < 80; ++step)
      EXPECT_EQ(allocations_in([&] { simulation.step(step % 2 == 0); }).calls, 0U);
  }
}

TEST(Allocation, NoneAsSizesAndCountsChangeOrInDerivatives) {
  Solver solver(friction_model(72, 24));
  Differentiator differentiator(friction_model(72, 24));
  for (const std::size_t count : {3U, 150U, 20U}) {
    Packed packed(mixed_sizes(72, 24, count, true));
    std::vector<double> change = packed.x, by_q = packed.x;
    const Allocations made = allocations_in([&] {
      EXPECT_TRUE(solver.solve(packed.batch()).all_solved());
      differentiator.jvp(packed.batch(), {.q = packed.q, .x = change});
      differentiator.vjp(packed.batch(), {.q = by_q, .x = change});
    });
    EXPECT_EQ(made.calls, 0U);
  }
}

TEST(Allocation, DerivativeFreeMethodsKeepNoMatrix) {
  const auto shifted = [](auto x, auto, auto f) {
    for (int i = 0; i < x.size(); ++i) f[i] = x[i] - 1;
  };
  constexpr int kSize = 4000;
  const auto bytes_for = [&](const char* method) {
    return allocations_in([&] { Solver(model(shifted, kSize), {.method = method, .threads = 1}); })
        .bytes;
  };
  for (const char* method :
       {"peng-descent", "p-norm-descent", "gap-descent", "gap-descent-extended", "projection",
        "contraction", "averaged-projection"})
    EXPECT_LT(bytes_for(method), 400 * sizeof(double) * kSize) << method;
  EXPECT_GT(bytes_for("peng-gradient"), sizeof(double) * kSize * kSize);
}

TEST(Allocation, WorkSpaceDoesNotGrowWithTheBatch) {
  const auto bytes_for = [](std::size_t count) {
    const Job job = affine_job(solvable_kinds().at("degenerate"), 6, count, 1);
    std::vector<double> x = job.x0;
    return allocations_in([&] { Solver(affine_model(6), {.threads = 1}).solve(job.batch(x)); })
        .bytes;
  };
  EXPECT_EQ(bytes_for(1), bytes_for(50000));
}

}  // namespace
}  // namespace slackness::testing
