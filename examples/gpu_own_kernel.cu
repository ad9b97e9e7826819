// Solves inside kernels of one's own: a contact in each thread, and an LCP in each warp. Each
// kernel makes its problems in registers, so they never pass through memory.
#include <algorithm>
#include <cmath>
#include <slackness/device.cuh>
#include <slackness/slackness.hpp>
#include <vector>

#include "gpu_support.cuh"

namespace {

constexpr int kProblems = 64;
constexpr int kThreads = 64;

// A rod of unit mass and inertia hits the ground with one end. M = I + |r|^2 I - r r'.
struct Impact {
  double M[9], q[3];
  double mu = 0.6;

  SLACKNESS_HOST_DEVICE explicit Impact(int rod) {
    const double arm[3] = {-cos(0.02 * rod), 0.8 * sin(0.02 * rod), 0.6 * sin(0.02 * rod)};
    for (int k = 0; k < 9; ++k) M[k] = (k % 4 == 0 ? 2 : 0) - arm[k / 3] * arm[k % 3];
    q[0] = rod % 8 == 0 ? 0.1 : -1;
    q[1] = 0.05 * rod;
    q[2] = -0.2;
  }
};

__global__ void strike(double* impulses, slackness::Outcome* outcomes) {
  const auto rod = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  const Impact impact(rod);
  outcomes[rod] =
      slackness::device::solve_contact(impact.M, impact.q, impact.mu, impulses + 3 * rod);
}

// A string under a load, above a floor. x is the height of its nodes.
constexpr int kNodes = 20;
SLACKNESS_HOST_DEVICE double stiffness(int i, int j) {
  return i == j ? 2 : abs(i - j) == 1 ? -1 : 0;
}
SLACKNESS_HOST_DEVICE double load(int string, int i) { return 0.001 * string * (1 + 0.1 * i); }
constexpr double kFloor = -1;

__global__ void sag(double* heights, slackness::Outcome* outcomes) {
  using Solver = slackness::device::WarpSolver<kNodes>;
  __shared__ Solver solvers[kThreads / Solver::kLanes];
  const auto string = static_cast<int>((blockIdx.x * blockDim.x + threadIdx.x) / Solver::kLanes);
  const auto node = static_cast<int>(threadIdx.x % Solver::kLanes);
  double row[kNodes];
  for (int j = 0; j < kNodes; ++j) row[j] = stiffness(node, j);
  double height = 0;
  const slackness::Outcome outcome = solvers[threadIdx.x / Solver::kLanes].solve(
      row, load(string, node), kFloor, INFINITY, height);
  if (node < kNodes) heights[string * kNodes + node] = height;
  if (node == 0) outcomes[string] = outcome;
}

// Solves the same batch on the CPU, and compares.
bool agrees(const char* name, const slackness::Model<>& model, slackness::Batch<> batch,
            std::span<const double> from_gpu, std::span<const slackness::Outcome> outcomes) {
  require(cudaDeviceSynchronize());
  std::vector<double> x(from_gpu.size());
  batch.x = x;
  slackness::Solver(model, {.engine = slackness::Engine::cpu}).solve(batch);
  double gap = 0;
  for (std::size_t k = 0; k < x.size(); ++k) gap = std::max(gap, std::abs(x[k] - from_gpu[k]));
  const auto solved =
      std::ranges::count(outcomes, slackness::Status::solved, &slackness::Outcome::status);
  std::printf("%s: solved %td of %d, within %.1e of the CPU\n", name, solved, kProblems, gap);
  return solved == kProblems && gap < 1e-6;
}

bool rods() {
  const Managed<double> impulses(std::size_t{3} * kProblems);
  const Managed<slackness::Outcome> outcomes(kProblems);
  strike<<<kProblems / kThreads, kThreads>>>(impulses.data(), outcomes.data());
  std::vector<double> M, q, mu;
  for (int rod = 0; rod < kProblems; ++rod) {
    const Impact impact(rod);
    M.insert(M.end(), impact.M, impact.M + 9);
    q.insert(q.end(), impact.q, impact.q + 3);
    mu.push_back(impact.mu);
  }
  return agrees("rods", slackness::friction_model(3, 1), {.M = M, .q = q, .mu = mu}, impulses,
                outcomes);
}

bool strings() {
  const Managed<double> heights(std::size_t{kNodes} * kProblems);
  const Managed<slackness::Outcome> outcomes(kProblems);
  sag<<<kProblems * 32 / kThreads, kThreads>>>(heights.data(), outcomes.data());
  std::vector<double> M(std::size_t{kNodes} * kNodes), q(heights.size());
  for (int k = 0; k < kNodes * kNodes; ++k) M[k] = stiffness(k / kNodes, k % kNodes);
  for (int k = 0; k < kNodes * kProblems; ++k) q[k] = load(k / kNodes, k % kNodes);
  const std::vector<double> floor(kNodes, kFloor);
  return agrees("strings", slackness::affine_model(kNodes), {.M = M, .q = q, .lower = floor},
                heights, outcomes);
}

}  // namespace

int main() {
  return run_on_gpu([] { return rods() && strings(); });
}
