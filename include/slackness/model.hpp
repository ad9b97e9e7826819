// A model is the function F that the problems of a batch have in common.
//
// Each problem asks for lower <= x <= upper with F_i(x) >= 0 where x_i = lower_i, F_i(x) <= 0 where
// x_i = upper_i, and F_i(x) = 0 between.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

#include "slackness/detail/function.hpp"
#include "slackness/detail/functor.hpp"
#include "slackness/detail/sparse_functor.hpp"

// Linking slackness::cuda defines SLACKNESS_CUDA, and models then carry their GPU code. Each kind
// of build has a namespace of its own, so that the linker cannot swap one for another.
#if defined(SLACKNESS_CUDA) && defined(__CUDACC__)
#include "kernels/cuda/device_functor.cuh"
#define SLACKNESS_BUILD_KIND with_device_code
#elif defined(SLACKNESS_CUDA)
#define SLACKNESS_BUILD_KIND with_cuda
#else
#define SLACKNESS_BUILD_KIND cpu_only
#endif

// The library's own code is always compiled without it.
#if __FINITE_MATH_ONLY__
#define SLACKNESS_NEEDS_NAN                                                                \
  [[deprecated(                                                                            \
      "under -ffast-math, a NaN that marks F as undefined may be optimized away; compile " \
      "this file with -fno-finite-math-only after it")]]
#else
#define SLACKNESS_NEEDS_NAN
#endif

namespace slackness {

// Unknowns per problem. The larger limit holds where no dense matrix is needed: for a tridiagonal
// model, and for a functor or callback with a derivative-free method.
inline constexpr int kMaxDenseSize = 4096;
inline constexpr int kMaxSize = 65536;
inline constexpr int kMaxSparseSize = 1000000;  // of a sparse_model
inline constexpr int kMaxDofs = 16384;          // of a contact_model

// Cheap to copy, and safe to share between solvers and threads.
template <class Real = double>
class Model {
  static_assert(std::is_same_v<Real, double> || std::is_same_v<Real, float>);

 public:
  // Use the functions below. Throws std::invalid_argument for a size out of range.
  explicit Model(detail::ModelData<Real> data);

  int size() const { return data_.size; }
  int contacts() const { return data_.contacts; }
  int parameter_count() const { return data_.parameter_count; }
  const detail::ModelData<Real>& internals() const { return data_; }

