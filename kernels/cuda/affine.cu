#include "kernels/cuda/device_functor.cuh"

namespace slackness::detail {

template <class Real>
std::shared_ptr<const GpuSupport<Real>> affine_gpu_support() {
  return std::make_shared<gpu::DeviceFunctor<Real, gpu::AffineTag>>(gpu::AffineTag{});
}

template std::shared_ptr<const GpuSupport<double>> affine_gpu_support();
template std::shared_ptr<const GpuSupport<float>> affine_gpu_support();

}  // namespace slackness::detail
