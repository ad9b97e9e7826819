#include "bench/files_table.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cstdio>
#include <set>

#include "bench/measure.hpp"
#include "host/cpu/contact/world_check.hpp"
#include "tools/job/source.hpp"

namespace slackness::bench {
namespace {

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

// Siconos' local solvers need M, and both sides get it for nothing.
tools::Job with_dense_matrix(tools::Job job) {
  if (!job.is_contact_model) return job;
  host::WorldCheck<double> loader(job.model<double>().internals());
  loader(job.batch(job.x0), 0);
  Eigen::MatrixXd transposed =
      Eigen::MatrixXd::Zero(loader.world().rows().n, loader.world().rows().n);
  loader.world().matrix().for_each([&](Eigen::Index a, Eigen::Index b, const host::Triple& block) {
    transposed.block<3, 3>(3 * b, 3 * a) = Eigen::Matrix3d::Map(block.rows[0]);
  });
  job.m.assign(transposed.data(), transposed.data() + transposed.size());
  job.h = job.j = {};
  static_cast<tools::Structure&>(job) = {};
  job.dofs = 0;
  job.is_contact_model = false;
  return job;
}

void print_row(const std::filesystem::path& file) {
  const tools::Job job = with_dense_matrix(tools::Source(io::read_input(file), nullptr).job(0, 1));
  if (3 * job.most_contacts != job.n)
    throw std::invalid_argument(file.string() + " is not a 3D friction problem");
  const double target = 1e-8 * std::max(std::ranges::max(job.q), -std::ranges::min(job.q));
  std::pair<double, const char*> peer{INFINITY, "none"};
  for (const auto& [name, prepare] : kFrictionPeers) {
    const double microseconds = peer_microseconds(job, prepare, target);
    if (microseconds < peer.first) peer = {microseconds, name};
  }
  const Measurement ours =
      measure_ours(job, {.engine = Engine::cpu, .threads = 1, .tolerance = target}, 20,
                   job.most_contacts > host::kFewContacts);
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
