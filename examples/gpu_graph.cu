// Steps a simulation from a captured CUDA graph: the host never waits, and never sees the sizes.
//
// Each world is a column of balls that fall to the ground. Contact i lies under ball i. The lowest
// contacts close first, so a world's problem is its first so many rows.
#include <algorithm>
#include <cmath>
#include <slackness/slackness.hpp>

#include "gpu_support.cuh"

namespace {

constexpr int kWorlds = 16;
constexpr int kBalls = 6;
constexpr int kSteps = 40;
constexpr double kStep = 0.02;
constexpr double kGravity = 9.81;

struct View {
  double *gaps, *speeds;  // under each ball, and of each
  double *M, *q, *impulses;
  int* sizes;
  slackness::Outcome* outcomes;
  int* failures;

  SLACKNESS_HOST_DEVICE double opening(int ball) const {
    return speeds[ball] - (ball % kBalls > 0 ? speeds[ball - 1] : 0);
  }

  SLACKNESS_HOST_DEVICE void assemble(int world) const {
    const int first = world * kBalls;
    for (int i = 0; i < kBalls; ++i) speeds[first + i] -= kGravity * kStep;
    sizes[world] = 0;
    for (int i = 0; i < kBalls; ++i) {
      q[first + i] = gaps[first + i] / kStep + opening(first + i);
      // A contact counts if it would close, or might once the one below it has.
      if (gaps[first + i] + kStep * speeds[first + i] < 0 && sizes[world] == i) ++sizes[world];
      for (int j = 0; j < kBalls; ++j)
        M[(first + i) * kBalls + j] = i == j ? (i == 0 ? 1 : 2) : abs(i - j) == 1 ? -1 : 0;
    }
  }

  SLACKNESS_HOST_DEVICE void advance(int world) const {
    const int first = world * kBalls;
    if (outcomes[world].status != slackness::Status::solved) ++failures[world];
    for (int i = 0; i < sizes[world]; ++i) {
      speeds[first + i] += impulses[first + i];
      if (i > 0) speeds[first + i - 1] -= impulses[first + i];
    }
    for (int i = 0; i < kBalls; ++i) gaps[first + i] += kStep * opening(first + i);
  }
};

__global__ void assemble(View view) { view.assemble(static_cast<int>(threadIdx.x)); }
__global__ void advance(View view) { view.advance(static_cast<int>(threadIdx.x)); }

struct Worlds {
  static constexpr std::size_t kValues = std::size_t{kWorlds} * kBalls;
  Managed<double> gaps{kValues}, speeds{kValues}, M{kValues * kBalls}, q{kValues},
      impulses{kValues};
  Managed<int> sizes{kWorlds}, failures{kWorlds};
  Managed<slackness::Outcome> outcomes{kWorlds};

  Worlds() {
    for (std::size_t k = 0; k < kValues; ++k) gaps[k] = 0.113 + 0.0071 * static_cast<double>(k);
  }

  View view() const {
    return {gaps.data(),     speeds.data(), M.data(),        q.data(),
            impulses.data(), sizes.data(),  outcomes.data(), failures.data()};
  }
  // The last step's impulses are the start.
  slackness::Batch<> batch() {
    return {.M = M, .q = q, .x = impulses, .outcomes = outcomes, .sizes = sizes};
  }
};

void simulate_on_gpu(Worlds& worlds) {
  cudaStream_t stream = nullptr;
  require(cudaStreamCreate(&stream));
  slackness::Solver solver(
      slackness::affine_model(kBalls),
      {.engine = slackness::Engine::gpu_fused, .gpu_capacity = kWorlds, .stream = stream});

  cudaGraph_t graph = nullptr;
  require(cudaStreamBeginCapture(stream, cudaStreamCaptureModeGlobal));
  assemble<<<1, kWorlds, 0, stream>>>(worlds.view());
  solver.enqueue(worlds.batch());
  advance<<<1, kWorlds, 0, stream>>>(worlds.view());
  require(cudaStreamEndCapture(stream, &graph));

  cudaGraphExec_t step = nullptr;
  require(cudaGraphInstantiate(&step, graph, 0));
  for (int k = 0; k < kSteps; ++k) require(cudaGraphLaunch(step, stream));
  require(cudaStreamSynchronize(stream));
  require(cudaGraphExecDestroy(step));
  require(cudaGraphDestroy(graph));
  require(cudaStreamDestroy(stream));
}

void simulate_on_cpu(Worlds& worlds) {
  slackness::Solver solver(slackness::affine_model(kBalls), {.engine = slackness::Engine::cpu});
  for (int k = 0; k < kSteps; ++k) {
    for (int world = 0; world < kWorlds; ++world) worlds.view().assemble(world);
    solver.solve(worlds.batch());
    for (int world = 0; world < kWorlds; ++world) worlds.view().advance(world);
  }
}

bool compare() {
  Worlds gpu, cpu;
  simulate_on_gpu(gpu);
  simulate_on_cpu(cpu);
  double difference = 0;
  for (std::size_t k = 0; k < Worlds::kValues; ++k)
    difference = std::max(difference, std::abs(gpu.gaps[k] - cpu.gaps[k]));
  const int failures = std::ranges::max(gpu.failures);
  std::printf(
      "after %d steps the worlds have %d to %d contacts, and are within %.1e of the CPU's\n",
      kSteps, std::ranges::min(gpu.sizes), std::ranges::max(gpu.sizes), difference);
  return failures == 0 && difference < 1e-6 && std::ranges::min(gpu.gaps) > -1e-6 &&
         gpu.gaps[0] < 1e-6;
}

}  // namespace

int main() { return run_on_gpu(compare); }
