// What a simulation loop needs, on both GPU engines: friction, mixed sizes, starts and derivatives.
#include "tests/host/gpu/gpu_support.hpp"
#include "tests/support/contacts.hpp"
#include "tools/io/input.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;

TEST_P(Gpu, SolvesContactsBesideJointsAndFailsABadCoefficient) {
  for (const auto& [n, contacts] : {std::pair{3, 1}, {4, 1}, {14, 3}, {36, 11}}) {
    SCOPED_TRACE(n);
    Job job = friction_job(n, contacts, n > 20 ? 3 : 12, 1);
    job.mu.back() = -1;
    EXPECT_EQ(expect_agreement(job, true).report.solved(), job.count - 1);
  }
}

TEST_P(Gpu, SolvesTheSmallFrictionFiles) {
  const auto folder = test_data();
  if (!folder) GTEST_SKIP() << "SLACKNESS_TEST_DATA is not set";
  std::size_t solved = 0;
  for (const auto& entry : std::filesystem::directory_iterator(*folder / "friction")) {
    if (entry.path().extension() != ".dat") continue;
    const Job job = tools::make_job(io::read_input(entry).arrays, nullptr);
    if (job.n <= 30) solved += expect_agreement(job, false).report.solved();
  }
  EXPECT_EQ(solved, 15U);
}

TEST_P(Gpu, SolvesMixedSizesPaddedOrPacked) {
  for (const Job& job : {mixed_sizes(5, 0, 14), mixed_sizes(9, 3, 23, true)}) {
    const Result padded = expect_agreement(job, true, {.gpu_capacity = 16});
    EXPECT_TRUE(padded.report.all_solved());
    Packed packed(job);
    const DeviceArray m(packed.m), x(packed.x);
    Batch<> batch = packed.batch();
    batch.M = m;
    batch.x = x;
    const Model<> model = friction_model(job.n, job.most_contacts);
    Solver solver(model, {.engine = GetParam(), .gpu_capacity = 10});
    EXPECT_EQ(solver.solve(batch).solved(), job.count);
    EXPECT_EQ(solver.solve(packed.batch()).solved(), job.count);
    EXPECT_EQ(packed.x, x.download());
    for (std::size_t b = 0; b < job.count; ++b)
      EXPECT_LE(check(model, packed.batch(), b).residual, 1e-8);

    const DeviceArray offsets(packed.offsets);
    batch.offsets = {offsets.data(), offsets.size()};
    EXPECT_THAT(error_of([&] { solver.solve(batch); }), ::testing::HasSubstr("host memory"));
  }
}

TEST_P(Gpu, StartsWarmOrColdProblemByProblem) {
  const Job job = friction_job(6, 2, 2, 2);
  std::vector<double> x = solve(job).x;
  const DeviceArray cold(std::vector<std::uint8_t>{0, 1});
  std::vector<Outcome> outcomes(2);
  Batch<> batch = job.batch(x, outcomes);
  batch.cold = {cold.data(), cold.size()};
  EXPECT_TRUE(Solver(friction_model(6, 2), options()).solve(batch).all_solved());
  EXPECT_EQ(outcomes[0].iterations, 0);
  EXPECT_GT(outcomes[1].iterations, 0);
}

TEST_P(Gpu, Differentiates) {
  const Options in_parts{.engine = GetParam(), .gpu_capacity = 7};
  for (const Job& job : {workloads::make_workload("box-16", 3, 1), friction_job(8, 2, 10, 1),
                         mixed_sizes(9, 3, 12, true)})
    expect_derivatives(job, friction_model(job.n, job.most_contacts), in_parts);

  const std::vector<double> ones(4, 1), q(2, -2);
  const DeviceArray x(std::vector<double>(2, 1)), change(std::vector<double>(2));
  Regularity flag{};
  EXPECT_EQ(Differentiator(affine_model(2), {.gpu_capacity = 1})
                .jvp({.M = ones, .q = q, .x = x}, {.q = q, .x = change, .regularity = {&flag, 1}}),
            1U);
  EXPECT_EQ(flag, Regularity::not_unique);
  EXPECT_THAT(change.download(), Pointwise(DoubleNear(1e-12), std::vector<double>{2, 0}));
}

}  // namespace
}  // namespace slackness::testing
