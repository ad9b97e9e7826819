// Times every engine over sizes, batches and precisions, and finds where the GPU overtakes the CPU.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>

#include "slackness/solver.hpp"
#include "tools/workloads/workloads.hpp"

#ifdef SLACKNESS_CUDA
#include "host/gpu/device_memory.hpp"
#include "slackness/gpu.hpp"
#endif

namespace slackness::bench {
namespace {

struct Column {
  const char* name;
  Engine engine;
  bool on_device;  // the arrays are there already, so nothing is transferred
};

constexpr Column kColumns[] = {{"reference", Engine::reference, false},
                               {"cpu", Engine::cpu, false},
                               {"gpu, host arrays", Engine::gpu, false},
                               {"gpu-fused, host arrays", Engine::gpu_fused, false},
                               {"gpu, device arrays", Engine::gpu, true},
                               {"gpu-fused, device arrays", Engine::gpu_fused, true}};
constexpr std::size_t kCpuColumns = 2;

struct Arguments {
  std::vector<int> sizes = {4, 8, 16, 32, 64};
  std::vector<std::size_t> batches = {64, 256, 1024, 4096, 16384, 65536};
  int passes = 5;
  std::string csv;
};

std::string why_no_gpu() {
#ifdef SLACKNESS_CUDA
  return gpu_info().problem;
#else
  return "this program was built without CUDA";
#endif
}

template <class Real>
std::vector<Real> repeated(const std::vector<double>& values, std::size_t size) {
  std::vector<Real> copies(size);
  for (std::size_t k = 0; k < size; ++k) copies[k] = static_cast<Real>(values[k % values.size()]);
  return copies;
}

// The best pass, in µs per problem. `restart` puts the starts back to 0, outside the timing.
template <class Real, class Restart>
double best_time(Solver<Real>& solver, const Batch<Real>& batch, int passes,
                 const Restart& restart) {
  double best = INFINITY;
  for (int pass = 0; pass < passes; ++pass) {
    restart();
    const auto start = std::chrono::steady_clock::now();
    const Report report = solver.solve(batch);
    const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;
    if (!report.all_solved()) throw std::runtime_error("an engine left a problem unsolved");
    best = std::min(best, time.count() / static_cast<double>(report.problems()));
  }
  return best;
}

template <class Real>
double measure(const Column& column, const tools::Job& sample, std::size_t count, int passes) {
  // The reference gains nothing from a batch, and would take minutes on the large ones.
  if (column.engine == Engine::reference) count = std::min<std::size_t>(count, 512);
  const auto n = static_cast<std::size_t>(sample.n);
  const std::vector<Real> m = repeated<Real>(sample.m, count * n * n);
  const std::vector<Real> q = repeated<Real>(sample.q, count * n);
  Solver<Real> solver(affine_model<Real>(sample.n),
                      {.engine = column.engine, .gpu_capacity = count});
#ifdef SLACKNESS_CUDA
  if (column.on_device) {
    gpu::DeviceMemory memory(nullptr);
    Real* const x = memory.take<Real>(q.size());
    const Batch<Real> batch{.M = {memory.upload<Real>(m), m.size()},
                            .q = {memory.upload<Real>(q), q.size()},
                            .x = {x, q.size()}};
    return best_time(solver, batch, passes, [&] {
      gpu::check(cudaMemsetAsync(x, 0, q.size() * sizeof(Real)), "cudaMemsetAsync");
      gpu::check(cudaDeviceSynchronize(), "cudaDeviceSynchronize");
    });
  }
#endif
  std::vector<Real> x(q.size());
  return best_time(solver, {.M = m, .q = q, .x = x}, passes, [&] { std::ranges::fill(x, 0); });
}

// The smallest batch from which on the faster GPU engine beats `cpu`.
struct Crossover {
  std::size_t batch = 0;

  void observe(std::size_t count, double cpu, double gpu) {
    if (gpu >= cpu)
      batch = 0;
    else if (batch == 0)
      batch = count;
  }
  std::string text() const { return batch == 0 ? "never" : "from " + std::to_string(batch); }
};

// Prints the rows of one size, and returns its line about the crossover.
template <class Real>
std::string print_rows(int n, const Arguments& arguments, std::span<const Column> columns,
                       std::ostream& csv) {
  constexpr std::size_t kMostEntries = std::size_t{1} << 26U;
  const std::string precision = sizeof(Real) == sizeof(double) ? "double" : "float";
  const tools::Job sample = workloads::make_workload("spd-" + std::to_string(n), 512, 0);
  Crossover with_transfers;
  Crossover without;
  for (const std::size_t count : arguments.batches) {
    if (count * static_cast<std::size_t>(n * n) > kMostEntries) continue;
    std::printf("| %s | %d | %zu |", precision.c_str(), n, count);
    std::vector<double> times;
    for (const Column& column : columns) {
      times.push_back(measure<Real>(column, sample, count, arguments.passes));
      std::printf(" %.3f |", times.back());
      csv << precision << ',' << n << ',' << count << ",\"" << column.name << "\"," << times.back()
          << '\n';
    }
    std::printf("\n");
    if (columns.size() == kCpuColumns) continue;
    with_transfers.observe(count, times[1], std::min(times[2], times[3]));
    without.observe(count, times[1], std::min(times[4], times[5]));
  }
  return precision + ", n = " + std::to_string(n) + ": the GPU wins " + with_transfers.text() +
         " with transfers, and " + without.text() + " without.\n";
}

void print_table(const Arguments& arguments) {
  const std::string problem = why_no_gpu();
  const auto columns =
      std::span(kColumns).first(problem.empty() ? std::size(kColumns) : kCpuColumns);
  std::ofstream csv(arguments.csv);
  if (!csv && !arguments.csv.empty()) throw std::runtime_error("cannot write " + arguments.csv);
  csv << "precision,n,batch,engine,microseconds\n";
  std::printf("µs per spd-n problem, with all cores.\n\n| Precision | n | Batch |");
  for (const Column& column : columns) std::printf(" %s |", column.name);
  std::printf("\n|---|--:|--:|");
  for (std::size_t k = 0; k < columns.size(); ++k) std::printf("--:|");
  std::printf("\n");
  std::string crossovers;
  for (const int n : arguments.sizes) crossovers += print_rows<double>(n, arguments, columns, csv);
  for (const int n : arguments.sizes) crossovers += print_rows<float>(n, arguments, columns, csv);
  if (problem.empty())
    std::printf("\n%s", crossovers.c_str());
  else
    std::printf("\nThe GPU columns and the crossover are missing: %s.\n", problem.c_str());
}

}  // namespace
}  // namespace slackness::bench

int main(int argc, char** argv) try {
  slackness::bench::Arguments arguments;
  CLI::App app("Times the GPU engines against the CPU engines.");
  app.add_option("--sizes", arguments.sizes, "Unknowns per problem")
      ->check(CLI::IsMember(arguments.sizes));
  app.add_option("--batches", arguments.batches, "Problems per call, ascending")
      ->check(CLI::Range(1, 1 << 24));
  app.add_option("--passes", arguments.passes, "Keep the best of this many")
      ->check(CLI::Range(1, 1000));
  app.add_option("--csv", arguments.csv, "Also write the times to this file");
  CLI11_PARSE(app, argc, argv);
  slackness::bench::print_table(arguments);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