 private:
  detail::ModelData<Real> data_;
};

namespace detail {

template <class Real>
std::shared_ptr<const SparseMatrix<Real>> make_sparse(int size, std::span<const int> row_starts,
                                                      std::span<const int> columns,
                                                      std::span<const Real> values);

template <class Functor, class T>
concept TakesSpansOf =
    requires(const Functor& functor, Span<const T> x, Span<T> f) { functor(x, x, f); };

// False after an error that says why, so that the caller can avoid all later ones.
template <class Functor, class Real>
constexpr bool has_the_signature() {
  constexpr bool kFits = TakesSpansOf<Functor, Real> && TakesSpansOf<Functor, Dual<Real, 1>>;
  static_assert(kFits,
                "a functor needs `template <class T> void operator()(slackness::Span<const T> x, "
                "slackness::Span<const T> params, slackness::Span<T> f) const`; for code on plain "
                "doubles, use slackness::callback_model");
  return kFits;
}

inline namespace SLACKNESS_BUILD_KIND {

template <class Real>
Model<Real> finish_affine(ModelData<Real> data) {
#ifdef SLACKNESS_CUDA
  data.gpu = affine_gpu_support<Real>();
#endif
  return Model<Real>(std::move(data));
}

}  // namespace SLACKNESS_BUILD_KIND
}  // namespace detail

inline namespace SLACKNESS_BUILD_KIND {

// F(x) = Mx + q, with Batch::M and Batch::q.
template <class Real = double>
Model<Real> affine_model(int size) {
  return detail::finish_affine<Real>({.size = size});
}

// Coulomb friction, with velocities F = Mx + q and Batch::mu. The first 3 * `contacts` unknowns are
// forces: normal, tangent, tangent. They ignore Batch::lower and Batch::upper, which bound the
// rest.
template <class Real = double>
Model<Real> friction_model(int size, int contacts) {
  return detail::finish_affine<Real>({.size = size, .contacts = contacts});
}

// The same as simulators have it: with H and J in the place of M, a compliance, sparse matrices,
// more kinds of contact and other laws. See the end of Batch. With no contacts at all, it is an
// LCP.
template <class Real = double>
Model<Real> contact_model(int size, const ContactLayout& layout = {}) {
  return detail::finish_affine<Real>({.size = size,
                                      .contacts = layout.contacts,
                                      .is_contact_model = true,
                                      .dofs = layout.dofs,
                                      .law = layout.law});
}

// F = Mx + q with a tridiagonal M, at a cost that is linear in the size. Batch::M holds three
// values for each row: below, on and above the diagonal. The very first and the very last are
// ignored.
template <class Real = double>
Model<Real> tridiagonal_model(int size) {
  return detail::finish_affine<Real>({.size = size, .tridiagonal = true});
}

// The same with one sparse M for all problems, in compressed rows, which the model copies. Entries
// may come in any order within a row, and repeated ones are added.
template <class Real = double>
Model<Real> sparse_model(int size, std::span<const int> row_starts, std::span<const int> columns,
                         std::type_identity_t<std::span<const Real>> values) {
  return detail::finish_affine<Real>(
      {.size = size, .sparse = detail::make_sparse(size, row_starts, columns, values)});
}

// F from a functor, where T is a number, a vector of lanes or a dual number:
//
//   template <class T>
//   void operator()(Span<const T> x, Span<const T> params, Span<T> f) const;
//
// It writes every entry of f, and NaN where F is undefined. The Jacobian comes from dual numbers,
// unless the functor also has the following; the matrix is zero on entry.
//
//   template <class T>
//   void jacobian(Span<const T> x, Span<const T> params, MatrixSpan<T> jacobian) const;
//
// To run on a GPU, mark both SLACKNESS_HOST_DEVICE and call this function in a .cu file.
template <class Real = double, class Functor>
SLACKNESS_NEEDS_NAN Model<Real> model(Functor functor, int size, int parameter_count = 0) {
  detail::ModelData<Real> data{.size = size, .parameter_count = parameter_count};
  if constexpr (detail::has_the_signature<Functor, Real>()) {
#if defined(SLACKNESS_CUDA) && defined(__CUDACC__)
    data.gpu = std::make_shared<gpu::DeviceFunctor<Real, Functor>>(functor);
#endif
#ifndef __CUDA_ARCH__  // nvcc's pass for the device must not meet the vector types
    data.function = std::make_shared<detail::FunctorFunction<Real, Functor>>(std::move(functor),
                                                                             size, parameter_count);
#endif
  }
  return Model<Real>(std::move(data));
}

// The same for a large F, each of whose rows reads few unknowns. The functor is also called once on
// a type that finds out which. This model runs on the CPU only.
template <class Real = double, class Functor>
SLACKNESS_NEEDS_NAN Model<Real> sparse_model(Functor functor, int size, int parameter_count = 0) {
  detail::ModelData<Real> data{.size = size, .parameter_count = parameter_count};
  data.has_pattern = true;
#ifndef __CUDA_ARCH__
  if constexpr (detail::has_the_signature<Functor, double>())
    data.function = std::make_shared<detail::SparseFunctorFunction<Real, Functor>>(
        std::move(functor), size, parameter_count);
#endif
  return Model<Real>(std::move(data));
}

}  // namespace SLACKNESS_BUILD_KIND

// Writes F, or the Jacobian row after row (zero on entry), to `out`. Several threads call it at
// once unless Options::threads is 1.
using Callback = std::function<void(std::span<const double> x, std::span<const double> params,
                                    std::span<double> out)>;

// F from plain code, at scalar speed. Without `jacobian`, finite differences stand in, for the
// methods that need one.
Model<double> callback_model(Callback function, int size, int parameter_count = 0,
                             Callback jacobian = {});

}  // namespace slackness
