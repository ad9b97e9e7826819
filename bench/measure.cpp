#include "bench/measure.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <stdexcept>

#include "bench/workloads/worlds.hpp"
#include "slackness/solver.hpp"
#include "tools/job/run.hpp"

namespace slackness::bench {
namespace {

// Some peers print when they fail.
class Silence {
 public:
  Silence() {
    std::fflush(nullptr);
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    close(nowhere);
  }
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;
  ~Silence() {
    std::fflush(nullptr);
    dup2(out_, STDOUT_FILENO);
    dup2(errors_, STDERR_FILENO);
    close(out_);
    close(errors_);
  }

 private:
  int out_ = dup(STDOUT_FILENO);
  int errors_ = dup(STDERR_FILENO);
};

bool solves(const tools::Job& job, const std::vector<double>& x, std::size_t problem,
            double target) {
  const double* const point = &x[problem * static_cast<std::size_t>(job.n)];
  return workloads::Plain(job, problem).residual(point) <= target;
}

Measurement judge(const tools::Job& job, const std::vector<double>& x, double seconds,
                  double target) {
  double solved = 0;
  for (std::size_t b = 0; b < job.count; ++b) solved += solves(job, x, b, target) ? 1 : 0;
  const auto count = static_cast<double>(job.count);
  return {1e6 * seconds / count, solved / count};
}

}  // namespace

Measurement measure_ours(const tools::Job& job, const Options& options, int passes, bool sparse) {
  const double target = options.tolerance.value_or(kTarget);
  const tools::RunSettings settings{.options = options, .repeat = passes};
  const tools::Result result = sparse ? tools::run(workloads::with_shared_patterns(job), settings)
                                      : tools::run(job, settings);
  for (std::size_t b = 0; b < job.count; ++b)
    if (result.outcomes[b].status == Status::solved && !solves(job, result.x, b, target))
      throw std::runtime_error("problem " + std::to_string(b) + " is falsely called solved");
  return judge(job, result.x, result.seconds, target);
}

double microseconds_one_by_one(const tools::Job& job, const Options& options) {
  Solver solver(job.model<double>(), options);
  std::vector<double> x = job.x0;
  std::vector<Batch<double>> batches;
  batches.reserve(job.count);
  for (std::size_t b = 0; b < job.count; ++b) batches.push_back(job.batch_of(b, x));
  const auto start = std::chrono::steady_clock::now();
  for (const Batch<double>& batch : batches) solver.solve(batch);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  return 1e6 * elapsed.count() / static_cast<double>(job.count);
}

Measurement measure_peer(const tools::Job& job, Prepare prepare, double tolerance, double target) {
  const Silence silence;
  const Solve solve = prepare(job, tolerance);
  std::vector<double> x = job.x0;
  const auto start = std::chrono::steady_clock::now();
  for (std::size_t b = 0; b < job.count; ++b) solve(b, &x[b * static_cast<std::size_t>(job.n)]);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  return judge(job, x, elapsed.count(), target);
}

double find_tolerance(const tools::Job& job, Prepare prepare) {
  double best_tolerance = kTarget;
  double best_share = 0;
  for (const double tolerance : {1e-8, 1e-9, 1e-10, 1e-12, 1e-14, 1e-16}) {
    const double share = measure_peer(job, prepare, tolerance).share_solved;
    if (share >= kLeastShare) return tolerance;
    if (share > best_share) {
      best_share = share;
      best_tolerance = tolerance;
    }
  }
  return best_tolerance;
}

}  // namespace slackness::bench
