// The GPU code of the built-in models.
#pragma once

#include <memory>

#include "tools/models/functor.hpp"

namespace slackness::models {

template <class Real>
std::shared_ptr<const detail::GpuSupport<Real>> gpu_support(const Functor& functor);

}  // namespace slackness::models
