// The dense ladder, for chosen problems of a sparse model. It is set up when it is first needed.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "host/cpu/sparse/sparse_check.hpp"
#include "host/engine/backend.hpp"
#include "host/plan/plan.hpp"

namespace slackness::host {

template <class Real>
class DenseFallback {
 public:
  DenseFallback(const detail::ModelData<Real>& model, const detail::SparseFunction& function,
                Plan plan, Options options);

  // Solves the problems with these numbers.
  void solve(kernels::Inputs<Real> inputs, std::span<const std::size_t> problems);

 private:
  void solve_as_lcp(const kernels::Inputs<Real>& inputs, std::size_t problem);

  const detail::ModelData<Real>& model_;
  const detail::SparseFunction& function_;
  const bool forms_lcp_;  // an affine F gets the pivoting rungs, and their proofs
  Plan plan_;
  const Options options_;
  std::unique_ptr<detail::Backend<Real>> backend_;
  SparseCheck<Real> check_;
};

}  // namespace slackness::host
