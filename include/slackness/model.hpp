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

namespace slackness {

inline constexpr int kMaxSize = 4096;  // unknowns per problem

// Cheap to copy, and safe to share between solvers and threads.
template <class Real = double>
class Model {
  static_assert(std::is_same_v<Real, double> || std::is_same_v<Real, float>);

 public:
  // Use the functions below. Throws std::invalid_argument for a size out of range.
  explicit Model(detail::ModelData<Real> data);

  int size() const { return data_.size; }
  int parameter_count() const { return data_.parameter_count; }
  const detail::ModelData<Real>& internals() const { return data_; }

 private:
  detail::ModelData<Real> data_;
};

// F(x) = Mx + q, with Batch::M and Batch::q.
template <class Real = double>
Model<Real> affine_model(int size) {
  return Model<Real>({.size = size});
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
template <class Real = double, class Functor>
Model<Real> model(Functor functor, int size, int parameter_count = 0) {
  return Model<Real>({.size = size,
                      .parameter_count = parameter_count,
                      .function = std::make_shared<detail::FunctorFunction<Real, Functor>>(
                          std::move(functor), size, parameter_count)});
}

// Writes F, or the Jacobian row after row (zero on entry), to `out`. Several threads call it at
// once unless Options::threads is 1.
using Callback = std::function<void(std::span<const double> x, std::span<const double> params,
                                    std::span<double> out)>;

// F from plain code, at scalar speed. Without `jacobian`, finite differences stand in.
Model<double> callback_model(Callback function, int size, int parameter_count = 0,
                             Callback jacobian = {});

}  // namespace slackness
