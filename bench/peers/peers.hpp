// The other solvers. Each has analytic Jacobians and reuses its work space.
#pragma once

#include <cstddef>
#include <functional>

#include "bench/workloads/plain.hpp"

namespace slackness::bench {

// Solves one problem in place, from the start in x. This is the timed part.
using Solve = std::function<void(std::size_t problem, double* x)>;

// The untimed set-up. Pivoting methods ignore the tolerance. Gives nothing if it cannot take the
// job.
using Prepare = Solve (*)(const tools::Job& job, double tolerance);

inline constexpr int kMaxSweeps = 20000;
inline constexpr int kMaxPivots = 2000;
inline constexpr int kMaxNewtonSteps = 200;

Solve bullet_dantzig(const tools::Job& job, double tolerance);
Solve ode_dantzig(const tools::Job& job, double tolerance);
Solve petsc_semismooth(const tools::Job& job, double tolerance);
Solve siconos_gauss_seidel(const tools::Job& job, double tolerance);
Solve siconos_lemke(const tools::Job& job, double tolerance);
Solve siconos_newton(const tools::Job& job, double tolerance);
Solve siconos_newton_min(const tools::Job& job, double tolerance);
Solve siconos_pivot(const tools::Job& job, double tolerance);

// With a sparse LU, for a job of one problem whose F is a tape.
Solve petsc_sparse_semismooth(const tools::Job& job, double tolerance);
Solve petsc_sparse_reduced_space(const tools::Job& job, double tolerance);
void initialize_petsc();

// Textbook loops.
Solve plain_block_pivoting(const tools::Job& job, double tolerance);
Solve plain_lemke(const tools::Job& job, double tolerance);
Solve plain_newton(const tools::Job& job, double tolerance);
Solve plain_sor(const tools::Job& job, double tolerance);

// For friction.
Solve siconos_admm(const tools::Job& job, double tolerance);
Solve siconos_alart_curnier(const tools::Job& job, double tolerance);
Solve siconos_nonsmooth_gauss_seidel(const tools::Job& job, double tolerance);
Solve siconos_proximal(const tools::Job& job, double tolerance);
Solve siconos_quartic(const tools::Job& job, double tolerance);

// Those of them that take many contacts.
inline constexpr std::pair<const char*, Prepare> kFrictionPeers[] = {
    {"NSGS", siconos_nonsmooth_gauss_seidel},
    {"NSN-AC", siconos_alart_curnier},
    {"PROX", siconos_proximal},
    {"ADMM", siconos_admm}};

}  // namespace slackness::bench
