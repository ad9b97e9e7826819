// The cpu and reference engines.
#pragma once

#include <memory>

#include "host/engine/backend.hpp"
#include "host/plan/lane_limit.hpp"
#include "host/plan/plan.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::host {

template <class Real>
std::unique_ptr<detail::Backend<Real>> make_cpu_backend(const detail::ModelData<Real>& model,
                                                        Plan plan, const Options& options);

template <class Real>
std::unique_ptr<detail::DerivativeBackend<Real>> make_cpu_differentiator(
    const detail::ModelData<Real>& model, int threads);

}  // namespace slackness::host
