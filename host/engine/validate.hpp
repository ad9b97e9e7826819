// Checks the shapes of a caller's arrays against the model.
#pragma once

#include <string>

#include "host/engine/call.hpp"
#include "slackness/batch.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::host {

template <class Real>
kernels::Shape shape_of(const detail::ModelData<Real>& model) {
  return {model.size, model.is_affine() ? model.contacts : model.parameter_count, model.is_affine(),
          model.tridiagonal};
}

// Throws std::invalid_argument, naming the first problem that does not fit the model. Messages
// count problems from `first`.
void check_sizes(const Layout& layout, const kernels::Shape& model, std::size_t count,
                 std::size_t first = 0);

void check_problem_number(std::size_t problem, std::size_t count);

// Throws std::invalid_argument. It reads no number but the sizes, and allocates only to throw. With
// `optional`, any input may be left out.
template <class Real>
Call<Real> validate(const detail::ModelData<Real>& model, const Batch<Real>& batch,
                    bool optional = false);

// The same without the dense copy of a sparse_model's M, which add_dense_m supplies.
template <class Real>
Call<Real> validate_shapes(const detail::ModelData<Real>& model, const Batch<Real>& batch,
                           bool optional = false);

template <class Real>
void add_dense_m(const detail::ModelData<Real>& model, kernels::Inputs<Real>& inputs) {
  if (model.sparse) inputs.m = {model.sparse->dense().data(), 0};
}

// As `validate`, for Solver::enqueue, whose sizes the host cannot read.
template <class Real>
Call<Real> validate_unread(const detail::ModelData<Real>& model, const Batch<Real>& batch);

// One problem of a batch, with its own shape, and as validate_shapes leaves it.
template <class Real>
kernels::Inputs<Real> one_problem(const detail::ModelData<Real>& model, const Batch<Real>& batch,
                                  std::size_t problem);

// The further checks for an array that will be written, and must not be any of the others.
template <class Real>
void validate_output(const Array<Real>& output, const char* name,
                     std::initializer_list<Array<Real>> others);

// Throws std::invalid_argument with `refusal`, unless that is empty or every unknown has a lower
// bound and no upper one. The bounds are in host memory. NaN is left to fail its own problem.
template <class Real>
void require_lower_bounds_only(const Call<Real>& call, const std::string& refusal);

}  // namespace slackness::host
