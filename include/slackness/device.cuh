// Solves inside a kernel of one's own. Link slackness::cuda, and include this in a .cu file.
//
// "Solved" is checked as everywhere else. There is no ladder behind these, so a hard problem comes
// back as Status::stalled, for a Solver to take up.
#pragma once

#include "kernels/cuda/in_kernel.cuh"
#include "slackness/options.hpp"
#include "slackness/outcome.hpp"

namespace slackness::device {

// One Coulomb contact in one thread. M is 3 by 3, row after row, and x receives the force (normal,
// tangent, tangent). It needs no start.
template <class Real>
__device__ Outcome solve_contact(const Real* M, const Real* q, Real mu, Real* x,
                                 double tolerance = kDefaultTolerance<Real>) {
  return gpu::ContactInThread<Real>().solve(M, q, mu, x, tolerance);
}

// One problem F = Mx + q with N <= 32 bounded unknowns, in kLanes neighbouring threads of a warp.
// Declare one as __shared__ for each such group. It suits a positive semidefinite M.
template <int N, class Real = double>
class WarpSolver {
 public:
  static_assert(N >= 1 && N <= 32);
  static constexpr int kLanes = N <= 4 ? 4 : N <= 8 ? 8 : N <= 16 ? 16 : 32;

  // All 32 threads of the warp call this together. Thread i of a group passes row i of M and its
  // entries of the vectors, with the start in x. From thread N on, nothing is read and x becomes 0.
  // The whole group gets the outcome.
  __device__ Outcome solve(const Real* row, Real q, Real lower, Real upper, Real& x,
                           double tolerance = kDefaultTolerance<Real>) {
    const gpu::WarpTeam<kLanes> team(threadIdx.x +
                                     blockDim.x * (threadIdx.y + blockDim.y * threadIdx.z));
    gpu::OwnRow<Real> own{0, q, lower, upper, x};
    const Outcome outcome = gpu::solve_in_lanes<N>(team, line_, row, own, tolerance);
    x = own.x;
    return outcome;
  }

 private:
  gpu::Line<Real, kLanes> line_;
};

}  // namespace slackness::device
