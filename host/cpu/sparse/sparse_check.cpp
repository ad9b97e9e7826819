#include "host/cpu/sparse/sparse_check.hpp"

#include <algorithm>
#include <cmath>

#include "host/cpu/sparse/analysis.hpp"
#include "host/cpu/sparse/sparse_form.hpp"

namespace slackness::host {
namespace {

struct Gathered {
  const std::vector<double>& x;
  std::span<const int> columns;

  double operator[](int k) const {
    return x[static_cast<std::size_t>(columns[static_cast<std::size_t>(k)])];
  }
};

}  // namespace

template <class Real>
SparseCheck<Real>::SparseCheck(const detail::ModelData<Real>& model,
                               const detail::SparseFunction* function)
    : model_(model),
      function_(function),
      params_(static_cast<std::size_t>(model.sparse ? model.size : model.parameter_count)),
      x_(static_cast<std::size_t>(model.size)),
      f_(x_),
      doubt_(x_),
      scratch_(std::max(model.sparse ? 0 : model.function->scratch_size(),
                        function == nullptr ? 0 : function->scratch_size())) {}

template <class Real>
const std::vector<double>& SparseCheck<Real>::load(const kernels::Inputs<Real>& inputs,
                                                   std::size_t problem) {
  inputs_ = &inputs;
  problem_ = problem;
  std::copy_n((model_.sparse ? inputs.q : inputs.params).of(problem), params_.size(),
              params_.begin());
  return params_;
}

template <class Real>
kernels::Box<double> SparseCheck<Real>::box(int i) const {
  return {inputs_->lower_of(problem_, i), inputs_->upper_of(problem_, i)};
}

template <class Real>
bool SparseCheck<Real>::is_valid() const {
  for (int i = 0; i < model_.size; ++i)
    if (!box(i).is_valid()) return false;
  const auto is_finite = [](double value) { return std::isfinite(value); };
  if (model_.sparse)
    return std::ranges::all_of(params_, is_finite) &&
           std::ranges::all_of(model_.sparse->values, is_finite);
  return std::ranges::none_of(params_, [](double value) { return std::isnan(value); });
}

template <class Real>
void SparseCheck<Real>::evaluate() {
  if (!model_.sparse)
    return model_.function->evaluate_plainly(x_.data(), params_.data(), f_.data(), scratch_.data());
  const detail::SparseMatrix<Real>& m = *model_.sparse;
  for (std::size_t i = 0; i < x_.size(); ++i) {
    const std::span<const int> columns = row_of(m, static_cast<int>(i));
    const Span<const Real> row(m.values.data() + m.row_starts[i], static_cast<int>(columns.size()));
    const kernels::Estimate sum = kernels::compensated_sum(params_[i], row, Gathered{x_, columns});
    f_[i] = sum.value;
    doubt_[i] = sum.doubt;
  }
}

// As ResidualChecker's measure_columns and measure_terms.
template <class Real>
void SparseCheck<Real>::measure_rows() {
  const detail::Pattern& pattern = function_->pattern();
  entries_.resize(pattern.columns.size());
  function_->differentiate(1, x_.data(), params_.data(), entries_.data(), scratch_.data());
  stiffness_.assign(x_.size(), 0);
  terms_.assign(x_.size(), inputs_->largest_q(problem_));
  for (std::size_t i = 0, k = 0; i < x_.size(); ++i)
    for (; k < static_cast<std::size_t>(pattern.row_starts[i + 1]); ++k) {
      const auto j = static_cast<std::size_t>(pattern.columns[k]);
      if (!model_.sparse && x_[j] == 0) continue;
      if (!model_.sparse) terms_[i] += std::abs(entries_[k] * x_[j]);
      if (model_.sparse || i == j) stiffness_[j] = std::max(stiffness_[j], std::abs(entries_[k]));
    }
}

template <class Real>
kernels::Assessment SparseCheck<Real>::assess(const Real* point,
                                              const kernels::Tolerance& tolerance) {
  std::copy_n(point, x_.size(), x_.begin());
  evaluate();
  if (tolerance.relative > 0) measure_rows();
  kernels::Assessment result;
  result.solved = true;
  for (std::size_t i = 0; i < x_.size(); ++i) {
    const kernels::Box<double> set = box(static_cast<int>(i));
    const kernels::Box<double>::Rows x{{x_[i]}}, f{{f_[i]}}, doubt{{doubt_[i]}};
    const bool usable = set.is_valid() && std::isfinite(x_[i]) && std::isfinite(f_[i]);
    const double worst = usable ? set.worst_residual(x, f, doubt) : HUGE_VAL;
    result.add(static_cast<int>(i), usable ? set.residual(x, f) : HUGE_VAL);
    result.pessimistic = std::max(result.pessimistic, worst);
    if (worst <= tolerance.absolute) continue;
    result.solved = result.solved && usable && tolerance.relative > 0 && std::isfinite(terms_[i]) &&
                    kernels::residual_in_units_of_f(set, x, f, doubt, stiffness_[i]) <=
                        tolerance.relative * terms_[i];
  }
  return result;
}

template <class Real>
kernels::Assessment assess_sparse(const detail::ModelData<Real>& model,
                                  const kernels::Inputs<Real>& inputs,
                                  const kernels::Tolerance& tolerance) {
  const auto function = tolerance.relative > 0 ? sparse_form_of(model) : nullptr;
  if (function) function->prepare(1);
  SparseCheck<Real> check(model, function.get());
  check.load(inputs, 0);
  return check.assess(inputs.x_of(0), tolerance);
}

template kernels::Assessment assess_sparse(const detail::ModelData<double>&,
                                           const kernels::Inputs<double>&,
                                           const kernels::Tolerance&);
template kernels::Assessment assess_sparse(const detail::ModelData<float>&,
                                           const kernels::Inputs<float>&,
                                           const kernels::Tolerance&);
template class SparseCheck<double>;
template class SparseCheck<float>;

}  // namespace slackness::host
