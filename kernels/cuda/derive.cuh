// The kernel behind a Differentiator: a thread per problem.
#pragma once

#include "kernels/cuda/review.cuh"
#include "kernels/derivatives/sensitivity.hpp"

namespace slackness::gpu {

template <class Real, class Functor>
struct DeviceSlopes {
  const Chunk<Real>* chunk;

  __device__ void jacobian([[maybe_unused]] std::size_t problem,
                           [[maybe_unused]] Span<Real> entries) const {
    if constexpr (!kIsAffine<Functor>) {
      const int n = chunk->inputs.n;
      write_jacobian<Functor, Real>(
          *chunk, static_cast<int>(problem), 0, 1, x(problem), params(problem),
          {&entries[0], n, std::ptrdiff_t{n} * chunk->pitch, chunk->pitch});
    }
  }

  __noinline__ __device__ void along([[maybe_unused]] std::size_t problem,
                                     [[maybe_unused]] Span<const Real> direction,
                                     [[maybe_unused]] Span<Real> change) const {
    if constexpr (!kIsAffine<Functor>) {
      const Span<Dual<Real, 1>> scratch(
          reinterpret_cast<Dual<Real, 1>*>(chunk->dual_scratch) + problem,
          2 * change.size() + direction.size(), chunk->pitch);
      detail::differentiate_by_parameters(functor_of<Functor>(*chunk, static_cast<int>(problem)),
                                          x(problem), params(problem), direction, scratch, change);
    }
  }

 private:
  __device__ Span<const Real> x(std::size_t problem) const {
    return {chunk->inputs.x_of(problem), chunk->inputs.n};
  }
  __device__ Span<const Real> params(std::size_t problem) const {
    return {chunk->inputs.params.of(problem), chunk->inputs.parameter_count};
  }
};

template <class Real, class Functor>
__global__ void __launch_bounds__(kBlockSize, 1)
    derive_kernel(const __grid_constant__ Derivation<Real> derivation) {
  using Slopes = DeviceSlopes<Real, Functor>;
  const Chunk<Real>& chunk = derivation.chunk;
  const Task task(static_cast<int>(chunk.inputs.count));
  if (task.part > 0) return;
  auto checker = checker_of<Functor>(chunk, chunk.inputs, task.position);
  const Slopes slopes{&chunk};
  kernels::Sensitivity<Real, Slopes> sensitivity(
      chunk.inputs, derivation.changes, task.position, slopes,
      {derivation.scratch + task.position, 0, chunk.pitch});
  if (sensitivity.run(checker) != Regularity::regular) atomicAdd(derivation.irregular, 1);
}

}  // namespace slackness::gpu
