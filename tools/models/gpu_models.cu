// Compiled once for each precision, which SLACKNESS_REAL names.
#include "kernels/cuda/device_functor.cuh"
#include "tools/models/gpu_models.hpp"

namespace slackness::models {
namespace {

// Any one of several functors. They then share their kernels, which keeps the build short.
template <class... Functors>
struct OneOf : gpu::WithoutDerivatives, Functors... {
  int chosen = 0;

  template <class Chosen>
  explicit OneOf(const Chosen& functor) {
    static_cast<Chosen&>(*this) = functor;
    static_cast<void>(((!std::is_same_v<Chosen, Functors> && ++chosen > 0) && ...));
  }

  // Inlined, all of them together would cost the fused kernel its registers.
  template <class T>
  SLACKNESS_RARE SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T> params,
                                                       Span<T> f) const {
    int index = 0;
    ((index++ == chosen ? Functors::operator()(x, params, f) : void()), ...);
  }

  template <class T>
    requires(detail::HasJacobian<Functors, T> && ...)
  SLACKNESS_HOST_DEVICE void jacobian(Span<const T> x, Span<const T> params,
                                      MatrixSpan<T> j) const {
    int index = 0;
    ((index++ == chosen ? Functors::jacobian(x, params, j) : void()), ...);
  }
};

using WithJacobian = OneOf<KojimaShindo, Cournot, Taji, Kanzow>;
using WithDuals = OneOf<Billups, Ring, Colville, Powell, HansenKoopmans, Mathiesen,
                        Scarf<ScarfAData>, Scarf<ScarfBData>, Choi, Pies>;

template <class Real>
struct SupportOf {
  template <class Chosen>
  std::shared_ptr<const detail::GpuSupport<Real>> operator()(const Chosen& functor) const {
    using Any =
        std::conditional_t<std::is_base_of_v<Chosen, WithJacobian>, WithJacobian, WithDuals>;
    return std::make_shared<gpu::DeviceFunctor<Real, Any>>(Any(functor));
  }
  std::shared_ptr<const detail::GpuSupport<Real>> operator()(const Affine& /*affine*/) const {
    return detail::affine_gpu_support<Real>();
  }
  std::shared_ptr<const detail::GpuSupport<Real>> operator()(const tape::SharedTape& tape) const {
    return tape::gpu_support<Real>(tape);
  }
};

}  // namespace

template <class Real>
std::shared_ptr<const detail::GpuSupport<Real>> gpu_support(const Functor& functor) {
  return std::visit(SupportOf<Real>{}, functor);
}

template std::shared_ptr<const detail::GpuSupport<SLACKNESS_REAL>> gpu_support(const Functor&);

}  // namespace slackness::models
