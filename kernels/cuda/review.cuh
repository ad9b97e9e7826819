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
    const Chunk<Real>& chunk, const kernels::Inputs<Real>& inputs, int place) {
  const Strided<double> scratch{chunk.checker_scratch + place, chunk.pitch};
  const int vectors = kernels::kCheckerVectors * chunk.inputs.n;
  return {inputs,
          {&chunk, (scratch + vectors).span(chunk.inputs.parameter_count)},
          scratch.span(vectors)};
}

template <class Real, class Functor>
__global__ void __launch_bounds__(kBlockSize, 1)
    review_kernel(const __grid_constant__ Chunk<Real> chunk, List problems, Review review) {
  const Task task(problems.count);
  if (task.part > 0) return;
  const int problem = problems[task.position];
  if (chunk.checked && chunk.flags[problem] == 0) return;
  kernels::Inputs<Real> inputs = chunk.inputs;
  static_cast<kernels::Shape&>(inputs) = chunk.shape_of(problem);
  if (inputs.n < 0) {
    inputs.outcomes[problem] = {Status::invalid_data, 0, 0, kernels::kInfinity<double>};
    return;
  }
  auto checker = checker_of<Functor>(chunk, inputs, task.position);
  kernels::LadderPolicy<Real, decltype(checker)> policy(inputs, chunk.rules, checker);

  kernels::Record record = chunk.record_of(problem);
  Real* const best = chunk.row(chunk.best, problem);
  kernels::Decision decision = kernels::Decision::climb;
  if (review != Review::conclude && inputs.n > 0) {
    kernels::Attempt attempt = chunk.attempts[problem];
    if (attempt.ending == kernels::Ending::certain) attempt.ending = kernels::Ending::converged;
    decision = policy.review(problem, attempt, chunk.row(chunk.points, problem), record, best);
  }
  if (decision != kernels::Decision::final && review >= Review::last)
    decision = policy.conclude(problem, record, best);
  chunk.records[problem] = record;

  const bool repeats = decision == kernels::Decision::repeat && review == Review::may_repeat;
  if (decision == kernels::Decision::final) {
    chunk.flags[problem] = 0;
    chunk.counts->add(record.status, 1, record.residual);
  } else {
    chunk.flags[problem] = repeats ? kRepeating : kClimbing;
    atomicAdd(repeats ? &chunk.counts->repeating : &chunk.counts->climbing, 1);
  }
}

}  // namespace slackness::gpu
