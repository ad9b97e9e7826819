#include "bench/files_table.hpp"

#include <algorithm>
#include <cstdio>
#include <set>

#include "bench/measure.hpp"
#include "tools/io/input.hpp"

namespace slackness::bench {
namespace {

constexpr std::pair<const char*, Prepare> kPeers[] = {{"NSGS", siconos_nonsmooth_gauss_seidel},
                                                      {"NSN-AC", siconos_alart_curnier},
                                                      {"PROX", siconos_proximal},
                                                      {"ADMM", siconos_admm}};

// The best of up to 20 passes, as many as fit in a tenth of a second. Infinite if it fails.
double peer_microseconds(const tools::Job& job, Prepare prepare, double target) {
  for (const double factor : {1.0, 1e-2, 1e-4}) {
    Measurement best = measure_peer(job, prepare, factor * target, target);
    if (best.share_solved < 1 && best.microseconds > 1e6) break;
    if (best.share_solved < 1) continue;
    for (int pass = 1; pass < 20 && pass * best.microseconds < 1e5; ++pass)
      best.keep_fastest(measure_peer(job, prepare, factor * target, target));
    return best.microseconds;
  }
  return INFINITY;
}

void print_row(const std::filesystem::path& file) {
  const tools::Job job = tools::make_job(io::read_input(file).arrays, nullptr);
  if (job.mu.empty()) throw std::invalid_argument(file.string() + " is not a friction problem");
  const double target = 1e-8 * std::max(std::ranges::max(job.q), -std::ranges::min(job.q));
  std::pair<double, const char*> peer{INFINITY, "none"};
  for (const auto& [name, prepare] : kPeers) {
    const double microseconds = peer_microseconds(job, prepare, target);
    if (microseconds < peer.first) peer = {microseconds, name};
  }
  const Measurement ours =
      measure_ours(job, {.engine = Engine::cpu, .threads = 1, .tolerance = target}, 20);
  const double microseconds = ours.share_solved == 1 ? ours.microseconds : INFINITY;
  const std::string name = file.filename();
  std::printf("| %s | %d | %s | %.1f | %.1f | %.1f |\n", name.substr(0, name.find('.')).c_str(),
              job.n, peer.second, peer.first, microseconds, peer.first / microseconds);
  std::fflush(stdout);
}

}  // namespace

void print_files_table(const std::filesystem::path& folder) {
  std::puts("| File | n | Siconos | Its µs | `cpu` µs | Ratio |\n|---|--:|---|--:|--:|--:|");
  const std::filesystem::directory_iterator listing(folder);
  for (const auto& file : std::set<std::filesystem::path>(begin(listing), end(listing)))
    if (file.extension() == ".dat" || file.extension() == ".hdf5") print_row(file);
}

}  // namespace slackness::bench
