// Mixed sizes, and starts that are warm or cold.
#include <gmock/gmock.h>

#include "tests/support/contacts.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

using ::testing::HasSubstr;

TEST(Sizes, PaddedPackedAndSeparateProblemsGiveTheSameBits) {
  for (const Job& job : {mixed_sizes(11, 0, 100), mixed_sizes(15, 4, 100),
                         mixed_sizes(15, 5, 200, true), mixed_sizes(72, 24, 73)}) {
    for (const Engine engine : {Engine::cpu, Engine::reference}) {
      const Result padded = solve(job, {.engine = engine});
      EXPECT_EQ(verified_share(job, padded), 1);
      Packed packed(job);
      std::vector<Outcome> outcomes(job.count);
      EXPECT_TRUE(Solver(job.model<double>(), {.engine = engine})
                      .solve(packed.batch(outcomes))
                      .all_solved());
      for (std::size_t b = 0; b < job.count; ++b) {
        const auto x = std::span(packed.x).subspan(static_cast<std::size_t>(packed.offsets[b]),
                                                   static_cast<std::size_t>(job.sizes[b]));
        EXPECT_THAT(x, ::testing::ElementsAreArray(&padded.x[b * static_cast<std::size_t>(job.n)],
                                                   x.size()));
        EXPECT_EQ(outcomes[b].iterations, padded.outcomes[b].iterations);
        EXPECT_LE(check(job.model<double>(), packed.batch(), b).residual, 1e-8);
      }
    }
  }
}

TEST(Sizes, AProblemIsSolvedAsByAModelOfItsOwnSize) {
  const Job job = mixed_sizes(72, 24, 73);
  const Result together = solve(job);
  for (std::size_t b = 1; b < job.count; ++b) {
    Job one = subset(job, {b});
    Packed packed(one);
    Solver(friction_model(job.sizes[b], job.sizes[b] / 3)).solve(packed.batch());
    EXPECT_THAT(packed.x, ::testing::ElementsAreArray(&together.x[72 * b], packed.x.size()))
        << job.sizes[b];
  }
}

TEST(Sizes, SpanSeveralWindowsWithSharedData) {
  constexpr std::size_t kCount = 70000;
  const Numbers m = {1, 0, 0, 2}, q = {-1, -1};
  std::vector<int> sizes(kCount);
  for (std::size_t b = 0; b < kCount; ++b) sizes[b] = static_cast<int>(b % 3);
  Numbers x(2 * kCount, 7);
  Solver solver(affine_model(2), {.trace = {{kCount - 2}}});
  EXPECT_EQ(solver.solve({.M = m, .q = q, .x = x, .sizes = sizes}).solved(), kCount);
  for (std::size_t k = 0; k < x.size(); ++k)
    ASSERT_NEAR(x[k], (Numbers{0, 0, 1, 0, 1, 0.5}[k % 6]), 1e-8);
  EXPECT_EQ(solver.trace(kCount - 2).front().residual, 7);
}

TEST(Sizes, MayAllBeZero) {
  const std::vector<int> offsets = {0, 0, 0};
  Numbers x;
  EXPECT_EQ(Solver(friction_model(6, 2)).solve({.x = x, .offsets = offsets}).solved(), 2U);
}

TEST(Sizes, BadOnesFailTheCallBeforeAnythingIsWritten) {
  const Numbers m = {1, 0, 0, 1}, q = {-1, -1};
  Numbers x(4, 7);
  const auto refusal = [&](const std::vector<int>& sizes, const std::vector<int>& offsets,
                           const std::vector<int>& contacts = {}) {
    return error_of([&] {
      Solver(affine_model(2))
          .solve(
              {.M = m, .q = q, .x = x, .sizes = sizes, .offsets = offsets, .contacts = contacts});
    });
  };
  EXPECT_THAT(refusal({2, 3}, {}),
              HasSubstr("problem 1 has the size 3, but the model's capacity is 0 to 2"));
  EXPECT_THAT(refusal({-1, 1}, {}), HasSubstr("problem 0 has the size -1"));
  EXPECT_THAT(refusal({1}, {}), HasSubstr("sizes has 1 entries"));
  EXPECT_THAT(refusal({}, {0, 1, 4}), HasSubstr("problem 1 has the size 3"));
  EXPECT_THAT(refusal({}, {0, 5, 4}), HasSubstr("offsets must rise from 0 to 4"));
  EXPECT_THAT(refusal({}, {0, 2, 4}), HasSubstr("M has 4 values; it needs 8"));
  EXPECT_THAT(refusal({2, 2}, {0, 2, 4}), HasSubstr("not both"));
  EXPECT_THAT(refusal({}, {}, {0, 1}), HasSubstr("problem 1 has 1 contacts"));
  const std::vector<int> sizes = {1, 1};
  EXPECT_THAT(error_of([&] { Solver(tridiagonal_model(2)).solve({.x = x, .sizes = sizes}); }),
              HasSubstr("only with affine_model"));
  EXPECT_THAT(x, ::testing::Each(7));
}

TEST(Starts, AreColdOrWarmProblemByProblem) {
  for (const char* name : {"contact-8", "friction-4", "taji-10"}) {
    const Job job = workloads::make_workload(name, 40, 1);
    const Result cold = solve(job);
    Numbers x = cold.x;
    std::vector<std::uint8_t> flags(job.count);
    for (std::size_t b = 0; b < job.count; b += 2) flags[b] = 1;
    std::vector<Outcome> outcomes(job.count);
    Batch<> batch = job.batch(x, outcomes);
    batch.cold = flags;
    Solver(job.model<double>()).solve(batch);
    EXPECT_EQ(x, cold.x);
    for (std::size_t b = 0; b < job.count; ++b)
      EXPECT_EQ(outcomes[b].iterations, flags[b] * cold.outcomes[b].iterations) << name;
  }
}

}  // namespace
}  // namespace slackness::testing
