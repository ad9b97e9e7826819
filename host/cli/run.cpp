#include "host/cli/run.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "host/backend.hpp"
#include "kernels/admission.hpp"
#include "slackness/check.hpp"
#include "slackness/solver.hpp"

namespace slackness::cli {
namespace {

template <class To, class From>
std::vector<To> converted(const std::vector<From>& values) {
  return {values.begin(), values.end()};
}

// The job's model, with its GPU code if that may be used.
template <class Real>
Model<Real> model_for(const Job& job, const RunSettings& settings) {
  detail::ModelData<Real> data = job.model<Real>().internals();
  const Engine engine = settings.options.engine;
  const bool required = engine == Engine::gpu || engine == Engine::gpu_fused;
  try {
    if (required || (engine == Engine::automatic && detail::is_worth_a_gpu(job.count, job.n)))
      data.gpu = settings.load_gpu()->template support<Real>(job.functor);
  } catch (const detail::GpuUnavailable&) {
    if (required) throw;
  }
  return Model<Real>(std::move(data));
}

template <class Real>
Result run_in(const Job& job, const Arrays<Real>& arrays, const RunSettings& settings) {
  Options options = settings.options;
  if (options.gpu_capacity == 0) options.gpu_capacity = std::max<std::size_t>(job.count, 1);
  Solver<Real> solver(model_for<Real>(job, settings), options);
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
  result.x = converted<double>(x);
  for (const std::size_t problem : options.trace.problems)
    result.traces[problem].assign(solver.trace(problem).begin(), solver.trace(problem).end());
  result.engine = solver.engine();
  result.instruction_set = solver.instruction_set();
  return result;
}

const double* values_of(const std::vector<double>& values, const Job& job, std::size_t problem) {
  const auto n = static_cast<std::size_t>(job.n);
  return values.data() + (values.size() > n ? problem * n : 0);
}

// A value on a rounded bound goes onto the file's own.
void restore_bounds(const std::vector<double>& bounds, const Job& job, std::size_t problem,
                    double* x) {
  const double* const exact = values_of(bounds, job, problem);
  for (int i = 0; !bounds.empty() && i < job.n; ++i)
    if (x[i] == static_cast<float>(exact[i])) x[i] = exact[i];
}

double tolerance_of(const Job& job, const Options& options, std::size_t problem) {
  double largest_q = 0;
  const double* const q = values_of(job.q, job, problem);
  for (int i = 0; !job.q.empty() && i < job.n; ++i) largest_q = std::max(largest_q, std::abs(q[i]));
  return kernels::Tolerance{options.tolerance.value_or(kDefaultTolerance<float>),
                            options.relative_tolerance}
      .at(largest_q);
}

// The solver saw the data rounded to float, but "solved" has to hold for the data in the files.
void judge_in_double(const Job& job, const Options& options, Result& result) {
  const Model<double> model = job.model<double>();
  result.report = {};
  for (std::size_t problem = 0; problem < job.count; ++problem) {
    Outcome& outcome = result.outcomes[problem];
    if (outcome.status != Status::invalid_data) {
      double* const x = &result.x[problem * static_cast<std::size_t>(job.n)];
      restore_bounds(job.lower, job, problem, x);
      restore_bounds(job.upper, job, problem, x);
      const PointCheck point = check(model, job.batch(result.x), problem);
      outcome.residual = point.residual;
      const bool holds =
          point.within_bounds && point.residual <= tolerance_of(job, options, problem);
      if (holds)
        outcome.status = Status::solved;
      else if (outcome.status == Status::solved)
        outcome.status = Status::rounding_floor;
    }
    result.report.add(outcome);
  }
}

}  // namespace

Result run(const Job& job, const RunSettings& settings) {
  if (!settings.use_float) return run_in<double>(job, job, settings);
  const Arrays<float> rounded{converted<float>(job.m),      converted<float>(job.q),
                              converted<float>(job.params), converted<float>(job.lower),
                              converted<float>(job.upper),  converted<float>(job.x0)};
  Result result = run_in(job, rounded, settings);
  judge_in_double(job, settings.options, result);
  return result;
}

}  // namespace slackness::cli
