// The methods that users can ask for by name.
#pragma once

#include "host/plan/plan.hpp"

namespace slackness::host {

// A plan without its rules. Throws std::invalid_argument for an unknown name or key, or a method
// that does not fit the model.
Plan plan_of_method(const kernels::Shape& shape, const Options& options);

}  // namespace slackness::host
