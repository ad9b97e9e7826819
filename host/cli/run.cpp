#include "host/cli/run.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "host/backend.hpp"
#include "host/plan.hpp"
#include "host/validate.hpp"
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

// A value on a rounded bound or cone goes onto the file's own.
void restore_constraints(const kernels::Inputs<double>& one) {
  for (int i = 0; i < one.n; ++i)
    for (const double bound : {one.lower_of(0, i), one.upper_of(0, i)})
      if (one.x[i] == static_cast<float>(bound)) one.x[i] = bound;
  for (int c = 0; c < one.contacts(); ++c)
    kernels::assign_triple<double>(
        true, one.x, c,
        kernels::project_on_cone(kernels::triple_of<double>(one.x, c), one.params.data[c]));
}

// The solver saw the data rounded to float, but "solved" has to hold for the data in the files.
void judge_in_double(const Job& job, const Options& options, Result& result) {
  const Model<double> model = job.model<double>();
  result.report = {};
  for (std::size_t problem = 0; problem < job.count; ++problem) {
    Outcome& outcome = result.outcomes[problem];
    if (outcome.status != Status::invalid_data) {
      const Batch<double> batch = job.batch_of(problem, result.x);
      const kernels::Inputs<double> one = host::one_problem(model.internals(), batch, 0);
      restore_constraints(one);
      const PointCheck point = check(model, batch);
      outcome.residual = point.residual;
      const bool holds =
          point.within_bounds &&
          point.residual <= host::tolerance_of(one, false, options).at(one.largest_q(0));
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
  Arrays<float> rounded;
  for (std::size_t k = 0; k < kNumberArrays<float>.size(); ++k)
    rounded.*kNumberArrays<float>[k] = converted<float>(job.*kNumberArrays<double>[k]);
  rounded.sizes = job.sizes;
  rounded.contacts = job.contacts;
  Result result = run_in(job, rounded, settings);
  judge_in_double(job, settings.options, result);
  return result;
}

}  // namespace slackness::cli
