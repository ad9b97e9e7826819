// The linear solvers of the CPU engine, in the order in which they are tried.
#pragma once

#include "kernels/linear/blocked.hpp"
#include "kernels/linear/free_rows.hpp"
#include "kernels/linear/lane_ldlt.hpp"
#include "kernels/linear/lane_lu.hpp"
#include "kernels/linear/small_lu.hpp"
#include "kernels/linear/tridiagonal.hpp"

namespace slackness::kernels {

// A problem per lane.
template <class Pack>
using LaneSolvers = SolverChain<TridiagonalLu<Pack>, OnFreeRows<LaneLdlt, Pack>, SmallLu<Pack>,
                                OnFreeRows<LaneLu, Pack>>;

// One dense problem, with the lanes along its rows.
template <class Pack>
using BlockedSolvers = SolverChain<BlockedSolver<Pack, true>, BlockedSolver<Pack, false>>;

}  // namespace slackness::kernels
