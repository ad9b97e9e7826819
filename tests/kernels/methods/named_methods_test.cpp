// What holds for all the methods that have a name.
#include <gmock/gmock.h>

#include <atomic>
#include <numeric>

#include "slackness/slackness.hpp"
#include "tests/support/kinds.hpp"
#include "tests/support/variants.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::Pointwise;

constexpr const char* kDerivativeFree[] = {"peng-descent",         "p-norm-descent", "gap-descent",
                                           "gap-descent-extended", "projection",     "contraction",
                                           "averaged-projection"};

template <class Check>
void for_each_variant(const Check& check) {
  for (const bool nonlinear : {false, true}) {
    const Job job = mixed_batch(37, nonlinear);
    for (const Options& options : method_variants()) {
      SCOPED_TRACE(describe(options) + (nonlinear ? ", nonlinear" : ", affine"));
      if (fits(job, options)) check(job, options);
    }
  }
}

TEST(EveryMethod, TakesTheSameCourseOnLanesAsOnTheReference) {
  for_each_variant([](const Job& job, Options options) {
    options.max_iterations = 25;
    options.engine = Engine::reference;
    const Result reference = solve(job, options);
    options.engine = Engine::cpu;
    for (const InstructionSet set : available_instruction_sets()) {
      options.instruction_set = set;
      const Result lanes = solve(job, options);
      verified_share(job, lanes);
      // Only the cpu engine has routes, so there the same problems are solved in other steps.
      const bool routed = job.parameter_count == 0 && !options.least_norm &&
                          (options.method == "auto" || options.method == "lemke");
      if (routed)
        EXPECT_GE(lanes.report.solved(), reference.report.solved());
      else
        expect_same_course(job, lanes, reference);
    }
  });
}

TEST(EveryMethod, IgnoresItsNeighbours) {
  for_each_variant([](const Job& job, Options options) {
    options.max_iterations = 300;
    const Result together = solve(job, options);
    std::vector<std::size_t> order(job.count - 3);
    std::iota(order.rbegin(), order.rend(), 2);
    const Result shuffled = solve(subset(job, order), options);
    for (std::size_t k = 0; k < order.size(); ++k) {
      EXPECT_THAT(std::span(shuffled.x).subspan(5 * k, 5),
                  ::testing::ElementsAreArray(&together.x[5 * order[k]], 5));
      EXPECT_EQ(shuffled.outcomes[k].evaluations, together.outcomes[order[k]].evaluations);
    }
  });
}

TEST(EveryMethod, SolvesEasyMembersInBothPrecisionsAndNeverTheImpossibleOne) {
  for_each_variant([](const Job& job, Options options) {
    // That form takes its start as a feasible point, which few of these are.
    if (options.settings.contains("gamma")) return;
    const bool slow = options.method == "contraction" || options.method == "averaged-projection" ||
                      options.method == "peng-descent";
    options.tolerance = slow ? 0.1 : 2e-3;
    options.max_iterations = 5000;
    for (const bool use_float : {false, true}) {
      const Result result = solve(job, options, use_float);
      const bool local = options.method.starts_with("gauss-newton");
      EXPECT_GE(verified_share(in_precision(job, use_float), result, *options.tolerance),
                local ? 0.4 : 0.8)
          << use_float;
      EXPECT_EQ(result.outcomes[2].status, Status::invalid_data);
      EXPECT_NE(result.outcomes[4].status, Status::solved);
      EXPECT_EQ(result.outcomes[5].status, Status::solved);
    }
  });
}

TEST(EveryMethod, SolvesABoxOrNamesThoseThatDo) {
  const Job job = workloads::make_workload("box-16", 9, 1);
  int refused = 0;
  for (const MethodInfo& method : methods()) {
    const Options options{.method = method.name, .tolerance = 0.1};
    if (fits(job, options)) {
      EXPECT_GE(verified_share(job, solve(job, options), 0.1), 0.8) << method.name;
      continue;
    }
    ++refused;
    const std::string message = error_of([&] { solve(job, options); });
    EXPECT_THAT(message, HasSubstr("no upper bound on every unknown; for other bounds use auto, "));
    EXPECT_THAT(message.substr(message.find(';')), Not(HasSubstr(" " + method.name + ",")));
  }
  EXPECT_EQ(refused, 9);
}

TEST(EveryMethod, TreatsATridiagonalModelAsItsDenseMatrix) {
  const Job banded = tools::make_job({}, &models::built_in_model("tridiagonal6"));
  Job dense = banded;
  dense.functor = models::Affine{};
  dense.m.assign(36, 0);
  for (std::size_t i = 0; i < 6; ++i)
    for (std::size_t j = std::max<std::size_t>(i, 1) - 1; j < std::min<std::size_t>(i + 2, 6); ++j)
      dense.m[6 * i + j] = banded.m[2 * i + j + 1];
  for (Options options : method_variants()) {
    options.max_iterations = 8;
    for (const Engine engine : {Engine::cpu, Engine::reference}) {
      options.engine = engine;
      EXPECT_THAT(solve(banded, options).x, Pointwise(DoubleNear(1e-9), solve(dense, options).x))
          << describe(options);
    }
  }
}

