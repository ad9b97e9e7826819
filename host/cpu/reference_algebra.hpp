// The reference engine's linear algebra, which shares no code with the other engines'.
#pragma once

#include <memory>

#include "host/cpu/runner.hpp"

namespace slackness::host {

template <class Real>
std::unique_ptr<DenseAlgebra<Real>> make_reference_algebra(int smallest, int largest);

}  // namespace slackness::host
