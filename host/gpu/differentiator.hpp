// Derivatives of solutions on a GPU: one kernel for each size in a window.
#pragma once

#include "host/engine/backend.hpp"
#include "host/engine/validate.hpp"
#include "host/gpu/capacity.hpp"
#include "host/gpu/transfer.hpp"

namespace slackness::gpu {

template <class Real>
class GpuDifferentiator final : public OnDevice<detail::DerivativeBackend<Real>> {
  using Base = OnDevice<detail::DerivativeBackend<Real>>;
  using Base::device_, Base::stream_;

 public:
  GpuDifferentiator(const detail::ModelData<Real>& model, const DeviceFunction<Real>& function,
                    const Options& options)
      : Base(options.stream),
        function_(function),
        shape_(host::shape_of(model)),
        capacity_(fitting_problems(bytes_per_problem(), shape_.n, options.gpu_capacity)),
        memory_(stream_),
        solved_(shape_, model.sparse.get(), capacity_, device_, memory_, stream_),
        changes_(shape_, model.sparse.get(), capacity_, device_, memory_, stream_),
        regularity_(memory_.take<Regularity>(static_cast<std::size_t>(capacity_)), device_,
                    stream_),
        grouper_(shape_, static_cast<std::size_t>(capacity_)) {
    const auto count = static_cast<std::size_t>(capacity_);
    Chunk<Real>& chunk = derivation_.chunk;
    chunk.functor = memory_.upload(function.functor_bytes());
    chunk.checker_scratch = memory_.take<double>(checker_values(shape_) * count);
    chunk.dual_scratch = memory_.take<Real>(duals() * count);
    chunk.functor_scratch =
        memory_.take<std::byte>(kScratchWidth * function.scratch_size() * count);
    chunk.scratch_width = kScratchWidth;
    chunk.pitch = capacity_;
    derivation_.scratch = memory_.take<Real>(kernels::sensitivity_values(shape_) * count);
    derivation_.irregular = memory_.take<int>(1);
  }

  std::size_t derive(const host::Call<Real>& solved,
                     const kernels::Changes<Real>& changes) override {
    const DeviceScope scope(device_);
    std::size_t irregular = 0;
    grouper_.for_each_window(solved.layout, solved.inputs.count, [&](const host::Window& window) {
      irregular += derive_window(solved, changes, window);
    });
    return irregular;
  }

 private:
  static constexpr std::size_t kScratchWidth = 2 * sizeof(double);  // a dual number

  // The parameters' derivatives need dual numbers even beside an analytic Jacobian.
  std::size_t duals() const {
    if (shape_.affine) return 0;
    return std::max(dual_values(shape_, function_),
                    2 * static_cast<std::size_t>(2 * shape_.n + shape_.parameter_count));
  }

  std::size_t bytes_per_problem() const {
    return 2 * Transfer<Real>::bytes_per_problem(shape_) + checker_values(shape_) * sizeof(double) +
           (kernels::sensitivity_values(shape_) + duals()) * sizeof(Real) +
           kScratchWidth * function_.scratch_size() + 1;
  }

  std::size_t derive_window(const host::Call<Real>& solved, const kernels::Changes<Real>& changes,
                            const host::Window& window) {
    const kernels::Inputs<Real> part = solved_.bring(solved.inputs, window);
    const kernels::Inputs<Real> arrays =
        changes_.bring(changes.arrays, window, !changes.reverse, changes.reverse);
    const kernels::Place* const places = solved_.bring_places(window);
    Regularity* const flags = changes.regularity_from(window.start.problem);
    derivation_.changes = changes;
    derivation_.changes.regularity = regularity_.bring(flags, 0);
    SLACKNESS_CHECK(cudaMemsetAsync, derivation_.irregular, 0, sizeof(int), stream_);
    grouper_.for_each_class(solved.layout, window, [&](const host::SizeClass& size) {
      derivation_.chunk.inputs = size.of(part, places);
      derivation_.changes.arrays = size.of(arrays, places);
      function_.derive(derivation_, stream_);
    });

    if (changes.reverse)
      changes_.send_back_inputs(changes.arrays, window);
    else
      changes_.send_back_solutions(changes.arrays, window);
    regularity_.send_back(flags, part.count);
    int irregular = 0;
    SLACKNESS_CHECK(cudaMemcpyAsync, &irregular, derivation_.irregular, sizeof(int),
                    cudaMemcpyDeviceToHost, stream_);
    SLACKNESS_CHECK(cudaStreamSynchronize, stream_);
    return static_cast<std::size_t>(irregular);
  }

  const DeviceFunction<Real>& function_;
  const kernels::Shape shape_;
  const int capacity_;
  DeviceMemory memory_;
  Transfer<Real> solved_;
  Transfer<Real> changes_;
  Mirror<Regularity> regularity_;
  host::SizeGrouper grouper_;
  Derivation<Real> derivation_{};
};

}  // namespace slackness::gpu
