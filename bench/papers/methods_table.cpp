// Times every method on the vector lanes and on the reference engine. It also writes the data of
// the convergence plots and of the performance profile to the folder that its argument names.
#include <cstdio>
#include <exception>
#include <sstream>

#include "bench/workloads/plain.hpp"
#include "tools/cli/results.hpp"
#include "tools/io/output.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::papers {
namespace {

// A method with a workload that suits it.
struct Case {
  const char* method;
  const char* workload;
  double tolerance = 1e-8;
  const char* subsolver = nullptr;
};

constexpr Case kCases[] = {{"auto", "spd-8"},
                           {"newton", "taji-10"},
                           {"peng-descent", "spd-8", 1e-2},
                           {"peng-gradient", "spd-8"},
                           {"peng-bfgs", "taji-10"},
                           {"smoothing-newton", "kojima-shindo"},
                           {"p-norm-descent", "taji-10"},
                           {"gap-descent", "taji-10"},
                           {"gap-descent-extended", "taji-10"},
                           {"gap-newton", "taji-10"},
                           {"gap-newton", "cournot-10", 1e-8, "gauss-seidel"},
                           {"projection", "spd-8"},
                           {"josephy-newton", "taji-10"},
                           {"josephy-newton", "cournot-10", 1e-8, "gauss-seidel"},
                           {"sor", "spd-8"},
                           {"msor", "spd-8"},
                           {"tikhonov-sor", "nonsym-15"},
                           {"tikhonov-msor", "nonsym-15"},
                           {"contraction", "box-16", 0.1},
                           {"averaged-projection", "cournot-10", 1e-2},
                           {"gauss-newton", "cournot-10"},
                           {"gauss-newton-modified", "kojima-shindo"},
                           {"msor-gauss-newton", "nonsym-15"},
                           {"lemke", "contact-8"},
                           {"dantzig", "contact-8"}};

// Throws if the library calls a problem solved that is not.
tools::Result checked_run(const tools::Job& job, const Options& options, int passes) {
  tools::Result result = tools::run(job, {.options = options, .repeat = passes});
  for (std::size_t b = 0; b < job.count; ++b) {
    const double* const x = &result.x[b * static_cast<std::size_t>(job.n)];
    if (result.outcomes[b].status == Status::solved &&
        !(workloads::Plain(job, b).residual(x) <= *options.tolerance))
      throw std::runtime_error(options.method + " falsely calls a problem solved");
  }
  return result;
}

void print_times() {
  constexpr std::size_t kCount = 512;
  std::printf(
      "| Method | Workload | Tolerance | %% solved | `cpu` µs | `reference` µs | Ratio |\n"
      "|---|---|--:|--:|--:|--:|--:|\n");
  for (const Case& one : kCases) {
    const tools::Job job = workloads::make_workload(one.workload, kCount, 1);
    Options options{.method = one.method, .threads = 1, .tolerance = one.tolerance};
    if (one.subsolver != nullptr) options.settings["subsolver"] = one.subsolver;
    tools::Result lanes;
    lanes.seconds = INFINITY;
    double plain = INFINITY;
    // In turns, so that a slow spell of the machine falls on both.
    for (int turn = 0; turn < 3; ++turn) {
      options.engine = Engine::cpu;
      const tools::Result result = checked_run(job, options, 2);
      if (result.seconds < lanes.seconds) lanes = result;
      options.engine = Engine::reference;
      plain = std::min(plain, checked_run(job, options, 1).seconds);
    }
    std::printf("| `%s`%s | %s | %g | %.1f | %.1f | %.1f | %.1f |\n", one.method,
                one.subsolver != nullptr ? ", Gauss-Seidel" : "", one.workload, one.tolerance,
                100.0 * static_cast<double>(lanes.report.solved()) / kCount,
                1e6 * lanes.seconds / kCount, 1e6 * plain / kCount, plain / lanes.seconds);
    std::fflush(stdout);
  }
}

// Nothing if the method does not fit the problem.
std::optional<tools::Result> try_run(const tools::Job& job, const Options& options, int passes) {
  try {
    return checked_run(job, options, passes);
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

std::string convergence_csv() {
  std::ostringstream csv;
  csv << "problem,method,evaluations,residual\n";
  for (const char* name : {"kostreva", "hs76", "taji10", "kojshin"}) {
    const models::BuiltIn& model = models::built_in_model(name);
    const tools::Job job = tools::make_job({{"x0", {{}, {1}}}}, &model);
    for (const MethodInfo& method : methods()) {
      const auto result = try_run(job,
                                  {.method = method.name,
                                   .tolerance = 1e-8,
                                   .max_iterations = 10000,
                                   .trace = {{0}, 10001}},
                                  1);
      if (!result) continue;
      for (const TraceEntry& entry : result->traces.at(0))
        csv << name << ',' << method.name << ',' << entry.evaluations << ',' << entry.residual
            << '\n';
    }
  }
  return csv.str();
}

// Each problem alone on the reference engine, where its time is its own.
std::string profile_csv() {
  constexpr std::uint64_t kSeeds = 20;
  std::ostringstream csv;
  csv << "problem,method,seconds\n";
  for (const char* name :
       {"spd-8", "contact-8", "nonsym-15", "kojima-shindo", "cournot-10", "taji-10"}) {
    for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
      const tools::Job job = workloads::make_workload(name, 1, seed);
      for (const MethodInfo& method : methods()) {
        const auto result = try_run(
            job,
            {.method = method.name, .engine = Engine::reference, .threads = 1, .tolerance = 1e-6},
            3);
        csv << name << '/' << seed << ',' << method.name << ','
            << (result && result->report.all_solved() ? result->seconds : INFINITY) << '\n';
      }
    }
  }
  return csv.str();
}

}  // namespace
}  // namespace slackness::papers

int main(int argc, char** argv) {
  if (argc > 2 || (argc == 2 && argv[1][0] == '-')) {
    std::fputs("usage: slackness-methods [folder for the plots' data]\n", stderr);
    return 2;
  }
  try {
    slackness::papers::print_times();
    if (argc < 2) return 0;
    const std::filesystem::path folder = argv[1];
    slackness::io::write_file(folder / "convergence.csv", slackness::papers::convergence_csv());
    slackness::io::write_file(folder / "profile.csv", slackness::papers::profile_csv());
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "slackness-methods: %s\n", error.what());
    return 2;
  }
}
