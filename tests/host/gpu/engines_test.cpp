// Both GPU engines against the reference. These tests run on the emulator and on a real device.
#include <gmock/gmock.h>

#include <Eigen/Core>

#include "bench/workloads/trial.hpp"
#include "bench/workloads/worlds.hpp"
#include "slackness/slackness.hpp"
#include "tests/host/gpu/gpu_support.hpp"
#include "tests/support/contacts.hpp"
#include "tests/support/kinds.hpp"
#include "tests/support/structured.hpp"
#include "tests/support/variants.hpp"
#include "tools/io/input.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;

TEST_P(Gpu, SolvesEveryWorkload) {
  for (const std::string& name : workloads::workload_names()) {
    SCOPED_TRACE(name);
    const bool unique =
        !name.starts_with("contact") && name != "kojima-shindo" && name != "friction-4";
    EXPECT_TRUE(
        expect_agreement(workloads::make_workload(name, 11, 1), unique).report.all_solved());
  }
}

TEST_P(Gpu, SolvesInFloat) {
  for (const char* name : {"spd-4", "box-16", "cournot-10", "taji-10", "friction-1"}) {
    const Job job = in_precision(workloads::make_workload(name, 9, 2), true);
    EXPECT_EQ(verified_share(job, solve_on(GetParam(), job, {}, true), 1e-4), 1) << name;
  }
  const Job duals = tools::make_job({}, &models::built_in_model("scarfanum"));
  EXPECT_TRUE(solve_on(GetParam(), duals, {}, true).report.all_solved());
}

TEST_P(Gpu, FollowsInteriorPathsAndRefutesASqueezedBody) {
  const Job stack = stacks_job({3}, 2), squeezed = squeezed_job(2);
  const int most = GetParam() == Engine::gpu ? 25 : 1000;
  EXPECT_EQ(verified_share(stack, solve_on(GetParam(), stack, {.max_iterations = most})), 1);
  expect_refuted_and_usable(squeezed, solve_on(GetParam(), squeezed));
}

TEST_P(Gpu, SolvesFromHAndJButNoOtherKinds) {
  EXPECT_TRUE(expect_agreement(
                  workloads::make_worlds({.rows = 11, .mixed = false, .softness = 1}, 5, 1), true)
                  .report.all_solved());
  EXPECT_THAT(error_of([] { solve_on(GetParam(), workloads::make_worlds({}, 1, 1)); }),
              ::testing::HasSubstr("kinds need the engine cpu or reference"));
}

TEST_P(Gpu, SolvesSizesAroundAWarp) {
  for (const int n : {1, 2, 5, 31, 32, 33, 65}) {
    SCOPED_TRACE(n);
    EXPECT_TRUE(expect_agreement(affine_job(solvable_kinds().at("box_definite"), n, 3, 3), true)
                    .report.all_solved());
    EXPECT_TRUE(expect_agreement(affine_job(solvable_kinds().at("skew"), n, 2, 3), false)
                    .report.all_solved());
  }
}

TEST_P(Gpu, TakesBatchesOfAnySizeAndSplitsLargeOnes) {
  Solver solver(affine_model(4), options());
  const Job all = workloads::make_workload("spd-4", 731, 4);
  const Result reference = solve_on(Engine::reference, all);
  for (const std::size_t count : {0U, 1U, 731U, 67U}) {
    std::vector<double> x(4 * count);
    std::vector<Outcome> outcomes(count);
    const Batch<> batch{.M = {all.m.data(), 16 * count},
                        .q = {all.q.data(), 4 * count},
                        .x = x,
                        .outcomes = outcomes};
    EXPECT_EQ(solver.solve(batch).solved(), count);
    EXPECT_THAT(x, Pointwise(DoubleNear(1e-7), std::span(reference.x).first(x.size())));
    EXPECT_THAT(outcomes, ::testing::Each(::testing::Field(&Outcome::status, Status::solved)));
  }
}

TEST_P(Gpu, SingularInvalidAndUnsolvableMembersKeepToThemselves) {
  int next = 0;
  const auto mixed = [&](models::Random& random, int n) {
    const int kind = next++ % 5;
    models::Problem problem =
        kind == 0 ? infeasible(random, n)
                  : solvable_kinds().at(kind == 1 ? "skew" : "degenerate")(random, n);
    if (kind == 2) problem["M"](1, 2) = NAN;
    if (kind == 3) problem = {{"M", 0 * problem["M"]}, {"q", problem["q"].cwiseAbs()}};
    problem["x0"] = random.uniform(n, 1, -1, 1);
    return problem;
  };
  for (const int n : {3, 9}) {
    const Report report = expect_agreement(affine_job(mixed, n, 20, 5), false).report;
    EXPECT_EQ(report.solved(), 12U);
    EXPECT_EQ(report.count(Status::invalid_data), 4U);
    EXPECT_EQ(report.count(Status::unsolvable), 4U);
    EXPECT_EQ(report.worst_residual(), INFINITY);
  }
}

