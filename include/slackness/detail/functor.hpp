// Instantiates a user's functor for numbers, for lanes of each register size and for dual numbers.
#pragma once

#include <cstddef>
#include <utility>

#include "slackness/detail/function.hpp"
#include "slackness/detail/jacobian.hpp"
#include "slackness/detail/lane_dispatch.hpp"
#include "slackness/dual.hpp"
#include "slackness/span.hpp"

namespace slackness::detail {

// More directions per pass share the value's cost, but no longer fit in registers.
inline constexpr int kDirections = 4;

template <class Real, class Functor>
class FunctorFunction : public Function<Real> {
 public:
  FunctorFunction(Functor functor, int size, int parameter_count)
      : functor_(std::move(functor)), n_(size), parameter_count_(parameter_count) {}

  bool has_lanes() const override { return true; }

  std::size_t scratch_size() const override {
    if (HasJacobian<Functor, Real> && HasJacobian<Functor, LanesOf<Real, 16>>) return 0;
    return (2 * static_cast<std::size_t>(n_) + static_cast<std::size_t>(parameter_count_)) *
           (kDirections + 1);
  }

  void evaluate(int lanes, const Real* x, const Real* params, Real* f,
                Real* /*scratch*/) const override {
    dispatch<Real>(
        lanes, [&]<class T>() { evaluate_as(view_as<T>(x), view_as<T>(params), view_as<T>(f)); });
  }

  void differentiate(int lanes, const Real* x, const Real* params, Real* jacobian,
                     Real* scratch) const override {
    dispatch<Real>(lanes, [&]<class T>() {
      differentiate_as(view_as<T>(x), view_as<T>(params), view_as<T>(jacobian),
                       view_as<Dual<T, kDirections>>(scratch));
    });
  }

  void differentiate_along(const Real* x, const Real* params, const Real* direction, Real* change,
                           Real* scratch) const override {
    const int count = parameter_count_;
    differentiate_by_parameters<Functor, Real>(
        functor_, {x, n_}, {params, count}, {direction, count},
        {view_as<Dual<Real, 1>>(scratch), 2 * n_ + count}, {change, n_});
  }

  void evaluate_plainly(const double* x, const double* params, double* f,
                        double* /*scratch*/) const override {
    evaluate_as(x, params, f);
  }

 protected:
  const Functor& functor() const { return functor_; }
  int size() const { return n_; }
  int parameter_count() const { return parameter_count_; }

 private:
  template <class T>
  void evaluate_as(const T* x, const T* params, T* f) const {
    functor_(Span<const T>(x, n_), Span<const T>(params, parameter_count_), Span<T>(f, n_));
  }

  template <class T>
  void differentiate_as(const T* x, const T* params, T* entries,
                        Dual<T, kDirections>* scratch) const {
    const int n = n_;
    const int count = parameter_count_;
    const MatrixSpan<T> jacobian(entries, n, n, 1);
    if constexpr (HasJacobian<Functor, T>) {
      for (int k = 0; k < n * n; ++k) entries[k] = 0;
      functor_.jacobian(Span<const T>(x, n), Span<const T>(params, count), jacobian);
    } else {
      const Span<Dual<T, kDirections>> duals(scratch, 2 * n + count);
      const auto dual_params = duals.subspan(n + n, count);
      for (int k = 0; k < count; ++k) dual_params[k] = params[k];
      for (int first = 0; first < n; first += kDirections)
        differentiate_columns<Functor, T, kDirections>(functor_, first, {x, n}, dual_params,
                                                       duals.subspan(0, n), duals.subspan(n, n),
                                                       jacobian);
    }
  }

  Functor functor_;
  int n_;
  int parameter_count_;
};

}  // namespace slackness::detail
