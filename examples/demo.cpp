// Solves 10,000 scenarios of a market, then 10,000 contact problems, cold and warm.
#include <chrono>
#include <cstdio>
#include <random>
#include <slackness/slackness.hpp>
#include <string>
#include <vector>

#include "tools/models/workloads.hpp"

namespace {

constexpr std::size_t kBatch = 10000;

bool solve_and_print(const char* title, slackness::Solver<>& solver,
                     const slackness::Batch<>& batch) {
  const auto start = std::chrono::steady_clock::now();
  const slackness::Report report = solver.solve(batch);
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  std::printf("%s\n  solved %zu of %zu in %.1f ms on %s lanes; worst residual %.1e\n", title,
              report.solved(), report.problems(), time.count(),
              std::string(to_string(solver.instruction_set())).c_str(), report.worst_residual());
  return report.all_solved();
}

bool sweep_market(std::mt19937& random) {
  constexpr int kFirms = 10;
  std::uniform_real_distribution<double> cost(1, 10);
  std::uniform_real_distribution<double> beta(0.6, 1.5);
  std::vector<double> params;
  for (std::size_t scenario = 0; scenario < kBatch; ++scenario) {
    for (int firm = 0; firm < kFirms; ++firm) params.push_back(cost(random));
    params.insert(params.end(), kFirms, 10.0);
    for (int firm = 0; firm < kFirms; ++firm) params.push_back(beta(random));
  }
  std::vector<double> outputs(kBatch * kFirms, 1.0);

  slackness::Solver solver(slackness::model(slackness::models::Cournot{}, kFirms, 3 * kFirms));
  const bool solved =
      solve_and_print("Cournot markets of 10 firms", solver, {.params = params, .x = outputs});
  std::printf("  outputs in the first:");
  for (std::size_t firm = 0; firm < kFirms; ++firm) std::printf(" %.2f", outputs[firm]);
  std::printf("\n");
  return solved;
}

// Each body touches the ground in more points than it has freedoms, so M = J J' is singular.
bool resolve_contacts(std::mt19937& random) {
  constexpr std::size_t kContacts = 16;
  std::uniform_real_distribution<double> offset(-1, 1);
  std::vector<double> m;
  std::vector<double> q;
  for (std::size_t body = 0; body < kBatch; ++body) {
    double arms[kContacts][2];
    const double spin[2] = {offset(random), offset(random)};
    for (auto& arm : arms) {
      for (double& coordinate : arm) coordinate = offset(random);
      q.push_back(-1 + spin[0] * arm[0] + spin[1] * arm[1]);
    }
    for (const auto& a : arms)
      for (const auto& b : arms) m.push_back(1 + 3 * (a[0] * b[0] + a[1] * b[1]));
  }
  std::vector<double> impulses(q.size());

  slackness::Solver solver(slackness::affine_model(kContacts));
  const slackness::Batch<> batch{.M = m, .q = q, .x = impulses};
  const bool cold = solve_and_print("Plates landing on 16 contacts", solver, batch);
  for (double& velocity : q) velocity *= 1.01;
  return solve_and_print("The same, 1% faster, from the last impulses", solver, batch) && cold;
}

}  // namespace

int main() {
  std::mt19937 random(1);
  const bool market = sweep_market(random);
  return resolve_contacts(random) && market ? 0 : 1;
}
