#include "tools/job/run.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "host/cpu/contact/world_check.hpp"
#include "host/cpu/cpu_backend.hpp"
#include "host/cpu/sparse/sparse_check.hpp"
#include "host/cpu/thread_team.hpp"
#include "host/engine/backend.hpp"
#include "host/engine/host_checker.hpp"
#include "host/engine/validate.hpp"
#include "host/plan/plan.hpp"
#include "slackness/solver.hpp"

namespace slackness::tools {
namespace {

template <class To, class From>
std::vector<To> converted(const std::vector<From>& values) {
  return {values.begin(), values.end()};
}

bool requires_gpu(const Options& options) {
  return options.engine == Engine::gpu || options.engine == Engine::gpu_fused;
}

template <class Real>
std::shared_ptr<Solver<Real>> make_solver(const Outline& outline, std::size_t most,
                                          const RunSettings& settings) {
  detail::ModelData<Real> data = outline.model<Real>().internals();
  if (requires_gpu(settings.options) || uses_gpu(settings, most, outline))
    data.gpu = settings.load_gpu()->template support<Real>(outline.functor);
  Options options = settings.options;
  if (options.gpu_capacity == 0) options.gpu_capacity = std::max<std::size_t>(most, 1);
  return std::make_shared<Solver<Real>>(Model<Real>(std::move(data)), options);
}

template <class Real>
Result run_in(Solver<Real>& solver, const Job& job, const Arrays<Real>& arrays,
              const RunSettings& settings) {
  Result result;
  result.outcomes.resize(job.count);
  result.seconds = INFINITY;
  std::vector<Real> x;
  for (int pass = 0; pass < settings.repeat; ++pass) {
    x = arrays.x0;
    const auto start = std::chrono::steady_clock::now();
    result.report = solver.solve(arrays.batch(x, result.outcomes));
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    result.seconds = std::min(result.seconds, elapsed.count());
  }
  if constexpr (std::is_same_v<Real, double>)
    result.x = std::move(x);
  else
    result.x = converted<double>(x);
  for (const std::size_t problem : settings.options.trace.problems)
    result.traces[problem].assign(solver.trace(problem).begin(), solver.trace(problem).end());
  result.engine = solver.engine();
  result.instruction_set = solver.instruction_set();
  return result;
}

// The solver saw the data rounded to float, but "solved" has to hold for the data in the files.
Result run_in_float(Solver<float>& solver, const Job& job, const RunSettings& settings) {
  Arrays<float> rounded;
  for (std::size_t k = 0; k < kNumberArrays<float>.size(); ++k)
    rounded.*kNumberArrays<float>[k] = converted<float>(job.*kNumberArrays<double>[k]);
  static_cast<Structure&>(rounded) = job;
  Result result = run_in(solver, job, rounded, settings);
  if (!settings.recheck_float) return result;

  const JobChecker checker(job, settings);
  result.report = {};
  for (std::size_t problem = 0; problem < job.count; ++problem) {
    if (result.outcomes[problem].status != Status::invalid_data)
      checker.restore_constraints(problem, result.x);
    checker.recheck(problem, result, Status::rounding_floor);
    result.report.add(result.outcomes[problem]);
  }
  return result;
}

}  // namespace

bool is_worth_a_gpu(const RunSettings& settings, std::size_t count, const Outline& outline) {
  const bool affine = std::holds_alternative<models::Affine>(outline.functor);
  return !outline.is_contact_model &&
         detail::is_worth_a_gpu(count, {outline.n, outline.most_contacts, affine},
                                host::team_size(settings.options.threads));
}

bool uses_gpu(const RunSettings& settings, std::size_t count, const Outline& outline) {
  const bool worth_it =
      settings.options.engine == Engine::automatic && is_worth_a_gpu(settings, count, outline);
  try {
    return (worth_it || requires_gpu(settings.options)) && settings.load_gpu()->info().usable();
  } catch (const std::runtime_error&) {
    return false;
  }
}

JobSolver::JobSolver(const Outline& outline, std::size_t most, const RunSettings& settings) {
  if (settings.use_float)
    run_ = [settings, solver = make_solver<float>(outline, most, settings)](const Job& job) {
      return run_in_float(*solver, job, settings);
    };
  else
    run_ = [settings, solver = make_solver<double>(outline, most, settings)](const Job& job) {
      return run_in<double>(*solver, job, job, settings);
    };
}

Result run(const Job& job, const RunSettings& settings) {
  return JobSolver(job, job.count, settings).run(job);
}

JobChecker::JobChecker(const Job& job, const RunSettings& settings)
    : job_(job), settings_(settings), model_(job.model<double>()) {
  if (job.is_contact_model) world_ = std::make_shared<host::WorldCheck<double>>(model_.internals());
}

Verdict JobChecker::check_point(std::size_t problem, std::vector<double>& x) const {
  const Batch<double> batch = job_.batch_of(problem, x);
  const kernels::Tolerance tolerance = host::tolerance_of(!settings_.use_float, settings_.options);
  Verdict verdict{world_ ? (*world_)(batch, 0) : check(model_, batch), tolerance.absolute};
  const auto meets_relative = [&] {
    if (world_) return world_->world().assess_against(tolerance).solved;
    const kernels::Inputs<double> one = host::one_problem(model_.internals(), batch, 0);
    if (model_.internals().sparse ||
        (model_.internals().has_pattern && job_.n > host::kLargestOnLanes))
      return host::assess_sparse(model_.internals(), one, tolerance).solved;
    host::CheckerMemory<double> memory(model_.internals());
    return memory.checker(one).assess_against(0, one.x, tolerance).solved;
  };
  if (tolerance.relative > 0 && verdict.point.residual > tolerance.absolute &&
      std::isfinite(verdict.point.residual) && meets_relative())
    verdict.tolerance = verdict.point.residual;
  return verdict;
}

void JobChecker::restore_constraints(std::size_t problem, std::vector<double>& x) const {
  const Batch<double> batch = job_.batch_of(problem, x);
  const auto restore_bound = [](double& value, double lower, double upper) {
    for (const double bound : {lower, upper})
      if (value == static_cast<float>(bound)) value = bound;
  };
  if (world_) {
    const host::WorldView<double> view =
        host::ContactCall<double>(model_.internals(), batch).view(0);
    host::WorldRows& rows = world_->world().rows();
    rows.load(view);  // which moves x into the sets
    for (const int k : rows.bounded_rows()) restore_bound(rows.x[k], rows.lower[k], rows.upper[k]);
    return rows.store(view);
  }
  const kernels::Inputs<double> one = host::one_problem(model_.internals(), batch, 0);
  for (int i = 0; i < one.n; ++i) restore_bound(one.x[i], one.lower_of(0, i), one.upper_of(0, i));
  kernels::for_each_cone<double>(one.constraints(0), [&](const auto& cone, int first) {
    assign_block(true, one.x, first, cone.project(block_of(cone, one.x, first)));
  });
}

void JobChecker::recheck(std::size_t problem, Result& result, Status otherwise) const {
  Outcome& outcome = result.outcomes[problem];
  if (outcome.status == Status::invalid_data) return;
  const Verdict verdict = check_point(problem, result.x);
  outcome.residual = verdict.point.residual;
  if (verdict.holds())
    outcome.status = Status::solved;
  else if (outcome.status == Status::solved)
    outcome.status = otherwise;
}

}  // namespace slackness::tools
