#include "host/validate.hpp"

#include <functional>
#include <stdexcept>
#include <string>

namespace slackness::host {
namespace {

using std::to_string;

template <class Real>
void check_orientation(const Array<Real>& array, const char* name, std::size_t each,
                       std::size_t or_else) {
  const std::size_t inner = array.inner_size();
  if (inner == 0 || inner == each || inner == or_else) return;
  const std::string along = array.column_major() ? "column" : "row";
  throw std::invalid_argument(std::string(name) + " is a " + along +
                              "-major Eigen matrix, so each " + along + " must hold " +
                              to_string(each) + " values, not " + to_string(inner));
}

// `each` values per problem, or for all problems together.
template <class Real>
kernels::Input<Real> input_of(const Array<Real>& array, const char* name, std::size_t each,
                              std::size_t count) {
  if (array.size() == each) return {array.data(), 0};
  if (array.size() == each * count) return {array.data(), each};
  if (each == 0)
    throw std::invalid_argument(std::string(name) + " was given, but this model takes none");
  throw std::invalid_argument(std::string(name) + " has " + to_string(array.size()) +
                              " values; it needs " + to_string(each) + " for each of the " +
                              to_string(count) + " problems in x, or " + to_string(each) +
                              " shared by all");
}

template <class Real>
kernels::Input<Real> vectors_of(const Array<Real>& array, const char* name, std::size_t each,
                                std::size_t count) {
  const auto input = input_of(array, name, each, count);
  check_orientation(array, name, each, each);
  return input;
}

}  // namespace

template <class Real>
kernels::Inputs<Real> validate(const detail::ModelData<Real>& model, const Batch<Real>& batch) {
  const auto n = static_cast<std::size_t>(model.size);
  if (batch.x.size() % n != 0)
    throw std::invalid_argument("x has " + to_string(batch.x.size()) +
                                " values, which is not a multiple of the model's size " +
                                to_string(n));
  check_orientation(batch.x, "x", n, n);
  if (!batch.x.given())
    throw std::invalid_argument("x is missing; it holds a start, such as 0, for each problem");

  kernels::Inputs<Real> inputs;
  static_cast<kernels::Shape&>(inputs) = shape_of(model);
  const std::size_t count = inputs.count = batch.x.size() / n;
  const auto matrix_size = static_cast<std::size_t>(inputs.affine ? inputs.matrix_size() : 0);
  inputs.m = input_of(batch.M, "M", model.sparse ? 0 : matrix_size, count);
  check_orientation(batch.M, "M", matrix_size / n, matrix_size);
  inputs.column_major = batch.M.column_major() && !model.tridiagonal;
  if (model.sparse) inputs.m = {model.sparse->dense.data(), 0};
  inputs.q = vectors_of(batch.q, "q", inputs.affine ? n : 0, count);
  inputs.params =
      vectors_of(batch.params, "params", static_cast<std::size_t>(model.parameter_count), count);
  if (batch.lower.size() > 0) inputs.lower = vectors_of(batch.lower, "lower", n, count);
  if (batch.upper.size() > 0) inputs.upper = vectors_of(batch.upper, "upper", n, count);
  inputs.x = const_cast<Real*>(batch.x.data());  // validate_output guards every write

  if (!batch.outcomes.empty() && batch.outcomes.size() != count)
    throw std::invalid_argument("outcomes has " + to_string(batch.outcomes.size()) +
                                " entries, but x holds " + to_string(count) + " problems");
  if (!batch.outcomes.empty()) inputs.outcomes = batch.outcomes.data();
  return inputs;
}

template <class Real>
void validate_output(const Batch<Real>& batch) {
  const Array<Real>& x = batch.x;
  if (x.size() == 0) return;
  if (!x.writable()) throw std::invalid_argument("x is const, but it has to receive the solution");
  const std::less<const Real*> before;
  for (const Array<Real>& input : {batch.M, batch.q, batch.params, batch.lower, batch.upper})
    if (input.size() > 0 && before(input.data(), x.data() + x.size()) &&
        before(x.data(), input.data() + input.size()))
      throw std::invalid_argument("x overlaps an input, which solving would overwrite");
}

template <class Real>
void require_lower_bounds_only(const kernels::Inputs<Real>& inputs, const std::string& refusal) {
  if (refusal.empty()) return;
  const bool shared = inputs.lower.stride == 0 && inputs.upper.stride == 0;
  for (std::size_t problem = 0; problem < inputs.count && (problem == 0 || !shared); ++problem)
    for (int i = 0; i < inputs.n; ++i)
      if (inputs.lower_of(problem, i) == -kernels::kInfinity<Real> ||
          inputs.upper_of(problem, i) < kernels::kInfinity<Real>)
        throw std::invalid_argument(refusal);
}

template void require_lower_bounds_only(const kernels::Inputs<double>&, const std::string&);
template void require_lower_bounds_only(const kernels::Inputs<float>&, const std::string&);
template kernels::Inputs<double> validate(const detail::ModelData<double>&, const Batch<double>&);
template kernels::Inputs<float> validate(const detail::ModelData<float>&, const Batch<float>&);
template void validate_output(const Batch<double>&);
template void validate_output(const Batch<float>&);

}  // namespace slackness::host
