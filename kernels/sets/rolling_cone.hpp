// Coulomb's law with torsional and rolling friction. The rows are the normal, two for sliding, one
// for spinning and two for rolling, and each of those three motions has a disc of its own.
//
// After Acary and Bourrier, "Coulomb friction with rolling resistance as a cone complementarity
// problem".
#pragma once

#include "kernels/sets/friction_discs.hpp"

namespace slackness::kernels {

using RollingCone = FrictionDiscs<1, 3, 4, 6>;

}  // namespace slackness::kernels
