#include "tests/support/solving.hpp"

#include <gtest/gtest.h>

#include <cstdlib>

#include "bench/workloads/plain.hpp"
#include "slackness/solver.hpp"

namespace slackness::testing {

Job affine_job(const models::Generator& generator, int n, std::size_t count, std::uint64_t seed) {
  return tools::make_job(models::generate(generator, n, count, seed), nullptr);
}

Job subset(const Job& job, const std::vector<std::size_t>& order) {
  Job part = job;
  part.count = order.size();
  for (const auto array : tools::kNumberArrays<double>) {
    const std::size_t each = (job.*array).size() / job.count;
    (part.*array).clear();
    for (const std::size_t problem : order) {
      const double* const first = (job.*array).data() + problem * each;
      (part.*array).insert((part.*array).end(), first, first + each);
    }
  }
  part.kinds.clear();
  for (std::size_t k = 0; !job.kinds.empty() && k < order.size(); ++k)
    std::copy_n(job.kinds.begin() + static_cast<int>(order[k]) * job.n, job.n,
                std::back_inserter(part.kinds));
  for (const auto array : {&Job::sizes, &Job::contacts})
    for (std::size_t k = 0; !(job.*array).empty() && k < order.size(); ++k) {
      (part.*array).resize(order.size());
      (part.*array)[k] = (job.*array)[order[k]];
    }
  return part;
}

Result solve(const Job& job, const Options& options, bool use_float) {
  return workloads::solve_directly(job, {.options = options, .use_float = use_float});
}

double verified_share(const Job& job, const Result& result, double tolerance) {
  double solved = 0;
  for (std::size_t b = 0; b < job.count; ++b) {
    const workloads::Plain plain(job, b);
    const double* const x = &result.x[b * static_cast<std::size_t>(job.n)];
    const Outcome& outcome = result.outcomes[b];
    for (int i = plain.size(); i < job.n; ++i) EXPECT_EQ(x[i], 0) << "the padding of problem " << b;
    for (int c = 0; c < plain.contacts() && outcome.status != Status::invalid_data; ++c)
      EXPECT_TRUE(x[3 * c] >= 0 &&
                  std::hypot(x[3 * c + 1], x[3 * c + 2]) <= plain.mu()[c] * x[3 * c] * (1 + 1e-15))
          << "problem " << b << " leaves cone " << c;
    for (int i = 0; i < plain.size(); ++i) {
      const bool inside = plain.lower(i) <= x[i] && x[i] <= plain.upper(i);
      EXPECT_TRUE(std::isfinite(x[i]) && (inside || outcome.status == Status::invalid_data))
          << "problem " << b << " has x[" << i << "] = " << x[i];
    }
    EXPECT_NE(outcome.status, Status::not_run);
    if (outcome.status != Status::solved) continue;
    EXPECT_LE(plain.residual(x), tolerance) << "problem " << b << " is falsely called solved";
    EXPECT_LE(outcome.residual, tolerance);
    ++solved;
  }
  EXPECT_EQ(static_cast<double>(result.report.solved()), solved);
  return solved / static_cast<double>(job.count);
}

std::vector<InstructionSet> available_instruction_sets() {
  using Set = InstructionSet;
  const Set widest =
      Solver(affine_model(1), {.engine = Engine::cpu, .threads = 1}).instruction_set();
  if (widest == Set::avx512) return {Set::sse2, Set::avx2, Set::avx512};
  if (widest == Set::avx2) return {Set::sse2, Set::avx2};
  return {widest};
}

std::optional<std::filesystem::path> test_data() {
  const char* const folder = std::getenv("SLACKNESS_TEST_DATA");
  if (folder == nullptr || *folder == '\0') return std::nullopt;
  return folder;
}

}  // namespace slackness::testing
