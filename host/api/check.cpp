#include "slackness/check.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <vector>

#include "host/api/differences.hpp"
#include "host/cpu/contact/world_check.hpp"
#include "host/cpu/sparse/sparse_check.hpp"
#include "host/engine/host_checker.hpp"
#include "host/engine/validate.hpp"

namespace slackness {
namespace {

double mismatch(double given, double estimated) {
  if (!std::isfinite(given) || !std::isfinite(estimated)) return INFINITY;
  return std::abs(given - estimated) / std::max({1.0, std::abs(given), std::abs(estimated)});
}

}  // namespace

template <class Real>
PointCheck check(const Model<Real>& model, const std::type_identity_t<Batch<Real>>& batch,
                 std::size_t problem) {
  if (model.internals().is_contact_model)
    return host::WorldCheck(model.internals())(batch, problem);
  const kernels::Inputs<Real> inputs = host::one_problem(model.internals(), batch, problem);
  const Real* const x = inputs.x_of(0);
  const kernels::Assessment assessment =
      model.internals().sparse
          ? host::assess_sparse(model.internals(), inputs, {})
          : host::CheckerMemory<Real>(model.internals()).checker(inputs).assess(0, x, true);
  PointCheck result{assessment.residual, assessment.worst_row};
  kernels::for_each_set<double>(inputs.constraints(0), [&](const auto& set, int first) {
    result.within_bounds = result.within_bounds && set.contains(block_of(set, x, first));
  });
  return result;
}

template <class Real>
JacobianCheck check_jacobian(const Model<Real>& model,
                             const std::type_identity_t<Batch<Real>>& batch, std::size_t problem) {
  const kernels::Inputs<Real> inputs = host::one_problem(model.internals(), batch, problem);
  if (inputs.affine)
    throw std::invalid_argument("an affine model's Jacobian is M, so there is nothing to check");
  if (inputs.n > kMaxDenseSize)
    throw std::invalid_argument("a Jacobian has at most " + std::to_string(kMaxDenseSize) +
                                " rows");
  const detail::Function<Real>& function = *model.internals().function;
  const auto n = static_cast<std::size_t>(inputs.n);
  std::vector<Real> given(n * n);
  std::vector<Real> scratch(function.scratch_size());
  function.differentiate(1, inputs.x_of(0), inputs.params.of(0), given.data(), scratch.data());

  host::CheckerMemory<Real> memory(model.internals());
  const auto evaluate = [&](std::span<const double> point, std::span<double> values) {
    memory.function(inputs)(0, {point.data(), inputs.n}, {values.data(), inputs.n});
  };
  std::vector<double> x(inputs.x_of(0), inputs.x_of(0) + n);
  std::vector<double> f(n);
  std::vector<double> column(n);
  std::vector<double> other(n);
  evaluate(x, f);
  JacobianCheck worst{.error = -1};
  for (std::size_t j = 0; j < n; ++j) {
    host::difference_column(evaluate, x, f, j, true, column, other);
    for (std::size_t i = 0; i < n; ++i) {
      const double entry = given[i * n + j];
      const double error = mismatch(entry, column[i]);
      if (error > worst.error)
        worst = {error, static_cast<int>(i), static_cast<int>(j), entry, column[i]};
    }
  }
  return worst;
}

template PointCheck check(const Model<double>&, const Batch<double>&, std::size_t);
template PointCheck check(const Model<float>&, const Batch<float>&, std::size_t);
template JacobianCheck check_jacobian(const Model<double>&, const Batch<double>&, std::size_t);
template JacobianCheck check_jacobian(const Model<float>&, const Batch<float>&, std::size_t);

}  // namespace slackness
