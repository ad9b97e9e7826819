// The method "auto" for sparse models.
#pragma once

#include "kernels/sparse/pass.hpp"

namespace slackness::host {

// Newton's method settles a warm or easy problem in a few steps. The others begin at the start
// again, since a stalled point is often a collapsed one. An interior path drifts off where the
// solutions are unbounded, and a pulled Newton's method then finishes it. The Jacobian at the start
// can mislead the scaling, so the later rungs mostly do without.
inline constexpr kernels::SparseRung kSparseLadder[] = {
    {.iterations = 50, .halvings = 6, .patience = 8, .scaled = true},
    {.method = kernels::SparseRung::interior_point, .iterations = 80, .scaled = true},
    {.iterations = 60,
     .halvings = 12,
     .patience = 60,
     .scaled = true,
     .from_best = true,
     .regularization = 1e-9,
     .pull = 0.1},
    {.method = kernels::SparseRung::interior_point, .iterations = 80, .regularization = 1e-11},
    {.iterations = 100,
     .halvings = 20,
     .patience = 100,
     .scaled = true,
     .regularization = 1e-9,
     .pull = 0.02},
    {.method = kernels::SparseRung::levenberg_marquardt, .iterations = 200},
    {.iterations = 100, .patience = 100, .regularization = 1e-14},
    {.method = kernels::SparseRung::levenberg_marquardt, .iterations = 200, .scaled = true}};

}  // namespace slackness::host