TEST_P(Gpu, HostileBatchesKeepEveryPromise) {
  Report total;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    workloads::Trial trial = workloads::make_trial(seed, 12, 6);
    Options& chosen = trial.settings.options;
    chosen.engine = GetParam();
    chosen.max_iterations = chosen.max_iterations.value_or(25);  // the emulator is slow
    trial.settings.load_gpu = slackness_gpu_plugin;
    const workloads::TrialResult result = workloads::run_trial(trial);
    EXPECT_EQ(result.fault, "") << "seed " << seed;
    total.add(result.report);
  }
  EXPECT_GT(total.solved(), total.problems() / 2);
}

TEST_P(Gpu, ReportsLimitsAndTheRoundingFloor) {
  const Job contacts = workloads::make_workload("contact-16", 5, 6);
  // The pivots of the default method's route are not limited.
  EXPECT_EQ(expect_agreement(contacts, false, {.method = "newton", .max_iterations = 2})
                .report.count(Status::iteration_limit),
            5U);
  const Job huge = tools::make_job({{"M", {{1, 1}, {3}}}, {"q", {{1}, {-(1e12 + 1)}}}}, nullptr);
  EXPECT_EQ(expect_agreement(huge, false).outcomes[0].status, Status::rounding_floor);
  EXPECT_EQ(solve_on(GetParam(), huge, {.relative_tolerance = 1e-12}).outcomes[0].status,
            Status::solved);
}

TEST_P(Gpu, EveryMethodTakesTheReferencesCourse) {
  // Beyond the default method, the fused engine is the staged one, so it takes a part of these.
  for (const bool nonlinear : {true, false}) {
    if (!nonlinear && GetParam() == Engine::gpu_fused) break;
    const Job job = mixed_batch(12, nonlinear);
    for (Options chosen : method_variants()) {
      SCOPED_TRACE(describe(chosen));
      chosen.max_iterations = chosen.least_norm ? 40 : 12;
      if (!fits(job, chosen)) continue;
      const Result result = solve_on(GetParam(), job, chosen);
      verified_share(job, result);
      expect_same_course(job, result, solve_on(Engine::reference, job, chosen));
    }
  }
}

TEST_P(Gpu, RunsThePapersMethodsInFloatAndOnATridiagonalModel) {
  const Job job = tools::make_job({}, &models::built_in_model("tridiagonal6"));
  for (const MethodInfo& method : methods()) {
    const Options chosen{.method = method.name, .max_iterations = 3};
    EXPECT_THAT(solve_on(GetParam(), job, chosen, true).x,
                Pointwise(DoubleNear(1e-3), solve_on(Engine::reference, job, chosen).x))
        << method.name;
  }
}

TEST_P(Gpu, TracesProblemsInEveryPartOfABatch) {
  const Job job = workloads::make_workload("taji-10", 9, 1);
  const Options chosen{.method = "newton", .trace = {{1, 8}, 20}, .gpu_capacity = 4};
  const Result reference = solve_on(Engine::reference, job, chosen);
  for (const auto& [problem, history] : solve_on(GetParam(), job, chosen).traces) {
    ASSERT_EQ(history.size(), reference.traces.at(problem).size());
    ASSERT_GT(history.size(), 3U);
    for (std::size_t k = 0; k < history.size(); ++k) {
      const TraceEntry& expected = reference.traces.at(problem)[k];
      EXPECT_NEAR(history[k].residual, expected.residual, 1e-9);
      EXPECT_NEAR(history[k].merit, expected.merit, 1e-7);
      EXPECT_EQ(history[k].step, expected.step);
    }
  }
}

TEST_P(Gpu, RefusesBoundsThatAMethodCannotTake) {
  const Job job = workloads::make_workload("box-16", 2, 1);
  EXPECT_THAT(error_of([&] { solve_on(GetParam(), job, {.method = "peng-bfgs"}); }),
              ::testing::HasSubstr("no upper bound"));
}

