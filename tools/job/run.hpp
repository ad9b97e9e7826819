// Solves jobs, times them, and judges points against a job's own numbers.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "slackness/check.hpp"
#include "slackness/options.hpp"
#include "tools/job/gpu_plugin.hpp"
#include "tools/job/job.hpp"

namespace slackness::host {
template <class Real>
class WorldCheck;
}

namespace slackness::tools {

struct RunSettings {
  Options options;
  bool use_float = false;
  int repeat = 1;
  GpuLoader load_gpu = open_gpu_module;
  bool recheck_float = true;  // against the job's own numbers, and not those rounded to float
};

struct Result {
  std::vector<double> x;
  std::vector<Outcome> outcomes;
  Report report;
  std::map<std::size_t, std::vector<TraceEntry>> traces{};  // by problem
  Engine engine = Engine::automatic;
  InstructionSet instruction_set = InstructionSet::automatic;
  double seconds = 0;  // the fastest call of Solver::solve

  std::span<const double> x_of(std::size_t problem) const {
    const std::size_t width = x.size() / outcomes.size();
    return std::span(x).subspan(problem * width, width);
  }
};

bool is_worth_a_gpu(const RunSettings& settings, std::size_t count, const Outline& outline);
// Whether the settings send this many problems to a GPU that is there.
bool uses_gpu(const RunSettings& settings, std::size_t count, const Outline& outline);

// For jobs of one outline, with up to `most` problems each.
class JobSolver {
 public:
  JobSolver(const Outline& outline, std::size_t most, const RunSettings& settings);

  Result run(const Job& job) { return run_(job); }

 private:
  std::function<Result(const Job&)> run_;
};

Result run(const Job& job, const RunSettings& settings);

struct Verdict {
  PointCheck point;
  double tolerance = 0;  // the residual itself, if the relative tolerance accepts the point

  bool holds() const { return point.within_bounds && point.residual <= tolerance; }
};

class JobChecker {
 public:
  JobChecker(const Job& job, const RunSettings& settings);

  // `x` holds a point for each of the job's problems.
  Verdict check_point(std::size_t problem, std::vector<double>& x) const;
  // A value on a bound or cone that was rounded to float goes onto the job's own.
  void restore_constraints(std::size_t problem, std::vector<double>& x) const;
  // After a point has moved. One that is solved no longer gets the status `otherwise`.
  void recheck(std::size_t problem, Result& result, Status otherwise) const;

 private:
  const Job& job_;
  const RunSettings& settings_;
  Model<double> model_;
  std::shared_ptr<host::WorldCheck<double>> world_;  // for a contact_model
};

}  // namespace slackness::tools
