// One run of a method on a group of sparse problems, a problem per lane.
#pragma once

#include <cstdint>

#include "kernels/core/tolerance.hpp"
#include "kernels/linear/sparse_schedule.hpp"
#include "slackness/trace.hpp"

namespace slackness::kernels {

struct SparseRung {
  enum Method : std::uint8_t { semismooth_newton, interior_point, levenberg_marquardt };

  Method method = semismooth_newton;
  int iterations = 0;
  int halvings = 30;    // of a step, at most
  int patience = 0;     // from so many steps on, Newton's method stops at the first slow one
  bool scaled = false;  // into the units that equilibrate the Jacobian at the start
  bool from_best = false;
  // The least share of its row's stiffness that a diagonal entry of J counts for. Static pivots
  // lose epsilon over this, and an ill-conditioned problem converges slowly if it is large.
  double regularization = 1e-7;
  // Each step is also held back by this times min(1, residual) times the stiffness. That keeps
  // the iterates near where the solutions are not isolated.
  double pull = 0;
};

// What the lanes need of their engine.
class SparseServices {
 public:
  virtual void evaluate(const double* x, double* f) = 0;
  virtual void differentiate(const double* x, double* entries) = 0;
  virtual void solve_with_pivoting(int lane) = 0;
  // Whether the checker calls x solved.
  virtual bool accepts(int lane) = 0;
  virtual void record(int lane, const TraceEntry& entry) = 0;

 protected:
  ~SparseServices() = default;
};

struct SparsePass {
  static constexpr int kMostLanes = 8;
  static constexpr int kSpareVectors = 6;

  // On entry, that of the earlier runs.
  struct Progress {
    double budget = 0;  // of iterations in this run; 0 in an empty lane
    double iterations = 0, evaluations = 0;
    double score = 0;  // of `best`: its residual, or less if that is within the tolerance
    double accepted = 0, at_floor = 0;
  };

  SparseRung rung;
  Tolerance tolerance;
  double backward = 0;  // Tolerance::backward
  SparseServices* services = nullptr;
  int used_lanes = 0;
  bool affine = false, traced = false;
  int n = 0;
  const int *row_starts = nullptr, *columns = nullptr;

  // Interleaved. The iterates stay between floor and ceiling, which are the bounds or tighter.
  double *lower = nullptr, *upper = nullptr, *floor = nullptr, *ceiling = nullptr;
  double *x = nullptr, *f = nullptr, *best = nullptr, *trial = nullptr, *f_trial = nullptr;
  double *jacobian = nullptr, *stiffness = nullptr, *weight = nullptr, *x_weight = nullptr,
         *spare = nullptr;

  SparseSchedule schedule;
  double *entries = nullptr, *factors = nullptr, *work = nullptr, *rhs = nullptr, *step = nullptr;

  Progress progress[kMostLanes];
};

}  // namespace slackness::kernels
