// Instantiates, in the file that has the functor, the few kernels that need its type.
#pragma once

#include <type_traits>

#include "kernels/cuda/derive.cuh"
#include "kernels/cuda/device_function.hpp"
#include "kernels/cuda/fused.cuh"
#include "kernels/cuda/review.cuh"

namespace slackness::gpu {

template <class Real, class Functor>
__global__ void __launch_bounds__(kBlockSize, 1)
    evaluate_kernel(Chunk<Real> chunk, Slots<Real> slots, List list, Real* x, Real* f) {
  const Task task(list.count);
  if (task.part >= (kIsAffine<Functor> ? slots.shape.n : 1)) return;
  const int slot = list[task.position];
  const auto p = view_of(slots, slot);
  const Strided<Real> point = slot_of(slots, x, slot);
  if constexpr (kIsAffine<Functor>) {
    Real sum = p.q[task.part];
    for (const int j : p.columns(task.part)) sum += p.jacobian(task.part, j) * point[j];
    slot_of(slots, f, slot)[task.part] = sum;
  } else {
    functor_of<Functor>(chunk, slot)(Span<const Real>(point.span(p.n)),
                                     Span<const Real>(p.params.span(p.parameter_count)),
                                     slot_of(slots, f, slot).span(p.n));
  }
}

template <class Real, class Functor>
__global__ void __launch_bounds__(kBlockSize, 1)
    differentiate_kernel(Chunk<Real> chunk, Slots<Real> slots, List list) {
  const Task task(list.count);
  const int slot = list[task.position];
  const auto p = view_of(slots, slot);
  write_jacobian<Functor, Real>(
      chunk, slot, task.part, kDualThreads, p.x.span(p.n), p.params.span(p.parameter_count),
      {p.entries.first, p.n, std::ptrdiff_t{p.n} * slots.pitch, slots.pitch});
}

// A base for functors that no Differentiator will see, which saves compiling its kernel.
struct WithoutDerivatives {};

template <class Real, class Functor>
class DeviceFunctor : public DeviceFunction<Real> {
  static_assert(std::is_trivially_copyable_v<Functor>,
                "a functor for the GPU is copied byte by byte, so it cannot own memory");

 public:
  explicit DeviceFunctor(const Functor& functor) : functor_(functor) {}

  std::span<const std::byte> functor_bytes() const override {
    return {reinterpret_cast<const std::byte*>(&functor_), sizeof functor_};
  }

  bool uses_dual_numbers() const override {
    return !kIsAffine<Functor> && !kHasJacobian<Functor, Real>;
  }

  void evaluate(const Chunk<Real>& chunk, const Slots<Real>& slots, List list, Real* x, Real* f,
                cudaStream_t stream) const override {
    const std::size_t parts = kIsAffine<Functor> ? slots.shape.n : 1;
    launch(functor_kernels().evaluate, parts * list.count, stream, chunk, slots, list, x, f);
  }

  void differentiate([[maybe_unused]] const Chunk<Real>& chunk,
                     [[maybe_unused]] const Slots<Real>& slots, [[maybe_unused]] List list,
                     [[maybe_unused]] cudaStream_t stream) const override {
    if constexpr (!kIsAffine<Functor>) {
      const std::size_t parts = uses_dual_numbers() ? kDualThreads : 1;
      launch(functor_kernels().differentiate, parts * list.count, stream, chunk, slots, list);
    }
  }

  void review(const Chunk<Real>& chunk, List problems, Review review,
              cudaStream_t stream) const override {
    launch(review_kernel<Real, Functor>, problems.count, stream, chunk, problems, review);
  }

  void allow_shared_memory(int bytes) const override {
    for (const bool friction : {false, true})
      SLACKNESS_CHECK(cudaFuncSetAttribute, fused(friction),
                      cudaFuncAttributeMaxDynamicSharedMemorySize, bytes);
  }

  void run_fused(const Chunk<Real>& chunk, const FusedPlan& plan,
                 cudaStream_t stream) const override {
    const std::size_t bytes = sizeof(Real) * plan.team_values * plan.teams_per_block;
    launch(fused(chunk.inputs.contacts() > 0),
           Grid{blocks_for(chunk.inputs.count, plan.teams_per_block),
                plan.teams_per_block * plan.team_size, bytes},
           stream, chunk, plan);
  }

  void derive([[maybe_unused]] const Derivation<Real>& derivation,
              [[maybe_unused]] cudaStream_t stream) const override {
    if constexpr (std::is_base_of_v<WithoutDerivatives, Functor>)
      throw std::invalid_argument("this model was compiled without its derivatives on a GPU");
    else
      launch(derive_kernel<Real, Functor>, derivation.chunk.inputs.count, stream, derivation);
  }

 protected:
  virtual FunctorKernels<Real> functor_kernels() const {
    FunctorKernels<Real> own{evaluate_kernel<Real, Functor>, nullptr, fused_kernel<Real, Functor>};
    if constexpr (!kIsAffine<Functor>) own.differentiate = differentiate_kernel<Real, Functor>;
    return own;
  }

 private:
  auto fused([[maybe_unused]] bool friction) const {
    if constexpr (kIsAffine<Functor>) {
      if (friction) return &fused_kernel<Real, FrictionTag>;
    }
    return functor_kernels().fused;
  }

  Functor functor_;
};

}  // namespace slackness::gpu
