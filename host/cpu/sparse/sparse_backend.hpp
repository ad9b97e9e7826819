// The cpu engine's method "auto" for a model whose Jacobian has a known pattern.
#pragma once

#include <memory>

#include "host/engine/backend.hpp"
#include "host/plan/plan.hpp"

namespace slackness::host {

// False if the pattern is too small, or fills too much.
bool gains_from_sparse_factors(const detail::Pattern& pattern);

inline bool allows_sparse_backend(const Options& options) {
  return options.method == "auto" && !options.least_norm && options.engine != Engine::gpu &&
         options.engine != Engine::gpu_fused;
}

// Its calls need no dense M. Throws std::invalid_argument if the factors would be too large.
template <class Real>
std::unique_ptr<detail::Backend<Real>> make_sparse_backend(const detail::ModelData<Real>& model,
                                                           Plan plan, const Options& options);

}  // namespace slackness::host
