// The friction of ODE and Bullet: each row after the normal has |r_i| <= mu_i r_n on its own.
#pragma once

#include <type_traits>

#include "kernels/sets/friction_discs.hpp"

namespace slackness::kernels {

template <int Rows>
  requires(Rows == 3 || Rows == 6)
using FrictionBox =
    std::conditional_t<Rows == 3, FrictionDiscs<1, 2, 3>, FrictionDiscs<1, 2, 3, 4, 5, 6>>;

}  // namespace slackness::kernels