TEST_P(Gpu, RunsNewtonWithEveryFunction) {
  const Job job = workloads::make_workload("spd-8", 6, 7);
  for (const char* function : {"fischer-burmeister", "penalized", "p-norm", "min"})
    expect_agreement(
        job, true,
        {.method = "newton", .settings = {{"function", function}, {"search", "nonmonotone"}}});
  // A singular Newton matrix, which takes a least-squares step.
  const Job singular = tools::make_job(
      {{"M", {{2, 2}, {1, 1, 1, 1}}}, {"q", {{2}, {-2, -2}}}, {"lower", {{}, {-HUGE_VAL}}}},
      nullptr);
  EXPECT_TRUE(expect_agreement(singular, false, {.method = "newton"}).report.all_solved());
}

TEST_P(Gpu, SolvesTheBuiltInModels) {
  for (const models::BuiltIn& model : models::built_in_models()) {
    Job job = tools::make_job({}, &model);
    if (model.count > 0) job = subset(job, {0, 1});
    Result result = solve_on(GetParam(), job);
    for (std::size_t b = 0; b < job.count; ++b) {
      EXPECT_EQ(result.outcomes[b].status, Status::solved) << model.name << ' ' << b;
      EXPECT_LE(check(job.model<double>(), job.batch(result.x), b).residual, 1e-8) << model.name;
    }
  }
}

TEST_P(Gpu, SolvesTheSiconosFiles) {
  const auto folder = test_data();
  if (!folder) GTEST_SKIP() << "SLACKNESS_TEST_DATA is not set";
  std::size_t solved = 0;
  for (const auto& entry : std::filesystem::directory_iterator(*folder / "lcp"))
    if (entry.path().extension() == ".dat")
      solved += expect_agreement(tools::make_job(io::read_input(entry).arrays, nullptr), false)
                    .report.solved();
  EXPECT_EQ(solved, 12U);
}

TEST_P(Gpu, SolvesStructuredModels) {
  for (const int n : {1, 2, 3, 40}) expect_tridiagonal_solved(tridiagonal_model(n), options(), 5);
  const SparseCase sparse(12, 70);
  sparse.expect_solved(sparse_model(12, sparse.row_starts, sparse.columns, sparse.values),
                       options());
  EXPECT_TRUE(expect_agreement(sparse.dense, true).report.all_solved());
}

TEST_P(Gpu, ReadsAColumnMajorMatrix) {
  Eigen::MatrixXd m(2, 4);
  m << 2, 1, 1, 0, 0, 1, 3, 1;
  const std::vector<double> q = {-4, -2};
  std::vector<double> x(4);
  Solver solver(affine_model(2), options());
  EXPECT_TRUE(solver.solve({.M = m, .q = q, .x = x}).all_solved());
  EXPECT_THAT(x, Pointwise(DoubleNear(1e-9), std::vector<double>{1, 2, 4, 0}));
  EXPECT_TRUE(solver.solve({.M = m.rightCols(2), .q = q, .x = x}).all_solved());
  EXPECT_THAT(x, Pointwise(DoubleNear(1e-9), std::vector<double>{4, 0, 4, 0}));
}

TEST_P(Gpu, WorksOnDeviceArraysInTheCallersStream) {
  const Job job = workloads::make_workload("spd-8", 90, 8);
  const DeviceArray m(job.m), x(job.x0);
  const DeviceArray outcomes(std::vector<Outcome>(job.count));
  cudaStream_t stream = nullptr;
  ASSERT_EQ(cudaStreamCreate(&stream), cudaSuccess);
  Report report =
      Solver(affine_model(8), {.engine = GetParam(), .gpu_capacity = 50, .stream = stream})
          .solve({.M = m, .q = job.q, .x = x, .outcomes = {outcomes.data(), outcomes.size()}});
  EXPECT_EQ(
      verified_share(job, {.x = x.download(), .outcomes = outcomes.download(), .report = report}),
      1);
  EXPECT_EQ(cudaStreamDestroy(stream), cudaSuccess);
}

TEST_P(Gpu, RefusesAModelWithoutDeviceCode) {
  const auto host_only = [](auto x, auto, auto f) { f[0] = x[0]; };
  EXPECT_THAT(error_of([&] { Solver(callback_model(host_only, 1), options()); }),
              ::testing::HasSubstr("no GPU code"));
}

INSTANTIATE_TEST_SUITE_P(, Gpu, ::testing::Values(Engine::gpu, Engine::gpu_fused),
                         [](const auto& engine) {
                           return engine.param == Engine::gpu ? "staged" : "fused";
                         });

}  // namespace
}  // namespace slackness::testing
