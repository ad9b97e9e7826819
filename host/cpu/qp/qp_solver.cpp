#include "host/cpu/qp/qp_solver.hpp"

#include <Eigen/Core>
#include <cfloat>
#include <cmath>

#include "host/cpu/instruction_sets.hpp"

namespace slackness::host {
namespace {

using Rows =
    Eigen::Map<const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;
using Given = Eigen::Map<const Eigen::VectorXd>;
using Written = Eigen::Map<Eigen::VectorXd>;

struct Verdict {
  double residual = 0;  // NaN if the point is not within its bounds
  double doubt = 0;     // how far rounding can have moved it
  double objective = 0;
};

// The residual of the optimality conditions as an LCP, from the caller's own numbers.
Verdict judge(const kernels::QuadraticProgram& qp, double* scratch, double* bound_multipliers) {
  const int n = qp.n, m = qp.inequalities, p = qp.equalities;
  const Rows P(qp.P, n, n), G(qp.G, m, n), A(qp.A, p, n);
  const Given q(qp.q, n), x(qp.unknowns, n), z(qp.unknowns + n, m), y(qp.unknowns + n + m, p);
  Written gradient(scratch, n);
  Verdict verdict;
  const auto note = [&](double row) {
    verdict.residual = std::isnan(row) ? row : std::max(verdict.residual, std::abs(row));
  };
  gradient.setZero();
  for (int i = 0; i < n; ++i) {
    gradient += (x[i] / 2) * P.row(i).transpose();
    gradient[i] += P.row(i).dot(x) / 2;
  }
  verdict.objective = x.dot(gradient) / 2 + x.dot(q);
  gradient += q;
  for (int j = 0; j < m; ++j) {
    if (z[j] != 0) gradient += z[j] * G.row(j).transpose();
    note(z[j] >= 0 ? std::min(qp.h[j] - G.row(j).dot(x), z[j]) : NAN);
  }
  for (int j = 0; j < p; ++j) {
    gradient += y[j] * A.row(j).transpose();
    note(qp.b[j] - A.row(j).dot(x));
  }
  for (int i = 0; i < n; ++i) {
    const double above = x[i] - qp.lower[i], below = x[i] - qp.upper[i];
    const double row = above >= 0 && below <= 0 ? std::clamp(gradient[i], below, above) : NAN;
    bound_multipliers[i] = row == gradient[i] ? 0 : -gradient[i];
    note(row);
  }
  // No sum has more than n + m + p terms, and Cauchy and Schwarz bound their size.
  const double terms =
      (P.norm() + G.norm() + A.norm()) * Given(qp.unknowns, n + m + p).norm() + q.norm();
  verdict.doubt = (n + m + p + 2) * DBL_EPSILON * terms;
  return verdict;
}

}  // namespace

QpSolver::QpSolver(int n, int inequalities, int equalities, double rounding, const Options& options)
    : n_(n),
      inequalities_(inequalities),
      equalities_(equalities),
      rounding_(rounding),
      tolerance_(options.tolerance.value_or(kDefaultTolerance<double>)),
      code_(choose_vector_code<double>(options.instruction_set).qp_code()),
      team_(options.threads),
      workers_(static_cast<std::size_t>(team_.size())) {
  if (!(tolerance_ >= 0 && std::isfinite(tolerance_)))
    throw std::invalid_argument("the tolerance must be finite and not negative");
  for (Worker& worker : workers_) {
    worker.method = code_.new_method(n, inequalities + equalities, worker.arena);
    worker.scratch = worker.arena.take<double>(static_cast<std::size_t>(n));
  }
}

void QpSolver::solve(const QpBatch& batch, std::size_t first, std::size_t count) {
  team_.share(count, 1, 256, [&](int thread, std::size_t start, std::size_t length) {
    for (std::size_t k = 0; k < length; ++k)
      solve_one(batch, first + start + k, workers_[static_cast<std::size_t>(thread)]);
  });
}

void QpSolver::solve_one(const QpBatch& batch, std::size_t problem, Worker& worker) const {
  const auto of = [&](auto array, int rows, int columns = 1) {
    const auto each = static_cast<std::size_t>(rows) * static_cast<std::size_t>(columns);
    return array.data() + (array.size() > each ? problem * each : 0);
  };
  const int n = n_, m = inequalities_, p = equalities_;
  const kernels::QuadraticProgram qp{n,
                                     m,
                                     p,
                                     of(batch.P, n, n),
                                     of(batch.q, n),
                                     of(batch.G, m, n),
                                     of(batch.h, m),
                                     of(batch.A, p, n),
                                     of(batch.b, p),
                                     of(batch.lower, n),
                                     of(batch.upper, n),
                                     of(batch.unknowns, n + m + p)};
  const kernels::QpRun run = code_.solve(worker.method, qp, rounding_);
  Outcome& outcome = batch.outcomes[problem] = {.iterations = run.iterations, .residual = INFINITY};
  if (run.end == kernels::QpEnd::not_convex) outcome.status = Status::invalid_data;
  if (run.end != kernels::QpEnd::optimal) return;
  const Verdict verdict = judge(qp, worker.scratch, of(batch.bound_multipliers, n));
  batch.objectives[problem] = verdict.objective;
  if (verdict.residual + verdict.doubt <= tolerance_)
    outcome = {Status::solved, run.iterations, 1, verdict.residual};
}

}  // namespace slackness::host
