// Calls a user's functor from device code.
#pragma once

#include "kernels/cuda/grid.cuh"
#include "slackness/detail/jacobian.hpp"

// nvcc only warns when device code reaches a host function, and then leaves the call out.
#ifdef __NVCC__
#pragma nv_diag_error 20011, 20014
#endif

namespace slackness::gpu {

// Stands in for the functor of F = Mx + q.
struct AffineTag {};
// The same with contacts, which have a fused kernel of their own.
struct FrictionTag : AffineTag {};

template <class Functor>
inline constexpr bool kIsAffine = std::is_base_of_v<AffineTag, Functor>;

// A functor that needs scratch cannot be called until it is bound to some.
template <class Functor>
concept NeedsScratch = requires { typename Functor::Bound; };

template <class Functor, class Real>
inline constexpr bool kHasJacobian = detail::HasJacobian<Functor, Real>;
template <NeedsScratch Functor, class Real>
inline constexpr bool kHasJacobian<Functor, Real> =
    detail::HasJacobian<typename Functor::Bound, Real>;

// `owner` picks the scratch.
template <class Functor, class Real>
__device__ decltype(auto) functor_of(const Chunk<Real>& chunk, [[maybe_unused]] int owner) {
  const Functor& functor = *static_cast<const Functor*>(chunk.functor);
  if constexpr (NeedsScratch<Functor>) {
    const std::ptrdiff_t width = chunk.scratch_width;
    return functor.bind(chunk.functor_scratch + owner * width, chunk.pitch * width);
  } else {
    return functor;
  }
}

// Thread `helper` of `helpers` writes its part of the Jacobian; `owner` picks the scratch.
template <class Functor, class Real>
__device__ void write_jacobian(const Chunk<Real>& chunk, int owner, int helper, int helpers,
                               Span<const Real> x, Span<const Real> params,
                               MatrixSpan<Real> jacobian) {
  const int n = x.size();
  if (helper >= helpers) return;
  if constexpr (kHasJacobian<Functor, Real>) {
    if (helper > 0) return;
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j) jacobian(i, j) = 0;
    functor_of<Functor>(chunk, owner).jacobian(x, params, jacobian);
  } else {
    using Number = Dual<Real, 1>;
    const Strided<Number> all{
        reinterpret_cast<Number*>(chunk.dual_scratch) + helper * chunk.pitch + owner,
        kDualThreads * chunk.pitch};
    const Span<Number> dual_params = (all + 2 * n).span(params.size());
    for (int k = 0; helper < n && k < params.size(); ++k) dual_params[k] = params[k];
#pragma unroll 1
    for (int column = helper; column < n; column += helpers)
      detail::differentiate_columns<Functor, Real, 1>(functor_of<Functor>(chunk, owner), column, x,
                                                      dual_params, all.span(n), (all + n).span(n),
                                                      jacobian);
  }
}

}  // namespace slackness::gpu
