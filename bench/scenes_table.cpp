#include "bench/scenes_table.hpp"

#include <algorithm>
#include <cstdio>
#include <fstream>

#include "bench/measure.hpp"
#include "tools/io/input.hpp"

namespace slackness::bench {
namespace {

struct Rival {
  const char* name = "none";
  Measurement measured{};
};

// The one that solves most, and of those the fastest. Each stops on a measure of its own, so a
// quick one also gets a tighter tolerance.
Rival best_of_siconos(const tools::Job& job) {
  Rival best;
  for (const auto& [name, prepare] : kFrictionPeers) {
    for (const double tolerance : {kTarget, kTarget / 10}) {
      const Measurement own = measure_peer(job, prepare, tolerance);
      if (std::pair(-own.share_solved, own.microseconds) <
          std::pair(-best.measured.share_solved, best.measured.microseconds))
        best = {name, own};
      if (own.share_solved == 1 || own.microseconds * static_cast<double>(job.count) > 5e6) break;
    }
  }
  return best;
}

void print_row(const std::filesystem::path& folder, const std::string& scene,
               const std::string& kind) {
  tools::Job job = tools::make_job(io::read_input(folder / (scene + "-" + kind)).arrays, nullptr);
  Rival rival{"MuJoCo", {.share_solved = 1}};
  if (kind == "convex") {
    job.law = FrictionLaw::convex;
    if (!(std::ifstream(folder / (scene + ".txt")) >> rival.measured.microseconds))
      throw std::runtime_error("MuJoCo's time for " + scene + " is missing");
  } else {
    rival = best_of_siconos(job);
  }
  const Options options{.engine = Engine::cpu, .threads = 1};
  const int passes = kind == "convex" ? 50 : 5;
  const Measurement warm = measure_ours(job, options, passes);
  std::ranges::fill(job.x0, 0);
  const Measurement cold = measure_ours(job, options, passes);
  std::printf("| %s, %s | %.1f | %.0f | %.1f | %.0f | %s | %.1f | %.0f | **%.1f** |\n",
              scene.c_str(), kind.c_str(), cold.microseconds, 100 * cold.share_solved,
              warm.microseconds, 100 * warm.share_solved, rival.name, rival.measured.microseconds,
              100 * rival.measured.share_solved, rival.measured.microseconds / warm.microseconds);
  std::fflush(stdout);
}

}  // namespace

void print_scenes_table(const std::filesystem::path& folder) {
  std::puts(
      "| Scene | Cold µs | % solved | Warm µs | % solved | Peer, warm | Its µs | % solved | Ratio "
      "|\n|---|--:|--:|--:|--:|---|--:|--:|--:|");
  // MuJoCo's rows come first, soon after it was timed.
  for (const char* const kind : {"convex", "soft", "hard", "pushed"})
    for (const char* const scene : {"legged", "stack", "scatter", "pile"})
      print_row(folder, scene, kind);
}

}  // namespace slackness::bench
