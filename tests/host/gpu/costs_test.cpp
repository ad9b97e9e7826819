// What the engines ask of the device, as the emulator counts it. docs/gpu.md quotes these figures.
#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>

#include "slackness/slackness.hpp"
#include "tests/emulator/emulator.hpp"
#include "tests/host/gpu/gpu_support.hpp"
#include "tests/support/kinds.hpp"
#include "tests/support/structured.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

class Costs : public ::testing::Test {
 protected:
  void TearDown() override { emulator::reset(); }

  // Of one solve, after set-up.
  emulator::Counters count(Engine engine, const Job& job) {
    detail::ModelData<double> data = job.model<double>().internals();
    data.gpu = slackness_gpu_plugin()->support<double>(job.functor);
    Solver solver(Model<double>(data), {.engine = engine, .gpu_capacity = job.count});
    std::vector<double> x = job.x0;
    outcomes_.resize(job.count);
    emulator::counters() = {};
    solver.solve(job.batch(x, outcomes_));
    return emulator::counters();
  }

  std::vector<Outcome> outcomes_;
};

TEST_F(Costs, StagedWorkFallsAsProblemsFinish) {
  const std::vector<int> batches =
      count(Engine::gpu, workloads::make_workload("contact-8", 100, 1)).choleskys;
  ASSERT_GE(batches.size(), 4U);
  EXPECT_EQ(batches.front(), 100);
  EXPECT_LT(batches.back(), 20);
  EXPECT_TRUE(std::ranges::is_sorted(batches, std::greater()));
  int iterations = 0;
  for (const Outcome& outcome : outcomes_) iterations += outcome.iterations;
  // Each iteration is a factorization, but for up to five sweeps at the start.
  EXPECT_THAT(iterations - std::accumulate(batches.begin(), batches.end(), 0),
              ::testing::AllOf(::testing::Ge(100), ::testing::Le(500)));
}

TEST_F(Costs, FusedTakesFourLaunchesForAnyBatch) {
  for (const std::size_t batch : {1U, 100U}) {
    const emulator::Counters counters =
        count(Engine::gpu_fused, workloads::make_workload("spd-16", batch, 2));
    EXPECT_EQ(counters.launches, 4U);
    EXPECT_EQ(counters.synchronizations, 2U);
    EXPECT_THAT(counters.choleskys, ::testing::IsEmpty());
  }
}

TEST_F(Costs, FusedKeepsWithinItsInstructionBudgets) {
  constexpr std::size_t kCount = 256;
  constexpr std::pair<const char*, std::size_t> kBudgets[] = {
      {"spd-4", 150},       {"spd-8", 500},      {"spd-16", 1600},     {"spd-32", 6500},
      {"contact-16", 7000}, {"nonsym-15", 2500}, {"friction-4", 4000}, {"cournot-10", 10000}};
  emulator::settings().profiles = true;
  for (const auto& [name, budget] : kBudgets) {
    const emulator::Counters counters =
        count(Engine::gpu_fused, workloads::make_workload(name, kCount, 1));
    EXPECT_EQ(std::ranges::count(outcomes_, Status::solved, &Outcome::status), kCount);
    EXPECT_LE(counters.warp_instructions, budget * kCount) << name;
    std::printf("| %s | %zu | %zu | %zu |\n", name, counters.warp_instructions / kCount, budget,
                counters.memory_sectors / kCount);
  }
}

TEST_F(Costs, OnlyCountsComeBackBesideTheResults) {
  for (const char* name : {"spd-16", "contact-16", "taji-10"}) {
    const Job job = workloads::make_workload(name, 64, 3);
    for (const Engine engine : {Engine::gpu, Engine::gpu_fused}) {
      const emulator::Counters counters = count(engine, job);
      const std::size_t results = job.count * sizeof(Outcome) + 8 * job.x0.size();
      EXPECT_LE(counters.bytes_to_host - results,
                sizeof(gpu::StatusCounts) * counters.synchronizations);
      EXPECT_EQ(counters.bytes_to_device,
                8 * (job.m.size() + job.q.size() + job.params.size() + job.x0.size()));
      std::printf("| %s | %s | %zu | %zu | %zu | %zu |\n", name,
                  std::string(to_string(engine)).c_str(), counters.launches,
                  counters.synchronizations, counters.bytes_to_device, counters.bytes_to_host);
    }
  }
}

