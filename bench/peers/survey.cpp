#include "bench/peers/survey.hpp"

#include <algorithm>
#include <vector>

namespace slackness::bench {
namespace {

std::vector<Peer> libraries_for(const tools::Job& job) {
  if (job.most_contacts == 1 && job.n == 3)
    return {{"Siconos quartic", siconos_quartic}, {"Siconos NSGS", siconos_nonsmooth_gauss_seidel}};
  if (job.most_contacts > 0)
    return {{"Siconos PROX", siconos_proximal},
            {"Siconos NSN-AC", siconos_alart_curnier},
            {"Siconos NSGS", siconos_nonsmooth_gauss_seidel},
            {"Siconos ADMM", siconos_admm}};
  if (job.parameter_count > 0 || job.m.empty())
    return {{"Siconos Newton FB", siconos_newton},
            {"Siconos Newton min/FB", siconos_newton_min},
            {"PETSc SSLS", petsc_semismooth}};
  if (!job.upper.empty()) return {{"ODE Dantzig", ode_dantzig}};
  return {{"Bullet Dantzig", bullet_dantzig},
          {"ODE Dantzig", ode_dantzig},
          {"Siconos Lemke", siconos_lemke},
          {"Siconos pivot", siconos_pivot},
          {"Siconos PGS", siconos_gauss_seidel}};
}

std::vector<Peer> loops_for(const tools::Job& job) {
  if (job.most_contacts > 0) return {};
  if (job.m.empty()) return {{"plain Newton", plain_newton}};
  std::vector<Peer> loops{{"plain SOR", plain_sor}, {"plain block pivoting", plain_block_pivoting}};
  if (job.upper.empty()) loops.push_back({"plain Lemke", plain_lemke});
  return loops;
}

// A sample orders the candidates, so that the hopeless ones need not run the whole job.
std::optional<Peer> fastest(const tools::Job& job, std::vector<Peer> candidates) {
  const tools::Job sample = head_of(job, 24);
  std::erase_if(candidates, [&](const Peer& peer) { return !peer.prepare(sample, kTarget); });
  for (Peer& peer : candidates)
    for (int pass = 0; pass < 2; ++pass)
      peer.measured.keep_fastest(measure_peer(sample, peer.prepare, 1e-12));
  std::erase_if(candidates, [](const Peer& peer) { return peer.measured.share_solved < 0.75; });
  std::ranges::sort(candidates, {}, [](const Peer& peer) { return peer.measured.microseconds; });
  std::optional<Peer> best;
  for (Peer& peer : candidates) {
    if (best && peer.measured.microseconds > 4 * best->measured.microseconds) break;
    peer.tolerance = find_tolerance(job, peer.prepare);
    peer.measured = {};
    for (int pass = 0; pass < 3; ++pass)
      peer.measured.keep_fastest(measure_peer(job, peer.prepare, peer.tolerance));
    if (peer.measured.share_solved >= kLeastShare &&
        (!best || peer.measured.microseconds < best->measured.microseconds))
      best = peer;
  }
  return best;
}

}  // namespace

Survey survey(const tools::Job& job) {
  return {fastest(job, libraries_for(job)), fastest(job, loops_for(job))};
}

tools::Job head_of(const tools::Job& job, std::size_t count) {
  tools::Job head = job;
  head.count = std::min(count, job.count);
  for (const auto array : tools::kNumberArrays<double>)
    (head.*array).resize((job.*array).size() / job.count * head.count);
  return head;
}

}  // namespace slackness::bench
