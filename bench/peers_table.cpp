// Prints our engines beside the fastest peer of each workload, as a Markdown table.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "bench/equilibria_table.hpp"
#include "bench/files_table.hpp"
#include "bench/measure.hpp"
#include "bench/peers/survey.hpp"
#include "bench/scenes_table.hpp"
#include "slackness/solver.hpp"
#include "tools/io/input.hpp"
#include "tools/workloads/workloads.hpp"

extern "C" void openblas_set_num_threads(int);

namespace slackness::bench {
namespace {

struct Arguments {
  std::size_t batch = 2048;
  std::uint64_t seed = 0;
  int rounds = 5;
  bool sizes = false;
  std::string only;
  std::filesystem::path input;
  std::filesystem::path files;
  std::filesystem::path scenes;
  std::filesystem::path equilibria;
};

tools::Job load(const std::string& name, const Arguments& arguments) {
  if (arguments.input.empty())
    return workloads::make_workload(name, arguments.batch, arguments.seed);
  return tools::make_job(io::read_input(arguments.input / name).arrays,
                         workloads::model_of_workload(name));
}

// A turn lasts 3 ms or more, since a core takes a millisecond to settle after a change of work.
int passes_after(const Measurement& so_far, const tools::Job& job) {
  return std::max(2,
                  static_cast<int>(3000 / (so_far.microseconds * static_cast<double>(job.count))));
}

// Prints a row, and returns its ratio.
double compare(const std::string& name, const Arguments& arguments) {
  const tools::Job job = load(name, arguments);
  const auto [library, plain] = survey(job);
  if (!library && !plain) throw std::runtime_error("no peer solves enough of " + name);
  const bool plain_wins =
      !library || (plain && plain->measured.microseconds < library->measured.microseconds);
  Peer peer = plain_wins ? *plain : *library;
  const Options options{.engine = Engine::cpu, .threads = 1};
  Measurement ours;
  double alone = INFINITY;
  // They take turns, so that a busy spell of the machine slows both.
  for (int round = 0; round < arguments.rounds; ++round) {
    for (int pass = passes_after(peer.measured, job); pass > 0; --pass)
      peer.measured.keep_fastest(measure_peer(job, peer.prepare, peer.tolerance));
    ours.keep_fastest(measure_ours(job, options, passes_after(ours, job)));
    alone = std::min(alone, microseconds_one_by_one(job, options));
  }
  const double ratio = peer.measured.microseconds / ours.microseconds;
  std::printf(
      "| %s | %s | %.3g | %.1f | %.3g | %.1f | **%.2f** | %.3g | %.3g |\n", name.c_str(), peer.name,
      peer.measured.microseconds, 100 * peer.measured.share_solved, ours.microseconds,
      100 * ours.share_solved, ratio, alone,
      plain_wins ? library.value_or(Peer{}).measured.microseconds : peer.measured.microseconds);
  std::fflush(stdout);
  return ratio;
}

std::vector<std::string> other_sizes() {
  std::vector<std::string> names;
  for (const std::string kind : {"spd-", "box-", "ill-", "contact-", "nonsym-"})
    for (const int n : {10, 12, 20, 24, 48, 96}) names.push_back(kind + std::to_string(n));
  return names;
}

void print_table(const Arguments& arguments) {
  std::puts(
      "| Workload | Fastest peer | Its µs | % solved | Our µs | % solved | Ratio | Ours, one by "
      "one | Fastest library |\n|---|---|--:|--:|--:|--:|--:|--:|--:|");
  std::vector<double> ratios;
  for (const std::string& name : arguments.sizes ? other_sizes() : workloads::workload_names())
    if (name.find(arguments.only) != std::string::npos) ratios.push_back(compare(name, arguments));
  if (ratios.empty()) throw std::invalid_argument("no workload's name contains " + arguments.only);
  double logarithms = 0;
  for (const double ratio : ratios) logarithms += std::log(ratio);
  const std::string set(
      to_string(Solver(affine_model(1), {.engine = Engine::cpu}).instruction_set()));
  std::printf("\nRatio on %s over %zu workloads: geometric mean %.2f, lowest %.2f.\n", set.c_str(),
              ratios.size(), std::exp(logarithms / static_cast<double>(ratios.size())),
              std::ranges::min(ratios));
}

}  // namespace
}  // namespace slackness::bench

int main(int argc, char** argv) try {
  slackness::bench::Arguments arguments;
  CLI::App app("Times Slackness beside textbook loops, Siconos, Bullet, ODE and PETSc.");
  app.add_option("--batch", arguments.batch, "Problems per workload")
      ->check(CLI::Range(1, 1000000));
  app.add_option("--seed", arguments.seed, "Of the random problems");
  app.add_option("--rounds", arguments.rounds, "Turns for each solver")->check(CLI::Range(1, 1000));
  app.add_option("--only", arguments.only, "Workloads whose name contains this");
  app.add_flag("--sizes", arguments.sizes,
               "Instead of the workloads, their affine kinds in other sizes");
  app.add_option("--input", arguments.input, "Read each workload from a subfolder of .npy files");
  app.add_option("--files", arguments.files, "Instead, time the friction files of this folder");
  app.add_option("--scenes", arguments.scenes, "Instead, time what scenes.py wrote to this folder");
  app.add_option("--equilibria", arguments.equilibria,
                 "Instead, time the .nl files of this folder");
  CLI11_PARSE(app, argc, argv);
  openblas_set_num_threads(1);
  if (!arguments.equilibria.empty())
    slackness::bench::print_equilibria_table(arguments.equilibria);
  else if (!arguments.scenes.empty())
    slackness::bench::print_scenes_table(arguments.scenes);
  else if (arguments.files.empty())
    slackness::bench::print_table(arguments);
  else
    slackness::bench::print_files_table(arguments.files);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
