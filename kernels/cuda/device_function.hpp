// The kernels that depend on a model's type, behind one interface.
#pragma once

#include <memory>
#include <span>

#include "kernels/cuda/launch.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::gpu {

// Those that evaluate F while solving.
template <class Real>
struct FunctorKernels {
  void (*evaluate)(Chunk<Real>, Slots<Real>, List, Real*, Real*);
  void (*differentiate)(Chunk<Real>, Slots<Real>, List);
  void (*fused)(Chunk<Real>, FusedPlan);
};

template <class Real>
class DeviceFunction : public detail::GpuSupport<Real> {
 public:
  std::unique_ptr<detail::Backend<Real>> make_backend(const detail::ModelData<Real>& model,
                                                      const host::Plan& plan,
                                                      const Options& options) const final;

  std::unique_ptr<detail::DerivativeBackend<Real>> make_differentiator(
      const detail::ModelData<Real>& model, const Options& options) const final;

  // Called as a solver is made, on its device and before anything below.
  virtual void prepare() const {}

  // The engine copies these to the device, and passes them back as Chunk::functor.
  virtual std::span<const std::byte> functor_bytes() const = 0;
  virtual bool uses_dual_numbers() const = 0;
  // Numbers per problem in Chunk::functor_scratch.
  virtual std::size_t scratch_size() const { return 0; }

  virtual void evaluate(const Chunk<Real>& chunk, const Slots<Real>& slots, List list, Real* x,
                        Real* f, cudaStream_t stream) const = 0;
  virtual void differentiate(const Chunk<Real>& chunk, const Slots<Real>& slots, List list,
                             cudaStream_t stream) const = 0;
  virtual void review(const Chunk<Real>& chunk, List problems, Review review,
                      cudaStream_t stream) const = 0;

  virtual void allow_shared_memory(int bytes) const = 0;
  virtual void run_fused(const Chunk<Real>& chunk, const FusedPlan& plan,
                         cudaStream_t stream) const = 0;

  virtual void derive(const Derivation<Real>& derivation, cudaStream_t stream) const = 0;
};

extern template class DeviceFunction<double>;
extern template class DeviceFunction<float>;

}  // namespace slackness::gpu
