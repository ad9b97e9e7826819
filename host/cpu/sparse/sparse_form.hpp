// Any sparse model as a SparseFunction. That of Mx + q has q for its parameters.
#pragma once

#include <algorithm>
#include <memory>

#include "slackness/detail/function.hpp"
#include "slackness/detail/lane_dispatch.hpp"

namespace slackness::host {

template <class Real>
class SparseAffineFunction final : public detail::SparseFunction {
 public:
  explicit SparseAffineFunction(const detail::SparseMatrix<Real>& m) : m_(m) {}

  const detail::Pattern& pattern() const override { return m_; }
  bool is_affine() const override { return true; }

  void evaluate(int lanes, const double* x, const double* q, double* f,
                double* /*scratch*/) const override {
    using detail::view_as;
    detail::dispatch<double>(lanes, [&]<class T>() {
      for (std::size_t i = 0, k = 0; i + 1 < m_.row_starts.size(); ++i) {
        T sum = view_as<T>(q)[i];
        for (; k < static_cast<std::size_t>(m_.row_starts[i + 1]); ++k)
          sum += double{m_.values[k]} * view_as<T>(x)[m_.columns[k]];
        view_as<T>(f)[i] = sum;
      }
    });
  }

  void differentiate(int lanes, const double* /*x*/, const double* /*q*/, double* entries,
                     double* /*scratch*/) const override {
    for (const double value : m_.values) entries = std::fill_n(entries, lanes, value);
  }

 private:
  const detail::SparseMatrix<Real>& m_;
};

// The model must outlive it.
template <class Real>
std::unique_ptr<detail::SparseFunction> sparse_form_of(const detail::ModelData<Real>& model) {
  if (model.sparse) return std::make_unique<SparseAffineFunction<Real>>(*model.sparse);
  return model.function->sparse_form();
}

}  // namespace slackness::host
