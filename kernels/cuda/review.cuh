// The kernel that verifies answers and gives statuses. It takes nothing on trust from the kernels
// that found a point, not even `certain`.
#pragma once

#include "kernels/cuda/functor_calls.cuh"

namespace slackness::gpu {

// F of one problem in double. `params` is scratch, for those of a float model.
template <class Real, class Functor>
struct PlainDeviceFunction {
  const Chunk<Real>* chunk;
  Span<double> params;

  __device__ void operator()([[maybe_unused]] std::size_t problem,
                             [[maybe_unused]] Span<const double> x,
                             [[maybe_unused]] Span<double> f) const {
    if constexpr (!kIsAffine<Functor>) {
      for (int k = 0; k < params.size(); ++k) params[k] = chunk->inputs.params.of(problem)[k];
      functor_of<Functor>(*chunk, static_cast<int>(problem))(x, Span<const double>(params), f);
    }
  }
};

// `place` picks the scratch.
template <class Functor, class Real>
__device__ kernels::ResidualChecker<Real, PlainDeviceFunction<Real, Functor>> checker_of(
    const Chunk<Real>& chunk, int place) {
  const Strided<double> scratch{chunk.checker_scratch + place, chunk.pitch};
  const int vectors = kernels::kCheckerVectors * chunk.inputs.n;
  return {chunk.inputs,
          {&chunk, (scratch + vectors).span(chunk.inputs.parameter_count)},
          scratch.span(vectors)};
}

template <class Real, class Functor>
__global__ void __launch_bounds__(kBlockSize, 1)
    review_kernel(const __grid_constant__ Chunk<Real> chunk, List problems, Review review) {
  const Task task(problems.count);
  if (task.part > 0) return;
  const int problem = problems[task.position];
  auto checker = checker_of<Functor>(chunk, task.position);
  kernels::LadderPolicy<Real, decltype(checker)> policy(chunk.inputs, chunk.rules, checker);

  kernels::Record record = chunk.record_of(problem);
  Real* const best = chunk.row(chunk.best, problem);
  kernels::Decision decision = kernels::Decision::final;
  if (review == Review::conclude) {
    policy.conclude(problem, record, best);
  } else {
    kernels::Attempt attempt = chunk.attempts[problem];
    if (attempt.ending == kernels::Ending::certain) attempt.ending = kernels::Ending::converged;
    decision = policy.review(problem, attempt, chunk.row(chunk.points, problem), record, best);
  }
  chunk.records[problem] = record;

  const bool repeats = decision == kernels::Decision::repeat && review == Review::may_repeat;
  if (decision == kernels::Decision::final) {
    chunk.flags[problem] = 0;
    atomicAdd(&chunk.counts->statuses[static_cast<int>(record.status)], 1);
    atomicMax(&chunk.counts->worst_residual,
              static_cast<unsigned long long>(__double_as_longlong(record.residual)));
  } else {
    chunk.flags[problem] = repeats ? kRepeating : kClimbing;
    atomicAdd(repeats ? &chunk.counts->repeating : &chunk.counts->climbing, 1);
  }
}

}  // namespace slackness::gpu
