// ResidualChecker's verdict on a sparse problem, at a cost that is linear in its entries.
#pragma once

#include <vector>

#include "kernels/verify/residual_checker.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::host {

template <class Real>
class SparseCheck {
 public:
  // The function is the model's, and prepared. It may be null if no tolerance is relative.
  SparseCheck(const detail::ModelData<Real>& model, const detail::SparseFunction* function);

  // Takes one problem's q or parameters. Returns them in double.
  const std::vector<double>& load(const kernels::Inputs<Real>& inputs, std::size_t problem);
  // Whether its data are usable.
  bool is_valid() const;
  kernels::Assessment assess(const Real* point, const kernels::Tolerance& tolerance);

 private:
  kernels::Box<double> box(int i) const;
  void evaluate();
  void measure_rows();

  const detail::ModelData<Real>& model_;
  const detail::SparseFunction* function_;
  const kernels::Inputs<Real>* inputs_ = nullptr;
  std::size_t problem_ = 0;
  std::vector<double> params_, x_, f_, doubt_, scratch_;
  std::vector<double> entries_, stiffness_, terms_;  // for a relative tolerance
};

// Of the x of the first problem.
template <class Real>
kernels::Assessment assess_sparse(const detail::ModelData<Real>& model,
                                  const kernels::Inputs<Real>& inputs,
                                  const kernels::Tolerance& tolerance);

}  // namespace slackness::host
