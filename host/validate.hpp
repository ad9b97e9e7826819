// Checks the shapes of a caller's arrays against the model.
#pragma once

#include <string>

#include "kernels/inputs.hpp"
#include "slackness/batch.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::host {

template <class Real>
kernels::Shape shape_of(const detail::ModelData<Real>& model) {
  return {model.size, model.parameter_count, model.is_affine(), model.tridiagonal};
}

// Throws std::invalid_argument. It reads no number, and allocates only to throw.
template <class Real>
kernels::Inputs<Real> validate(const detail::ModelData<Real>& model, const Batch<Real>& batch);

// The further checks for a batch whose x will be written.
template <class Real>
void validate_output(const Batch<Real>& batch);

// Throws std::invalid_argument with `refusal`, unless that is empty or every unknown has a lower
// bound and no upper one. The bounds are in host memory. NaN is left to fail its own problem.
template <class Real>
void require_lower_bounds_only(const kernels::Inputs<Real>& inputs, const std::string& refusal);

}  // namespace slackness::host
