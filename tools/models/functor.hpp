// The functor of any built-in model, or the tape of a model from a file.
#pragma once

#include <variant>

#include "host/tape/tape.hpp"
#include "tools/models/economies.hpp"
#include "tools/models/kanzow.hpp"
#include "tools/models/programs.hpp"
#include "tools/models/workloads.hpp"

namespace slackness::models {

struct Affine {
  bool tridiagonal = false;
};

using Functor = std::variant<Affine, KojimaShindo, Cournot, Taji, Kanzow, Billups, Ring, Colville,
                             Powell, HansenKoopmans, Mathiesen, Scarf<ScarfAData>,
                             Scarf<ScarfBData>, Choi, Pies, tape::SharedTape>;

inline bool is_tridiagonal(const Functor& functor) {
  const Affine* const affine = std::get_if<Affine>(&functor);
  return affine != nullptr && affine->tridiagonal;
}

template <class Real>
Model<Real> make_model(const Functor& functor, int size, int parameter_count);

}  // namespace slackness::models
