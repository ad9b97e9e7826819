// The method "auto" for sparse models.
#pragma once

#include "kernels/sparse/pass.hpp"

namespace slackness::host {

// Newton's method settles a warm or easy problem in a few steps. The others begin at the start
// again, since a stalled point is often a collapsed one. The Jacobian there can mislead the
// scaling, so they come with it and without.
inline constexpr kernels::SparseRung kSparseLadder[] = {
    {.iterations = 50, .halvings = 6, .patience = 8, .scaled = true},
    {.method = kernels::SparseRung::interior_point, .iterations = 80, .scaled = true},
    {.iterations = 10,
     .halvings = 6,
     .patience = 3,
     .scaled = true,
     .from_best = true,
     .regularization = 1e-11},
    {.method = kernels::SparseRung::interior_point, .iterations = 80, .regularization = 1e-11},
    {.method = kernels::SparseRung::levenberg_marquardt, .iterations = 200},
    {.iterations = 100, .patience = 100, .regularization = 1e-14},
    {.method = kernels::SparseRung::levenberg_marquardt, .iterations = 200, .scaled = true}};

}  // namespace slackness::host
