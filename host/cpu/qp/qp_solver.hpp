// Solves the strictly convex ones in a batch of quadratic programs, and judges its answers.
#pragma once

#include <cstddef>
#include <deque>
#include <span>

#include "host/cpu/qp/qp_code.hpp"
#include "host/cpu/thread_team.hpp"
#include "slackness/outcome.hpp"

namespace slackness::host {

// As in QuadraticProgram. Each input holds one problem's values, or those of each.
struct QpBatch {
  std::span<const double> P, q, G, h, A, b, lower, upper;
  std::span<double> unknowns;           // 0 unless the method has come to an end
  std::span<double> bound_multipliers;  // -(Px + q + G'z + A'y) where x is at a bound
  std::span<double> objectives;
  // `solved`, `invalid_data` if P is not convex, or else `not_run`.
  std::span<Outcome> outcomes;
};

class QpSolver {
 public:
  // The data were rounded to the relative precision `rounding`. Of the options, the tolerance, the
  // threads and the instruction set count.
  QpSolver(int n, int inequalities, int equalities, double rounding, const Options& options);

  void solve(const QpBatch& batch, std::size_t first, std::size_t count);

 private:
  struct Worker {
    Arena arena;
    void* method = nullptr;
    double* scratch = nullptr;
  };

  void solve_one(const QpBatch& batch, std::size_t problem, Worker& worker) const;

  int n_, inequalities_, equalities_;
  double rounding_, tolerance_;
  QpCode code_;
  ThreadTeam team_;
  std::deque<Worker> workers_;
};

}  // namespace slackness::host
