// Prints our engines beside the fastest peer of each workload, as a Markdown table.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "bench/files_table.hpp"
#include "bench/measure.hpp"
#include "bench/workloads/workloads.hpp"
#include "slackness/solver.hpp"
#include "tools/io/input.hpp"

extern "C" void openblas_set_num_threads(int);

namespace slackness::bench {
namespace {

struct Pairing {
  std::string workload;
  const char* peer;
  Prepare prepare;
  bool counts = true;  // towards the mean
};

// The fastest method of the four libraries among those that solve 99% of the workload.
std::vector<Pairing> pairings() {
  return {{"spd-4", "Siconos pivot", siconos_pivot},
          {"spd-8", "Bullet Dantzig", bullet_dantzig},
          {"spd-16", "Bullet Dantzig", bullet_dantzig},
          {"spd-32", "Bullet Dantzig", bullet_dantzig},
          {"spd-64", "Bullet Dantzig", bullet_dantzig},
          {"box-16", "ODE Dantzig", ode_dantzig},
          {"contact-8", "Siconos Lemke", siconos_lemke},
          {"contact-16", "Siconos Lemke", siconos_lemke},
          {"contact-32", "Siconos Lemke", siconos_lemke},
          {"nonsym-15", "Siconos Lemke", siconos_lemke},
          {"nonsym-40", "Siconos PGS", siconos_gauss_seidel},
          {"cournot-10", "Siconos Newton FB", siconos_newton},
          {"taji-10", "Siconos Newton FB", siconos_newton},
          {"taji-30", "Siconos Newton FB", siconos_newton},
          {"friction-1", "Siconos quartic", siconos_quartic},
          {"friction-4", "Siconos PROX", siconos_proximal},
          {"kojima-shindo", "PETSc SSLS full step", petsc_semismooth},
          {"kojima-shindo", "Siconos Newton min/FB (not in the mean)", siconos_newton_min, false}};
}

struct Arguments {
  std::size_t batch = 2048;
  std::uint64_t seed = 0;
  int rounds = 7;
  std::string only;
  std::filesystem::path input;
  std::filesystem::path files;
};

tools::Job load(const std::string& name, const Arguments& arguments) {
  if (arguments.input.empty())
    return workloads::make_workload(name, arguments.batch, arguments.seed);
  return tools::make_job(io::read_input(arguments.input / name).arrays,
                         workloads::model_of_workload(name));
}

// Copies of the job, enough to keep one thread busy for 50 ms.
tools::Job enlarged(const tools::Job& job, double microseconds) {
  tools::Job large = job;
  while (static_cast<double>(large.count) * microseconds < 5e4) {
    for (const auto array : tools::kNumberArrays<double>)
      (large.*array).insert((large.*array).end(), (job.*array).begin(), (job.*array).end());
    large.count += job.count;
  }
  return large;
}

// The median of back-to-back pairs. Best times would compare one quiet core with two.
double gain_of_two_threads(const tools::Job& job, int rounds) {
  std::vector<double> gains;
  for (int round = 0; round < rounds; ++round) {
    const Measurement one = measure_ours(job, {.engine = Engine::cpu, .threads = 1}, 2);
    const Measurement two = measure_ours(job, {.engine = Engine::cpu, .threads = 2}, 2);
    gains.push_back(one.microseconds / two.microseconds);
  }
  std::ranges::sort(gains);
  return gains[gains.size() / 2];
}

// A turn lasts 3 ms or more, since a core takes a millisecond to settle after a change of work.
int passes_after(const Measurement& so_far, const tools::Job& job) {
  return std::max(2,
                  static_cast<int>(3000 / (so_far.microseconds * static_cast<double>(job.count))));
}

// Prints a row, and returns its ratio.
double compare(const Pairing& pairing, const Arguments& arguments) {
  const tools::Job job = load(pairing.workload, arguments);
  const double tolerance = find_tolerance(job, pairing.prepare);
  Measurement peer;
  Measurement cpu;
  // The two take turns, so that a busy spell of the machine slows both.
  for (int round = 0; round < arguments.rounds; ++round) {
    for (int pass = passes_after(peer, job); pass > 0; --pass)
      peer.keep_fastest(measure_peer(job, pairing.prepare, tolerance));
    cpu.keep_fastest(
        measure_ours(job, {.engine = Engine::cpu, .threads = 1}, passes_after(cpu, job)));
  }
  const Measurement reference = measure_ours(job, {.engine = Engine::reference, .threads = 1}, 2);
  const double ratio = peer.microseconds / cpu.microseconds;
  std::printf("| %s | %s | %.2f | %.2f | %.2f | %.2f | %.3f | %.2f | **%.1f** | %.2f |\n",
              pairing.workload.c_str(), pairing.peer, peer.microseconds, 100 * peer.share_solved,
              reference.microseconds, 100 * reference.share_solved, cpu.microseconds,
              100 * cpu.share_solved, ratio,
              gain_of_two_threads(enlarged(job, cpu.microseconds), arguments.rounds));
  std::fflush(stdout);
  return ratio;
}

void print_table(const Arguments& arguments) {
  std::puts(
      "| Workload | Peer | Peer µs | % solved | `reference` µs | % solved | `cpu` µs | % solved "
      "| Ratio | 2 threads |\n|---|---|--:|--:|--:|--:|--:|--:|--:|--:|");
  std::vector<double> ratios;
  for (const Pairing& pairing : pairings()) {
    if (pairing.workload.find(arguments.only) == std::string::npos) continue;
    const double ratio = compare(pairing, arguments);
    if (pairing.counts) ratios.push_back(ratio);
  }
  if (ratios.empty()) throw std::invalid_argument("no workload's name contains " + arguments.only);
  double logarithms = 0;
  for (const double ratio : ratios) logarithms += std::log(ratio);
  const std::string set(
      to_string(Solver(affine_model(1), {.engine = Engine::cpu}).instruction_set()));
  std::printf("\nRatio on %s over %zu workloads: geometric mean %.1f, lowest %.1f.\n", set.c_str(),
              ratios.size(), std::exp(logarithms / static_cast<double>(ratios.size())),
              std::ranges::min(ratios));
}

}  // namespace
}  // namespace slackness::bench

int main(int argc, char** argv) try {
  slackness::bench::Arguments arguments;
  CLI::App app("Times Slackness beside Siconos, Bullet, ODE and PETSc.");
  app.add_option("--batch", arguments.batch, "Problems per workload")
      ->check(CLI::Range(1, 1000000));
  app.add_option("--seed", arguments.seed, "Of the random problems");
  app.add_option("--rounds", arguments.rounds, "Turns for each solver")->check(CLI::Range(1, 1000));
  app.add_option("--only", arguments.only, "Workloads whose name contains this");
  app.add_option("--input", arguments.input, "Read each workload from a subfolder of .npy files");
  app.add_option("--files", arguments.files, "Instead, time the friction files of this folder");
  CLI11_PARSE(app, argc, argv);
  openblas_set_num_threads(1);
  if (arguments.files.empty())
    slackness::bench::print_table(arguments);
  else
    slackness::bench::print_files_table(arguments.files);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
