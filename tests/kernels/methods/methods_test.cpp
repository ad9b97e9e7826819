#include <gmock/gmock.h>

#include "slackness/solver.hpp"
#include "tests/support/kinds.hpp"
#include "tests/support/solving.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::HasSubstr;

TEST(Newton, EveryFunctionAndSearchSolvesOnBothEngines) {
  for (const char* workload : {"spd-8", "box-16", "taji-10"}) {
    const Job job = workloads::make_workload(workload, 50, 1);
    for (const char* function : {"fischer-burmeister", "penalized", "p-norm", "min"}) {
      for (const char* search : {"armijo", "nonmonotone"}) {
        for (const Engine engine : {Engine::cpu, Engine::reference}) {
          const Options options{.method = "newton",
                                .settings = {{"function", function}, {"search", search}},
                                .engine = engine};
          // The merit function of min is not smooth, so its search may stop at a kink.
          EXPECT_GE(verified_share(job, solve(job, options)), function[0] == 'm' ? 0.5 : 0.98)
              << workload << ' ' << function << ' ' << search << ' ' << to_string(engine);
        }
      }
    }
  }
}

TEST(Newton, PNormWithPOf2IsFischerBurmeister) {
  const Job job = workloads::make_workload("taji-10", 20, 2);
  const Result plain = solve(job, {.method = "newton", .max_iterations = 3});
  const auto with_p = [&](const char* p) {
    return solve(job, {.method = "newton",
                       .settings = {{"function", "p-norm"}, {"p", p}},
                       .max_iterations = 3})
        .x;
  };
  EXPECT_THAT(with_p("2"), ::testing::Pointwise(DoubleNear(1e-9), plain.x));
  EXPECT_THAT(with_p("5"), ::testing::Not(::testing::Pointwise(DoubleNear(1e-9), plain.x)));
}

TEST(Newton, TakesLeastSquaresStepsWhereItsMatrixIsSingular) {
  const std::vector<double> m = {1, 1, 1, 1}, q = {-2, -2}, lower(2, -INFINITY);
  std::vector<double> x(2);
  Solver solver(affine_model(2), {.method = "newton"});
  EXPECT_TRUE(solver.solve({.M = m, .q = q, .lower = lower, .x = x}).all_solved());
  EXPECT_THAT(x, Each(DoubleNear(1, 1e-4)));
}

TEST(Newton, StallsAtALocalMinimumThatAutoCrosses) {
  const Job job = tools::make_job({}, &models::built_in_model("billups"));
  EXPECT_EQ(solve(job, {.method = "newton"}).outcomes[0].status, Status::stalled);
  EXPECT_THAT(solve(job).x, Each(DoubleNear(1 + std::sqrt(1.01), 1e-8)));
}

// Kostreva's example, on which Lemke's method cycles unless ties are broken with care.
TEST(Lemke, DoesNotCycleOnTies) {
  const std::vector<double> m = {1, 2, 0, 0, 1, 2, 2, 0, 1}, q(3, -1);
  std::vector<double> x(3);
  Outcome outcome;
  Solver(affine_model(3), {.method = "lemke"})
      .solve({.M = m, .q = q, .x = x, .outcomes = {&outcome, 1}});
  EXPECT_EQ(outcome.status, Status::solved);
  EXPECT_EQ(outcome.iterations, 4);
  EXPECT_THAT(x, Each(DoubleNear(1.0 / 3, 1e-14)));
}

TEST(Lemke, SolvesMonotoneAndCopositiveProblemsInAnyBox) {
  for (const char* kind : {"degenerate", "whole_numbers", "skew", "strictly_copositive",
                           "box_singular", "box_linear_program", "scaled_box"}) {
    for (const int n : {1, 4, 20}) {
      const Job job = affine_job(solvable_kinds().at(kind), n, 200, 3);
      EXPECT_GE(verified_share(job, solve(job, {.method = "lemke"})), 0.99) << kind << ' ' << n;
    }
  }
}

TEST(Methods, AllKeepTheIterationLimit) {
  const Job job = workloads::make_workload("contact-16", 40, 4);
  for (const MethodInfo& method : methods()) {
    const Result result = solve(job, {.method = method.name, .max_iterations = 2});
    verified_share(job, result);
    // On an affine problem, these two are done after their first subproblem.
    // The limit does not bind the route that auto takes.
    const bool direct =
        method.name == "auto" || method.name == "gap-newton" || method.name == "josephy-newton";
    // A singular M can stop this one sooner.
    const std::size_t least = method.name == "smoothing-newton" ? 20 : 38;
    EXPECT_GE(result.report.count(direct ? Status::solved : Status::iteration_limit), least)
        << method.name;
    for (const Outcome& outcome : result.outcomes) EXPECT_LE(outcome.iterations, 2);
  }
}

TEST(Methods, AcceptTheDefaultsThatTheyList) {
  const Job job = workloads::make_workload("spd-8", 10, 5);
  for (const MethodInfo& method : methods()) {
    Options options{.method = method.name};
    const Result plain = solve(job, options);
    for (const MethodKey& key : method.keys) options.settings[key.name] = key.default_value;
    EXPECT_EQ(solve(job, options).x, plain.x) << method.name;
  }
}

TEST(Methods, RefusalsSayWhatWouldWork) {
  const Job job = workloads::make_workload("taji-10", 1, 6);
  const auto refusal = [&](const Options& options) {
    return error_of([&] { solve(job, options); });
  };
  EXPECT_THAT(refusal({.method = "simplex"}), HasSubstr("'simplex'; choose auto, newton, peng-"));
  EXPECT_THAT(refusal({.method = "lemke"}),
              HasSubstr("needs F = Mx + q; for this model use auto, "));
  EXPECT_THAT(refusal({.settings = {{"p", "2"}}}), HasSubstr("no key 'p'; it takes none"));
  EXPECT_THAT(refusal({.method = "newton", .settings = {{"search", "wolfe"}}}),
              HasSubstr("armijo or nonmonotone, not 'wolfe'"));
  for (const char* p : {"1", "nan", "2x", ""})
    EXPECT_THAT(refusal({.method = "newton", .settings = {{"p", p}}}), HasSubstr("above 1"));
  EXPECT_THAT(refusal({.threads = -1}), HasSubstr("threads"));
  EXPECT_THAT(refusal({.tolerance = NAN}), HasSubstr("tolerance must be finite"));
  EXPECT_THAT(refusal({.relative_tolerance = -1e-6}), HasSubstr("negative"));
  EXPECT_THAT(refusal({.max_iterations = -1}), HasSubstr("iteration limit"));
  EXPECT_THAT(refusal({.instruction_set = InstructionSet::scalar}), HasSubstr("cannot use scalar"));
}

}  // namespace
}  // namespace slackness::testing