TEST(EveryMethod, StepsBackOrStopsWhereFIsUndefined) {
  const auto cliff = [](auto x, auto, auto f) { f[0] = 100 * (1 - slackness::sqrt(2 - x[0])); };
  for (const Options& options : method_variants()) {
    std::vector<double> x = {0, 3};
    std::vector<Outcome> outcomes(2);
    const std::string error =
        error_of([&] { Solver(model(cliff, 1), options).solve({.x = x, .outcomes = outcomes}); });
    if (error.find("needs F = Mx + q") != std::string::npos) continue;
    for (std::size_t b = 0; b < 2; ++b) {
      EXPECT_TRUE(std::isfinite(x[b]) && outcomes[b].status != Status::not_run)
          << describe(options);
      EXPECT_TRUE(outcomes[b].status != Status::solved || std::abs(x[b] - 1) < 1e-8);
    }
  }
}

TEST(DerivativeFree, CallFOnlyAsOftenAsTheyCount) {
  for (const char* method : kDerivativeFree) {
    int calls = 0;
    const auto function = [&](auto x, auto, auto f) {
      ++calls;
      for (std::size_t i = 0; i < x.size(); ++i) f[i] = x[i] + 0.1 * x[i] * x[i] * x[i] - 1;
    };
    const auto jacobian = [](auto, auto, auto) { FAIL() << "the Jacobian was asked for"; };
    for (const Callback& derivative : {Callback(), Callback(jacobian)}) {
      std::vector<double> x(50, 0.5);
      Outcome outcome;
      calls = 0;
      Solver(callback_model(function, 50, 0, derivative),
             {.method = method, .threads = 1, .tolerance = 0.05})
          .solve({.x = x, .outcomes = {&outcome, 1}});
      EXPECT_EQ(outcome.status, Status::solved) << method;
      EXPECT_EQ(calls, outcome.evaluations + 1) << method;  // and once to verify
    }
  }
}

TEST(DerivativeFree, TakeSizesThatNoJacobianWould) {
  const auto chain = [](auto x, auto, auto f) {
    for (int i = 0; i < x.size(); ++i)
      f[i] = 3 * x[i] - x[(i + 1) % x.size()] + (i % 2 == 0 ? -1 : 1);
  };
  std::vector<double> x(kMaxSize);
  EXPECT_TRUE(
      Solver(model(chain, kMaxSize), {.method = "gap-descent"}).solve({.x = x}).all_solved());
  EXPECT_NEAR(x[0], 1.0 / 3, 1e-8);
  EXPECT_THAT(
      error_of([&] { Solver(model(chain, kMaxDenseSize + 1)); }),
      HasSubstr("at most 4096 unknowns; for this model use peng-descent, p-norm-descent, "));
}

TEST(AveragedProjection, KeepsItsIteratesInTheBoundingSet) {
  // z = (1, 1) has w = (1, 3), so C is x_1 + 3 x_2 <= 6. The first step aims at (9, 7).
  const std::vector<double> m = {10, 0, 0, 10}, q = {-9, -7};
  std::vector<double> x = {1, 1};
  Solver solver(affine_model(2),
                {.method = "averaged-projection",
                 .settings = {{"form", "nonlinear"}, {"gamma", "2"}, {"point", "last"}},
                 .trace = {{0}}});
  EXPECT_TRUE(solver.solve({.M = m, .q = q, .x = x}).all_solved());
  EXPECT_NEAR(solver.trace(0)[1].gap, 6 * 51, 1e-9);  // at (6, 0)
}

TEST(Keys, AreRefusedWithTheirRange) {
  const Job job = workloads::make_workload("spd-4", 1, 1);
  const auto refusal = [&](const char* method, const char* key, const char* value) {
    return error_of([&] { solve(job, {.method = method, .settings = {{key, value}}}); });
  };
  EXPECT_THAT(refusal("sor", "omega", "2"), HasSubstr("above 0 and below 2, not '2'"));
  EXPECT_THAT(refusal("sor", "delta", "2"), HasSubstr("no key 'delta'; it takes stop or omega"));
  EXPECT_THAT(refusal("projection", "delta", "inf"), HasSubstr("a number above 0, not"));
  EXPECT_THAT(refusal("peng-descent", "alpha", "2"), HasSubstr("peng-gradient and peng-bfgs"));
  EXPECT_THAT(refusal("peng-gradient", "angle", "-0.1"), HasSubstr("at least 0 and below 1"));
  EXPECT_THAT(refusal("contraction", "lipschitz", "0"), HasSubstr("auto or a number above 0"));
  EXPECT_THAT(refusal("gap-newton", "stop", "soon"), HasSubstr("tolerance, paper or limit"));
  EXPECT_THAT(error_of([&] { solve(job, {.method = "lemke", .least_norm = true}); }),
              HasSubstr("works with method auto"));
}

TEST(Keys, ThePapersRuleStopsTheRunButNotTheVerdict) {
  const Job job = tools::make_job({}, &models::built_in_model("taji10"));
  for (const double tolerance : {1e-8, 0.1}) {
    const Outcome outcome =
        solve(job,
              {.method = "gap-descent", .settings = {{"stop", "paper"}}, .tolerance = tolerance})
            .outcomes[0];
    EXPECT_EQ(outcome.iterations, 244);
    EXPECT_EQ(outcome.status, tolerance > 1e-5 ? Status::solved : Status::stalled);
  }
}

}  // namespace
}  // namespace slackness::testing
