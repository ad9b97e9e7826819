// Makes a backend on the current device, or for Engine::automatic a stand-in if that fails.
#pragma once

#include "host/gpu/device.hpp"

namespace slackness::gpu {

// It still knows device memory from the host's, so that no CPU engine is given any.
template <class Base>
class Unusable : public OnDevice<Base> {
 public:
  Unusable(cudaStream_t stream, std::exception_ptr failure)
      : OnDevice<Base>(stream),
        failure_(std::move(failure)) {}  // NOLINT(bugprone-throw-keyword-missing)

  bool is_usable() const override { return false; }

 protected:
  std::exception_ptr failure_;
};

template <class Real>
struct UnusableBackend final : Unusable<detail::Backend<Real>> {
  using Unusable<detail::Backend<Real>>::Unusable;

  Report solve(const host::Call<Real>& /*call*/) override {
    std::rethrow_exception(this->failure_);
  }
  void enqueue(const host::Call<Real>& /*call*/) override {
    std::rethrow_exception(this->failure_);
  }
  Engine engine() const override { return Engine::gpu_fused; }
  InstructionSet instruction_set() const override { return InstructionSet::cuda; }
};

template <class Real>
struct UnusableDifferentiator final : Unusable<detail::DerivativeBackend<Real>> {
  using Unusable<detail::DerivativeBackend<Real>>::Unusable;

  std::size_t derive(const host::Call<Real>& /*solved*/,
                     const kernels::Changes<Real>& /*changes*/) override {
    std::rethrow_exception(this->failure_);
  }
};

// Throws detail::GpuUnavailable if there is no device.
template <class Base, class StandIn, class Make>
std::unique_ptr<Base> set_up(const Options& options, const Make& make) {
  const GpuInfo info = gpu_info();
  if (info.devices.empty()) throw detail::GpuUnavailable(info.problem);
  try {
    if (!info.usable()) throw detail::GpuUnavailable(info.problem);
    return make();
  } catch (const std::runtime_error&) {
    if (options.engine != Engine::automatic) throw;
    return std::make_unique<StandIn>(options.stream, std::current_exception());
  }
}

}  // namespace slackness::gpu
