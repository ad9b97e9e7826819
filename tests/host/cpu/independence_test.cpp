// A problem's result is the same to the bit, whatever surrounds it.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <random>
#include <thread>

#include "tests/support/kinds.hpp"
#include "tests/support/solving.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

void expect_same_bits(const Result& whole, const Result& part,
                      const std::vector<std::size_t>& order) {
  const std::size_t n = whole.x.size() / whole.outcomes.size();
  for (std::size_t k = 0; k < order.size(); ++k) {
    const Outcome& a = whole.outcomes[order[k]];
    const Outcome& b = part.outcomes[k];
    ASSERT_EQ(std::tie(a.status, a.iterations, a.evaluations, a.residual),
              std::tie(b.status, b.iterations, b.evaluations, b.residual))
        << "problem " << order[k];
    ASSERT_EQ(std::memcmp(&whole.x[order[k] * n], &part.x[k * n], n * sizeof(double)), 0)
        << "problem " << order[k];
  }
}

void expect_independent(const Job& job, Options options) {
  std::vector<std::size_t> order(job.count);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), std::mt19937(1));
  options.engine = Engine::cpu;
  for (const InstructionSet set : available_instruction_sets()) {
    for (const bool use_float : {false, true}) {
      SCOPED_TRACE(std::string(to_string(set)) + (use_float ? " float" : " double"));
      options.instruction_set = set;
      options.threads = 1;
      const Result whole = solve(job, options, use_float);
      for (std::size_t alone = 0; alone < std::min<std::size_t>(job.count, 24); ++alone)
        expect_same_bits(whole, solve(subset(job, {alone}), options, use_float), {alone});
      options.threads = 2;
      expect_same_bits(whole, solve(subset(job, order), options, use_float), order);
    }
  }
}

TEST(Independence, MixedAffineProblemsOnEveryRung) {
  for (const int n : {3, 10}) expect_independent(affine_job(anything, n, 700, 1), {});
}

// Whether the free rows are gathered depends on the neighbours.
TEST(Independence, OnTheFreeRowsAlone) {
  expect_independent(affine_job(anything, 26, 60, 8), {.max_iterations = 40});
  for (const char* name : {"spd-32", "nonsym-40", "taji-30"})
    expect_independent(workloads::make_workload(name, 24, 9), {});
}

TEST(Independence, BlockedPath) {
  expect_independent(affine_job(anything, 70, 8, 2), {.max_iterations = 100});
}

TEST(Independence, UnderAnIterationLimit) {
  expect_independent(affine_job(anything, 6, 300, 3), {.max_iterations = 7});
}

TEST(Independence, EveryNcpFunction) {
  for (const char* function : {"fischer-burmeister", "penalized", "p-norm", "min"})
    expect_independent(affine_job(anything, 5, 200, 4),
                       {.method = "newton", .settings = {{"function", function}}});
}

TEST(Independence, NonlinearWorkloads) {
  for (const char* name : {"kojima-shindo", "cournot-10", "taji-10"})
    expect_independent(workloads::make_workload(name, 600, 5), {});
}

TEST(Independence, DualNumbersFromStartsThatNeedFallbacks) {
  const auto start = [](models::Random& random, int n) -> models::Problem {
    return {{"x0", random.scales(n, 1) * random.below(8) / 4}};
  };
  const models::BuiltIn& model = models::built_in_model("hanskoop");
  Job job = tools::make_job(models::generate(start, model.size(), 60, 6), &model);
  expect_independent(job, {});
}

TEST(Independence, SeparateSolversOnConcurrentThreads) {
  const Job job = affine_job(anything, 8, 400, 7);
  std::vector<std::size_t> order(job.count);
  std::iota(order.begin(), order.end(), 0);
  std::vector<Result> results(3);
  {
    std::vector<std::jthread> threads;
    threads.reserve(results.size());
    for (Result& result : results) threads.emplace_back([&] { result = solve(job); });
  }
  for (const Result& result : results) expect_same_bits(solve(job, {.threads = 1}), result, order);
}

}  // namespace
}  // namespace slackness::testing