TEST_F(Costs, NothingIsAllocatedOnTheWayUpTheLadder) {
  for (const Engine engine : {Engine::gpu, Engine::gpu_fused}) {
    EXPECT_EQ(count(engine, affine_job(infeasible, 5, 4, 4)).allocations, 0U);
    EXPECT_EQ(outcomes_[0].status, Status::unsolvable);
  }
}

TEST_F(Costs, EachStructureGoesToItsLibrary) {
  EXPECT_THAT(count(Engine::gpu, workloads::make_workload("spd-8", 5, 5)).lus,
              ::testing::IsEmpty());
  EXPECT_THAT(count(Engine::gpu, workloads::make_workload("nonsym-15", 5, 5)).choleskys,
              ::testing::IsEmpty());
  const SparseCase sparse(10, 5);
  EXPECT_GT(count(Engine::gpu, sparse.dense).gemms, 0U);
  const Options staged{.engine = Engine::gpu, .gpu_capacity = 5};
  sparse.expect_solved(sparse_model(10, sparse.row_starts, sparse.columns, sparse.values), staged);
  EXPECT_GT(emulator::counters().sparse_products, 0U);
  emulator::counters() = {};
  expect_tridiagonal_solved(tridiagonal_model(10), staged, 5);
  EXPECT_THAT(emulator::counters().tridiagonals, ::testing::Not(::testing::IsEmpty()));
  EXPECT_THAT(emulator::counters().lus, ::testing::IsEmpty());
}

TEST_F(Costs, ABatchLargerThanTheDeviceIsSplit) {
  emulator::settings().memory = 600000;
  const Job job = workloads::make_workload("spd-4", 4000, 6);
  ASSERT_GT(8 * (job.m.size() + job.q.size()), emulator::settings().memory);
  EXPECT_EQ(verified_share(job, solve_on(Engine::gpu_fused, job)), 1);
}

TEST_F(Costs, RoomForOneProblemIsEnough) {
  emulator::settings().memory = 200000;
  const Job job = workloads::make_workload("nonsym-40", 2, 6);
  EXPECT_EQ(verified_share(job, solve_on(Engine::gpu, job)), 1);
}

TEST_F(Costs, TheOrderOfThreadsChangesNoBit) {
  const Job job = workloads::make_workload("contact-8", 20, 7);
  for (const Engine engine : {Engine::gpu, Engine::gpu_fused}) {
    const Result first = solve_on(engine, job);
    ++emulator::settings().seed;
    EXPECT_EQ(solve_on(engine, job).x, first.x);
  }
}

TEST_F(Costs, AutomaticFollowsItsRule) {
  const Job job = workloads::make_workload("spd-4", 10, 8);
  std::vector<double> x = job.x0;
  {
    Solver solver(affine_model(4), {.gpu_capacity = 10});
    EXPECT_TRUE(solver.solve(job.batch(x)).all_solved());
    EXPECT_EQ(solver.engine(), Engine::cpu);
    const DeviceArray on_device(job.x0);
    EXPECT_TRUE(solver.solve({.M = job.m, .q = job.q, .x = on_device}).all_solved());
    EXPECT_EQ(solver.engine(), Engine::gpu_fused);
  }
  emulator::settings().memory = 1000;
  EXPECT_TRUE(Solver(affine_model(4)).solve(job.batch(x)).all_solved());
  EXPECT_THAT(error_of([] { Solver(affine_model(4), {.engine = Engine::gpu}); }),
              ::testing::HasSubstr("out of memory"));
  emulator::settings().has_driver = false;
  EXPECT_TRUE(Solver(affine_model(4)).solve(job.batch(x)).all_solved());
  EXPECT_THAT(error_of([] { Solver(affine_model(4), {.engine = Engine::gpu}); }),
              ::testing::HasSubstr("no NVIDIA driver"));
}

}  // namespace
}  // namespace slackness::testing
