// A functor with a sparse Jacobian, which dual numbers give a few colours at a time.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "slackness/detail/dependence.hpp"
#include "slackness/detail/functor.hpp"

namespace slackness::detail {

template <class Functor>
class SparseFunctor final : public SparseFunction {
 public:
  SparseFunctor(const Functor& functor, int size, int parameter_count)
      : functor_(functor), n_(size), parameter_count_(parameter_count), pattern_(find_pattern()) {}

  const Pattern& pattern() const override { return pattern_; }
  std::size_t scratch_size() const override {
    return static_cast<std::size_t>(2 * n_ + parameter_count_) * (kDirections + 1);
  }

  void evaluate(int lanes, const double* x, const double* params, double* f,
                double* /*scratch*/) const override {
    dispatch<double>(lanes,
                     [&]<class T>() { call(view_as<T>(x), view_as<T>(params), view_as<T>(f)); });
  }

  void differentiate(int lanes, const double* x, const double* params, double* entries,
                     double* scratch) const override {
    dispatch<double>(lanes, [&]<class T>() {
      differentiate_as(view_as<T>(x), view_as<T>(params), view_as<T>(entries),
                       view_as<Dual<T, kDirections>>(scratch));
    });
  }

 private:
  template <class T>
  void call(const T* x, const T* params, T* f) const {
    functor_(Span<const T>(x, n_), Span<const T>(params, parameter_count_), Span<T>(f, n_));
  }

  ColouredPattern find_pattern() const {
    const auto n = static_cast<std::size_t>(n_);
    Dependence::Graph graph(n);
    std::vector<Dependence> x(n), f(n), params(static_cast<std::size_t>(parameter_count_));
    for (std::size_t j = 0; j < n; ++j) x[j] = {&graph, static_cast<int>(j)};
    call(x.data(), params.data(), f.data());
    return {graph, f};
  }

  template <class T>
  void differentiate_as(const T* x, const T* params, T* entries,
                        Dual<T, kDirections>* duals) const {
    const int *const starts = pattern_.row_starts.data(), *const columns = pattern_.columns.data();
    Dual<T, kDirections>*const f = duals + n_, *const dual_params = f + n_;
    for (int k = 0; k < parameter_count_; ++k) dual_params[k] = params[k];
    for (int first = 0; first < pattern_.colour_count; first += kDirections) {
      const auto direction = [&](int j) {
        return static_cast<unsigned>(pattern_.colours[static_cast<std::size_t>(j)] - first);
      };
      for (int j = 0; j < n_; ++j) {
        duals[j] = x[j];
        if (direction(j) < kDirections) duals[j].derivatives[direction(j)] = 1;
      }
      call(duals, dual_params, f);
      for (int i = 0; i < n_; ++i)
        for (int k = starts[i]; k < starts[i + 1]; ++k)
          if (direction(columns[k]) < kDirections)
            entries[k] = f[i].derivatives[direction(columns[k])];
    }
  }

  const Functor& functor_;
  int n_;
  int parameter_count_;
  ColouredPattern pattern_;
};

template <class Real, class Functor>
class SparseFunctorFunction final : public FunctorFunction<Real, Functor> {
 public:
  using FunctorFunction<Real, Functor>::FunctorFunction;

  std::unique_ptr<SparseFunction> sparse_form() const override {
    return std::make_unique<SparseFunctor<Functor>>(this->functor(), this->size(),
                                                    this->parameter_count());
  }
};

}  // namespace slackness::detail
