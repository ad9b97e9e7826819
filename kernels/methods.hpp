// Every method that an engine can run.
#pragma once

#include <variant>

#include "kernels/methods/active_set.hpp"
#include "kernels/methods/lemke.hpp"
#include "kernels/methods/newton.hpp"
#include "kernels/methods/proximal.hpp"

namespace slackness::kernels {

using Method = std::variant<ActiveSet, Newton, Proximal, Lemke>;

}  // namespace slackness::kernels
