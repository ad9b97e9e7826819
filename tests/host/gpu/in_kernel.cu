#include "slackness/device.cuh"
#include "tests/host/gpu/in_kernel.hpp"

namespace slackness::testing {
namespace {

template <class Real>
__global__ void contacts(InKernel<Real> in) {
  const unsigned b = blockIdx.x * blockDim.x + threadIdx.x;
  in.outcomes[b] = device::solve_contact(in.m + 9 * b, in.q + 3 * b, in.mu[b], in.x + 3 * b);
}

// A row of threads is a problem.
template <class Real>
__global__ void lcps(InKernel<Real> in) {
  __shared__ device::WarpSolver<kInKernelRows, Real> solvers[8];
  const unsigned b = blockIdx.x * blockDim.y + threadIdx.y;
  const bool has_row = threadIdx.x < kInKernelRows;
  const unsigned k = b * kInKernelRows + (has_row ? threadIdx.x : 0);
  Real x = in.x[k];
  const Outcome outcome = solvers[threadIdx.y].solve(has_row ? in.m + k * kInKernelRows : nullptr,
                                                     in.q[k], in.lower[k], in.upper[k], x);
  if (has_row) in.x[k] = x;
  if (!has_row && threadIdx.x == kInKernelRows) in.outcomes[b] = outcome;
}

}  // namespace

template <class Real>
void solve_in_kernel(const InKernel<Real>& in) {
  if (in.mu != nullptr)
    contacts<<<kInKernelProblems / 32, 32>>>(in);
  else
    lcps<<<kInKernelProblems / 8, dim3(8, 8)>>>(in);
}

template void solve_in_kernel(const InKernel<double>&);
template void solve_in_kernel(const InKernel<float>&);

}  // namespace slackness::testing
