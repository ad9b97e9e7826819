// The functor of any built-in model.
#pragma once

#include <variant>

#include "models/economies.hpp"
#include "models/programs.hpp"
#include "models/workloads.hpp"

namespace slackness::models {

struct Affine {};

using Functor =
    std::variant<Affine, KojimaShindo, Cournot, Taji, Billups, Ring, Colville, Powell,
                 HansenKoopmans, Mathiesen, Scarf<ScarfAData>, Scarf<ScarfBData>, Choi, Pies>;

template <class Real>
Model<Real> make_model(const Functor& functor, int size, int parameter_count);

}  // namespace slackness::models
