#include "host/cpu/contact/world_solver.hpp"

namespace slackness::host {
namespace {

constexpr Outcome kInvalid{Status::invalid_data, 0, 0, kernels::kInfinity<double>};

// The share of the tolerance to reach. The final check sums otherwise, and may round x to float.
template <class Real>
constexpr double kAim = kernels::kIsDouble<Real> ? 0.5 : 0.125;

}  // namespace

WorldSolver::WorldSolver(const WorldCapacity& capacity, const Plan& plan,
                         const VectorCode<double>& code, bool reference)
    : plan_(plan),
      world_(capacity, code.contact_algebra().panels),
      islands_(capacity.rows, plan, code, reference) {
  if (world_.bodies() != nullptr && !reference)
    newton_.emplace(capacity.rows, *world_.bodies(), world_.rows());
}

template <class Real>
kernels::Assessment WorldSolver::confine_and_assess() {
  world_.rows().confine<Real>();
  return world_.assess_against(plan_.rules.tolerance);
}

// The second bound on the aim is for tiny units, as in StoppingTest.
template <class Real>
kernels::Assessment WorldSolver::solve_for_velocities(VelocityNewton& newton, Outcome& outcome) {
  constexpr int kSteps = 40;  // it takes 1 to 6 from a warm start, and up to 20 from 0
  const kernels::Tolerance& tolerance = plan_.rules.tolerance;
  const double largest_q = world_.rows().largest_q;
  const double aim = min(kAim<Real> * max(tolerance.absolute, tolerance.relative * largest_q),
                         tolerance.backward() * largest_q);
  newton.start();
  for (outcome.evaluations = 1;; ++outcome.iterations, ++outcome.evaluations) {
    if (newton.error() <= aim)
      if (const kernels::Assessment result = confine_and_assess<Real>(); result.solved)
        return result;
    stop_if(plan_.cancel);
    if (outcome.iterations >= std::min(kSteps, plan_.rules.max_iterations) || !newton.iterate())
      return {};
  }
}

template <class Real>
Outcome WorldSolver::solve(const WorldView<Real>& view) {
  if (!world_.load(view)) return kInvalid;
  const int most = plan_.rules.max_iterations;
  Outcome outcome;
  if (newton_ && newton_->takes_problem()) {
    const kernels::Assessment result = solve_for_velocities<Real>(*newton_, outcome);
    if (result.solved) return judged(outcome, result, Status::solved);
    if (outcome.iterations >= most)
      return judged(outcome, confine_and_assess<Real>(), Status::iteration_limit);
  }
  const kernels::Attempt attempt = islands_.solve(world_.rows(), world_.matrix(), kAim<Real>);
  outcome.iterations = std::min(outcome.iterations + attempt.iterations, most);
  outcome.evaluations += attempt.evaluations;
  const kernels::Assessment result = confine_and_assess<Real>();
  if (result.solved || attempt.ending == kernels::Ending::refuted)
    return judged(outcome, result, Status::unsolvable);
  const bool at_floor = attempt.grade > kernels::Grade::rough ||
                        world_.is_at_floor(plan_.rules.tolerance.absolute, kernels::kEpsilon<Real>);
  return judged(outcome, result,
                at_floor                     ? Status::rounding_floor
                : outcome.iterations >= most ? Status::iteration_limit
                                             : Status::stalled);
}

template <class Real>
Outcome WorldSolver::recheck(const WorldView<Real>& view, const Real* point, Outcome found) {
  if (!world_.load(view) || found.status == Status::invalid_data) return kInvalid;
  WorldRows& rows = world_.rows();
  for (int i = 0; i < view.n; ++i) rows.x[rows.place[i]] = point[i];
  return judged(found, confine_and_assess<Real>(),
                found.status == Status::solved ? Status::rounding_floor : found.status);
}

Outcome WorldSolver::judged(Outcome outcome, const kernels::Assessment& result,
                            Status otherwise) const {
  outcome.status = result.solved                         ? Status::solved
                   : kernels::is_finite(result.residual) ? otherwise
                                                         : Status::undefined;
  outcome.residual = result.solved ? result.residual : result.shown(plan_.rules.tolerance.absolute);
  return outcome;
}

template Outcome WorldSolver::solve(const WorldView<double>&);
template Outcome WorldSolver::solve(const WorldView<float>&);
template Outcome WorldSolver::recheck(const WorldView<double>&, const double*, Outcome);
template Outcome WorldSolver::recheck(const WorldView<float>&, const float*, Outcome);

}  // namespace slackness::host
