// Checks the shapes of a caller's arrays against the model.
#pragma once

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

}  // namespace slackness::host
