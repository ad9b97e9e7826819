// A functor of one's own on the GPU, with arrays that stay in device memory.
#include <cuda_runtime.h>

#include <cstdio>
#include <slackness/slackness.hpp>
#include <string>
#include <vector>

#include "gpu_support.cuh"

using slackness::Span;

// Firms with a common price. Each has a cost, and can make at most one unit.
struct Market {
  double reach = 4;

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T> cost, Span<T> f) const {
    T total = 0;
    for (int i = 0; i < x.size(); ++i) total += x[i];
    const T price = 10 * slackness::exp(-total / reach);
    for (int i = 0; i < x.size(); ++i) f[i] = cost[i] - price * (1 - x[i] / reach);
  }
};

namespace {

constexpr int kFirms = 6;
constexpr std::size_t kScenarios = 100;

__global__ void set_up(double* cost, double* x) {
  const unsigned k = blockIdx.x * kFirms + threadIdx.x;
  cost[k] = 1 + 0.02 * blockIdx.x + 0.5 * threadIdx.x;
  x[k] = 0;
}

bool sweep(slackness::Engine engine, std::span<double> cost, std::span<double> x,
           cudaStream_t stream) {
  const auto model = slackness::model(Market{}, kFirms, kFirms);
  const slackness::Options options{.engine = engine, .gpu_capacity = kScenarios, .stream = stream};
  slackness::Solver solver(model, options);
  const std::vector<double> capacity(kFirms, 1.0);  // host and device arrays can be mixed

  set_up<<<kScenarios, kFirms, 0, stream>>>(cost.data(), x.data());
  const slackness::Report report = solver.solve({.params = cost, .upper = capacity, .x = x});

  // The same model checks the first scenario on the CPU.
  std::vector<double> first_cost(kFirms);
  std::vector<double> first_x(kFirms);
  require(
      cudaMemcpy(first_cost.data(), cost.data(), sizeof(double) * kFirms, cudaMemcpyDeviceToHost));
  require(cudaMemcpy(first_x.data(), x.data(), sizeof(double) * kFirms, cudaMemcpyDeviceToHost));
  const double residual =
      check(model, {.params = first_cost, .upper = capacity, .x = first_x}).residual;

  // How the outputs respond if every cost rises, on the GPU and again on the CPU.
  const std::vector<double> rise(kFirms, 1.0);
  std::vector<double> slopes(x.size());
  std::vector<double> first_slopes(kFirms);
  slackness::Differentiator(model, options)
      .jvp({.params = cost, .upper = capacity, .x = x}, {.params = rise, .x = slopes});
  slackness::Differentiator(model, {.engine = slackness::Engine::cpu})
      .jvp({.params = first_cost, .upper = capacity, .x = first_x},
           {.params = rise, .x = first_slopes});
  bool agree = first_slopes[4] < 0;
  for (int i = 0; i < kFirms; ++i) agree = agree && std::abs(slopes[i] - first_slopes[i]) < 1e-10;

  std::printf("%s solved %zu of %zu; outputs in the first:", std::string(to_string(engine)).c_str(),
              report.solved(), report.problems());
  for (const double output : first_x) std::printf(" %.3f", output);
  std::printf("\n");
  return report.all_solved() && residual <= 1e-8 && agree;
}

bool sweep_on_both_engines() {
  constexpr std::size_t kValues = kScenarios * kFirms;
  cudaStream_t stream = nullptr;
  double* memory = nullptr;
  require(cudaStreamCreate(&stream));
  require(cudaMalloc(&memory, 2 * kValues * sizeof(double)));
  bool solved = true;
  for (const auto engine : {slackness::Engine::gpu, slackness::Engine::gpu_fused})
    solved = sweep(engine, {memory, kValues}, {memory + kValues, kValues}, stream) && solved;
  require(cudaFree(memory));
  require(cudaStreamDestroy(stream));
  return solved;
}

}  // namespace

int main() { return run_on_gpu(sweep_on_both_engines); }
