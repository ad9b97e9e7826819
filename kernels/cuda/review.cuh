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
__device__ kernels::Examiner<Real, PlainDeviceFunction<Real, Functor>> examiner_of(
    const Chunk<Real>& chunk, int place) {
  const Strided<double> scratch{chunk.examiner_scratch + place, chunk.pitch};
  const int vectors = kernels::kExaminerVectors * chunk.inputs.n;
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
  auto examiner = examiner_of<Functor>(chunk, task.position);
  kernels::Referee<Real, decltype(examiner)> referee(chunk.inputs, chunk.rules, examiner);

  kernels::Ledger ledger = chunk.ledger_of(problem);
  Real* const best = chunk.row(chunk.best, problem);
  kernels::Ruling ruling = kernels::Ruling::final;
  if (review == Review::conclude) {
    referee.conclude(problem, ledger, best);
  } else {
    kernels::Attempt attempt = chunk.attempts[problem];
    if (attempt.ending == kernels::Ending::certain) attempt.ending = kernels::Ending::converged;
    ruling = referee.review(problem, attempt, chunk.row(chunk.points, problem), ledger, best);
  }
  chunk.ledgers[problem] = ledger;

  const bool repeats = ruling == kernels::Ruling::repeat && review == Review::may_repeat;
  if (ruling == kernels::Ruling::final) {
    chunk.flags[problem] = 0;
    atomicAdd(&chunk.tally->statuses[static_cast<int>(ledger.status)], 1);
    atomicMax(&chunk.tally->worst_residual,
              static_cast<unsigned long long>(__double_as_longlong(ledger.residual)));
  } else {
    chunk.flags[problem] = repeats ? kRepeating : kClimbing;
    atomicAdd(repeats ? &chunk.tally->repeating : &chunk.tally->climbing, 1);
  }
}

}  // namespace slackness::gpu
