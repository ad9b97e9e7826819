// The checker on the host, with the memory that it needs.
#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "kernels/verify/residual_checker.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::host {

// F of one problem of a batch, in double.
template <class Real>
struct PlainFunction {
  const detail::Function<Real>* function;
  const kernels::Inputs<Real>* inputs;
  double* converted;  // room for the parameters
  double* scratch;

  void operator()(std::size_t problem, Span<const double> x, Span<double> f) const {
    const Real* const params = inputs->params.of(problem);
    if constexpr (std::is_same_v<Real, double>) {
      function->evaluate_plainly(&x[0], params, &f[0], scratch);
    } else {
      std::copy_n(params, inputs->parameter_count, converted);
      function->evaluate_plainly(&x[0], converted, &f[0], scratch);
    }
  }
};

template <class Real>
class CheckerMemory {
 public:
  using ResidualChecker = kernels::ResidualChecker<Real, PlainFunction<Real>>;

  explicit CheckerMemory(const detail::ModelData<Real>& model)
      : function_(model.function.get()),
        vectors_(static_cast<std::size_t>(kernels::kCheckerVectors * model.size)),
        params_(std::is_same_v<Real, double> ? 0 : static_cast<std::size_t>(model.parameter_count)),
        scratch_(function_ == nullptr ? 0 : function_->scratch_size()) {}

  PlainFunction<Real> function(const kernels::Inputs<Real>& inputs) {
    return {function_, &inputs, params_.data(), scratch_.data()};
  }

  ResidualChecker checker(const kernels::Inputs<Real>& inputs) {
    return {inputs, function(inputs), {vectors_.data(), static_cast<int>(vectors_.size())}};
  }

 private:
  const detail::Function<Real>* function_;
  std::vector<double> vectors_;
  std::vector<double> params_;
  std::vector<double> scratch_;
};

}  // namespace slackness::host
