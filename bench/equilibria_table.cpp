#include "bench/equilibria_table.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <set>

#include "bench/measure.hpp"
#include "tools/job/run.hpp"
#include "tools/job/source.hpp"

namespace slackness::bench {
namespace {

constexpr int kPasses = 5;

// Infinite unless it solves the problem. The first pass also analyses the matrix.
double peer_milliseconds(const tools::Job& job, Prepare prepare) {
  const Solve solve = prepare(job, kTarget);
  const Model<double> model = job.model<double>();
  double best = INFINITY;
  for (int pass = 0; pass < kPasses; ++pass) {
    std::vector<double> x = job.x0;
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::clamp(x[i], job.lower[i], job.upper[i]);
    const auto start = std::chrono::steady_clock::now();
    solve(0, x.data());
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    if (check(model, job.batch(x)).residual > kTarget) return INFINITY;
    best = std::min(best, time.count());
  }
  return best;
}

// For each problem. Infinite unless all are solved.
double our_milliseconds(const tools::Job& job, int passes) {
  const tools::Result result =
      tools::run(job, {{.engine = Engine::cpu, .threads = 1}, false, passes});
  return result.report.all_solved() ? 1e3 * result.seconds / static_cast<double>(job.count)
                                    : INFINITY;
}

void print_row(const std::filesystem::path& path) {
  const io::ampl::ModelFile file = io::ampl::read_model(path);
  const tools::Job job = tools::Source(io::ampl::Models({file})).job(0, 1);
  if (!std::holds_alternative<tape::SharedTape>(job.functor))
    throw std::invalid_argument(path.string() + " is too small or too dense for this table");
  const double ours = our_milliseconds(job, kPasses);
  std::printf("| %s | %d | %.2f |", path.stem().c_str(), job.n, ours);
  if (const auto folder = path.parent_path() / path.stem(); std::filesystem::is_directory(folder)) {
    const tools::Source sweep(io::read_input(folder), nullptr);
    std::printf(" %.3f", our_milliseconds(sweep.job(0, sweep.count), kPasses));
  }
  std::printf(" |");
  double best = INFINITY;
  for (const Prepare prepare : {petsc_sparse_semismooth, petsc_sparse_reduced_space}) {
    const double theirs = peer_milliseconds(job, prepare);
    std::printf(std::isfinite(theirs) ? " %.2f |" : " fails |", theirs);
    best = std::min(best, theirs);
  }
  std::printf(std::isfinite(best) ? " %.1f |\n" : " |\n", best / ours);
  std::fflush(stdout);
}

}  // namespace

void print_equilibria_table(const std::filesystem::path& folder) {
  std::puts(
      "| Model | n | Alone, ms | In a sweep, ms | SSLS, ms | RSLS, ms | Ratio |\n"
      "|---|--:|--:|--:|--:|--:|--:|");
  const std::filesystem::directory_iterator listing(folder);
  for (const auto& file : std::set<std::filesystem::path>(begin(listing), end(listing)))
    if (file.extension() == ".nl") print_row(file);
}

}  // namespace slackness::bench
