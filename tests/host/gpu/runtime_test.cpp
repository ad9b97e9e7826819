// The host code against the CUDA runtime's contracts: devices, threads, errors and kinds of memory.
#include <gmock/gmock.h>

#include <future>

#include "host/engine/backend.hpp"
#include "slackness/slackness.hpp"
#include "tests/emulator/emulator.hpp"
#include "tests/host/gpu/gpu_support.hpp"
#include "tests/support/kinds.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

class Runtime : public ::testing::Test {
 protected:
  void TearDown() override {
    EXPECT_EQ(emulator::fault(), "");
    emulator::reset();
  }

  const Job job_ = workloads::make_workload("spd-4", 10, 1);
  std::vector<double> x_ = job_.x0;
};

// Managed or pinned memory with these values.
template <class T>
std::shared_ptr<T[]> in_mapped_memory(const std::vector<T>& values, bool managed) {
  void* memory = nullptr;
  const std::size_t bytes = values.size() * sizeof(T);
  gpu::check(managed ? cudaMallocManaged(&memory, bytes) : cudaMallocHost(&memory, bytes),
             "malloc");
  std::ranges::copy(values, static_cast<T*>(memory));
  return {static_cast<T*>(memory), managed ? cudaFree : cudaFreeHost};
}

TEST_F(Runtime, AFailedSetUpLeaksNothingAndSendsNoDevicePointerToTheCpu) {
  const DeviceArray x(job_.x0);
  const auto free_memory = [] {
    std::size_t free = 0, total = 0;
    gpu::check(cudaMemGetInfo(&free, &total), "cudaMemGetInfo");
    return free;
  };
  const std::size_t before = free_memory();
  for (const int failing : {1, 5, 12}) {
    emulator::settings().failing_allocation = failing;
    Solver solver(affine_model(4), {.gpu_capacity = 10});
    EXPECT_EQ(free_memory(), before);
    EXPECT_THAT(error_of([&] { solver.solve({.M = job_.m, .q = job_.q, .x = x}); }),
                ::testing::HasSubstr("out of memory"));
    EXPECT_TRUE(solver.solve(job_.batch(x_)).all_solved());

    emulator::settings().failing_allocation = failing;
    Differentiator differentiator(affine_model(4), {.gpu_capacity = 10});
    EXPECT_THAT(error_of([&] { differentiator.jvp(job_.batch(x_), {.q = job_.q, .x = x}); }),
                ::testing::HasSubstr("out of memory"));
    EXPECT_EQ(cudaPeekAtLastError(), cudaSuccess);
  }
}

TEST_F(Runtime, ASolverKeepsItsDeviceOnAnyThreadAndToItsEnd) {
  emulator::settings().devices = 2;
  ASSERT_EQ(cudaSetDevice(1), cudaSuccess);
  const DeviceArray m(job_.m);
  std::vector<double> change(x_.size());
  for (const Engine engine : {Engine::automatic, Engine::gpu, Engine::gpu_fused}) {
    std::optional<Solver<>> solver(std::in_place, affine_model(4),
                                   Options{.engine = engine, .gpu_capacity = 10});
    std::optional<Differentiator<>> differentiator(std::in_place, affine_model(4),
                                                   Options{.engine = engine, .gpu_capacity = 10});
    std::async(std::launch::async, [&] {
      const Batch<> batch{.M = m, .q = job_.q, .x = x_};
      EXPECT_TRUE(solver->solve(batch).all_solved());
      EXPECT_EQ(differentiator->jvp(batch, {.q = job_.q, .x = change}), 0U);
      solver.reset();
      differentiator.reset();
      int device = -1;
      EXPECT_EQ(cudaGetDevice(&device), cudaSuccess);
      EXPECT_EQ(device, 0);
    }).get();
  }
  EXPECT_THAT(emulator::counters().contexts, ::testing::ElementsAre(1));
}

TEST_F(Runtime, ARankTouchesOnlyItsOwnDevice) {
  emulator::settings().devices = 2;
  slackness_gpu_plugin()->take_turn(3);
  EXPECT_TRUE(solve_on(Engine::gpu_fused, job_).report.all_solved());
  EXPECT_THAT(emulator::counters().contexts, ::testing::ElementsAre(1));
}

TEST_F(Runtime, TheCallersPendingErrorIsLeftAlone) {
  const Job climbing = affine_job(infeasible, 5, 4, 4);
  for (const Engine engine : {Engine::gpu, Engine::gpu_fused}) {
    ASSERT_EQ(cudaSetDevice(7), cudaErrorInvalidDevice);
    EXPECT_EQ(solve_on(engine, climbing).report.count(Status::unsolvable), 4U);
    EXPECT_EQ(cudaGetLastError(), cudaErrorInvalidDevice);
  }
}

TEST_F(Runtime, ManyCoresKeepWhatCopyingWouldMakeSlower) {
  const kernels::Shape lcp{.n = 16, .affine = true}, market{.n = 16};
  EXPECT_TRUE(detail::is_worth_a_gpu(100000, lcp, 1));
  EXPECT_FALSE(detail::is_worth_a_gpu(100000000, lcp, 16));
  EXPECT_TRUE(detail::is_worth_a_gpu(1000000, market, 16));
  EXPECT_FALSE(detail::is_worth_a_gpu(1000, market, 1));
}

// The sizes and q arrive on the stream, and only a wait makes them visible to the host.
TEST_F(Runtime, ManagedAndPinnedArraysAreReadAfterTheStreamHasWrittenThem) {
  const std::vector<int> sizes(job_.count, 4);
  const DeviceArray true_sizes(sizes);
  const DeviceArray true_q(job_.q);
  const std::vector<double> expected = solve(job_).x;
  for (const bool managed : {false, true}) {
    for (const Engine engine : {Engine::automatic, Engine::gpu_fused}) {
      Solver solver(affine_model(4), {.engine = engine, .gpu_capacity = 10});
      const auto q = in_mapped_memory(job_.x0, managed), x = in_mapped_memory(job_.x0, managed);
      const auto late = in_mapped_memory(std::vector<int>(job_.count), managed);
      cudaMemcpyAsync(q.get(), true_q.data(), 8 * x_.size(), cudaMemcpyDefault, nullptr);
      cudaMemcpyAsync(late.get(), true_sizes.data(), 4 * job_.count, cudaMemcpyDefault, nullptr);
      solver.solve({.M = job_.m,
                    .q = {q.get(), x_.size()},
                    .x = {x.get(), x_.size()},
                    .sizes = {late.get(), job_.count}});
      EXPECT_THAT(std::span(x.get(), x_.size()),
                  ::testing::Pointwise(::testing::DoubleNear(1e-7), expected));
      EXPECT_EQ(solver.engine(),
                managed || engine != Engine::automatic ? Engine::gpu_fused : Engine::cpu);
    }
  }
}

}  // namespace
}  // namespace slackness::testing
