// The solving kernels, around an F that is still to come. Only their PTX is made, once for each
// precision, and CompiledTape completes it.
#include "kernels/cuda/device_functor.cuh"

using Real = SLACKNESS_REAL;
using TapeCode = void(const Real* x, long long x_stride, const Real* params,
                      long long params_stride, Real* outputs, long long row_stride,
                      long long column_stride);
extern "C" __device__ TapeCode slackness_tape_values, slackness_tape_jacobian;

namespace slackness::gpu {

struct LateFunctor {
  __device__ void operator()(Span<const Real> x, Span<const Real> params, Span<Real> f) const {
    slackness_tape_values(&x[0], stride(x), &params[0], stride(params), &f[0], stride(f), 0);
  }

  __device__ void jacobian(Span<const Real> x, Span<const Real> params,
                           MatrixSpan<Real> entries) const {
    Real* const first = &entries(0, 0);
    slackness_tape_jacobian(&x[0], stride(x), &params[0], stride(params), first,
                            &entries(1, 0) - first, &entries(0, 1) - first);
  }

 private:
  __device__ static long long stride(Span<const Real> values) { return &values[1] - &values[0]; }
};

FunctorKernels<Real> late_kernels() {
  return {evaluate_kernel<Real, LateFunctor>, differentiate_kernel<Real, LateFunctor>,
          fused_kernel<Real, LateFunctor>};
}

}  // namespace slackness::gpu
