// What users meet beyond the headline, and how far the machine's limits are. All on one thread.
#include <algorithm>
#include <chrono>
#include <cstdio>

#include "bench/workloads/plain.hpp"
#include "tools/job/run.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::bench {
namespace {

constexpr std::size_t kBatch = 2048;

tools::RunSettings plain() { return {.options = {.engine = Engine::cpu, .threads = 1}}; }

// The best µs per problem of each. They take turns, so that a busy spell slows them all.
std::vector<double> race(
    const std::vector<std::pair<const tools::Job*, tools::RunSettings>>& entrants) {
  std::vector<double> best(entrants.size(), INFINITY);
  for (int round = 0; round < 5; ++round) {
    for (std::size_t k = 0; k < entrants.size(); ++k) {
      auto [job, settings] = entrants[k];
      const auto count = static_cast<double>(job->count);
      settings.repeat =
          std::max(job->count > 10 * kBatch ? 1 : 2, static_cast<int>(3000 / (best[k] * count)));
      best[k] = std::min(best[k], 1e6 * tools::run(*job, settings).seconds / count);
    }
  }
  return best;
}

template <class Work>
double best_seconds(const Work& work) {
  double best = INFINITY;
  for (int pass = 0; pass < 20; ++pass) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(
        best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

volatile double unforeseeable = 0.5;

// Both per µs, with the registers that the solver uses.
double peak_operations(int lanes) {
  constexpr int kChains = 12;
  constexpr int kSteps = 200000;
  return 2e-6 * lanes * kChains * kSteps / best_seconds([&] {
           detail::dispatch<double>(lanes, []<class T>() {
             const T factor = +unforeseeable;
             T chains[kChains];
             for (T& chain : chains) chain = +unforeseeable;
             for (int step = 0; step < kSteps; ++step) {
               SLACKNESS_UNROLLED
               for (int k = 0; k < kChains; ++k) chains[k] = chains[k] * factor + factor;
             }
             for (const T& chain : chains)
               unforeseeable = *reinterpret_cast<const double*>(&chain) / 2;
           });
         });
}

double peak_bytes(std::size_t bytes) {
  const std::vector<double> values(bytes / sizeof(double), 1);
  return 1e-6 * static_cast<double>(bytes) / best_seconds([&] {
           double sum = 0;  // one value from each line of the cache
           for (std::size_t k = 0; k < values.size(); k += 8) sum += values[k];
           unforeseeable = sum > 0 ? 0.5 : 0;
         });
}

// A full product with the matrix for each evaluation of F, and a dense factorization for each
// Newton step, whatever part of them the solver avoids. An LCP counts one factorization in all.
double nominal_operations(const tools::Job& job, const tools::Result& result) {
  const double n = job.n;
  const bool is_lcp = !job.m.empty() && job.mu.empty();
  const bool symmetric = is_lcp && job.m[1] == job.m[static_cast<std::size_t>(job.n)];
  double operations = 0;
  for (const Outcome& outcome : result.outcomes)
    operations +=
        (is_lcp ? 1 : outcome.iterations) * ((symmetric ? 1 : 2) * n * n * n / 3 + 2 * n * n) +
        outcome.evaluations * 2 * n * n;
  return operations / static_cast<double>(job.count);
}

void print_limits() {
  std::puts(
      "| Workload | Iterations | Of peak arithmetic | Of read bandwidth |\n|---|--:|--:|--:|");
  for (const std::string& name : workloads::workload_names()) {
    const tools::Job job = workloads::make_workload(name, kBatch, 0);
    const tools::Result result = tools::run(job, plain());
    const double time = race({{&job, plain()}}).front();
    const InstructionSet set = result.instruction_set;
    std::size_t bytes = 0;
    for (const auto array : tools::kNumberArrays<double>)
      bytes += (job.*array).size() * sizeof(double);
    double iterations = 0;
    for (const Outcome& outcome : result.outcomes) iterations += outcome.iterations;
    std::printf("| %s | %.1f | %.0f%% | %.0f%% |\n", name.c_str(), iterations / kBatch,
                100 * nominal_operations(job, result) / time /
                    peak_operations(set == InstructionSet::avx512 ? 8
                                    : set == InstructionSet::avx2 ? 4
                                                                  : 2),
                100 * static_cast<double>(bytes) / kBatch / time / peak_bytes(bytes));
  }
}

// Each start is the solution of a problem that is 1% away: in each entry of its solution if it is
// affine, since a singular M has none for most other q, and else in its parameters.
tools::Job warmed(tools::Job job) {
  models::Random random(1);
  tools::Job before = job;
  for (double& value : before.params) value *= random.uniform(0.99, 1.01);
  job.x0 = tools::run(before, plain()).x;
  const auto n = static_cast<std::size_t>(job.n);
  for (std::size_t k = 0; k < job.q.size(); ++k) {
    const double change = job.x0[k] * random.uniform(-0.01, 0.01);
    for (std::size_t i = 0; i < n; ++i)
      job.q[k - k % n + i] -= job.m[(k - k % n + i) * n + k % n] * change;
  }
  return job;
}

void print_conditions() {
  const InstructionSet widest =
      tools::run(workloads::make_workload("spd-4", 1, 0), plain()).instruction_set;
  tools::RunSettings narrower = plain();
  narrower.options.instruction_set = widest == InstructionSet::avx512 ? InstructionSet::avx2
                                     : widest == InstructionSet::avx2 ? InstructionSet::sse2
                                                                      : widest;
  std::printf("| Workload | %s | Float | Warm | Batch of 16 |\n|---|--:|--:|--:|--:|\n",
              std::string(to_string(narrower.options.instruction_set)).c_str());
  tools::RunSettings in_float = plain();
  in_float.use_float = true;
  for (const std::string& name : workloads::workload_names()) {
    const tools::Job job = workloads::make_workload(name, kBatch, 0);
    const tools::Job warm = warmed(job);
    const tools::Job sixteen = workloads::make_workload(name, 16, 0);
    in_float.options.relative_tolerance = job.q.empty() ? 0 : 1e-4;
    in_float.options.tolerance = job.q.empty() ? 1e-3 : 1e-4;
    std::printf("| %s |", name.c_str());
    const std::vector<double> times = race({{&job, plain()},
                                            {&job, narrower},
                                            {&job, in_float},
                                            {&warm, plain()},
                                            {&sixteen, plain()}});
    for (const double time : std::span(times).subspan(1)) std::printf(" %.2f |", time / times[0]);
    std::puts("");
  }
}

// In every tenth problem, the last row becomes the opposite of the first, and asks for too much.
tools::Job with_infeasible(tools::Job job) {
  const auto n = static_cast<std::size_t>(job.n);
  for (std::size_t problem = 0; problem < job.count; problem += 10) {
    double* const m = &job.m[problem * n * n];
    for (std::size_t j = 0; j < n; ++j) m[(n - 1) * n + j] = m[j * n + n - 1] = -m[j];
    m[n * n - 1] = m[0];
    job.q[problem * n + n - 1] = -job.q[problem * n] - 1;
  }
  return job;
}

void print_scaling() {
  std::puts("| Problems | Against | Ratio of times |\n|---|---|--:|");
  const auto compare = [](const char* name, const tools::Job& job, const char* other_name,
                          const tools::Job& other) {
    const std::vector<double> times = race({{&job, plain()}, {&other, plain()}});
    std::printf("| %s | %s | %.2f |\n", name, other_name, times[0] / times[1]);
  };
  const tools::Job contacts = workloads::make_workload("contact-16", kBatch, 0);
  compare("contact-16, a tenth infeasible", with_infeasible(contacts), "all feasible", contacts);
  compare("1,000,000 of spd-8", workloads::make_workload("spd-8", 1000000, 0), "100,000",
          workloads::make_workload("spd-8", 100000, 0));
  compare("spd-65", workloads::make_workload("spd-65", 256, 0), "spd-64",
          workloads::make_workload("spd-64", 256, 0));
  for (const int n : {256, 512, 1024}) {
    const auto spd = [](int size) {
      return tools::make_job(models::generate(workloads::positive_definite, size, 16, 0), nullptr);
    };
    compare(("16 of spd-" + std::to_string(n)).c_str(), spd(n), "half the size", spd(n / 2));
  }
}

void print_success() {
  constexpr std::uint64_t kParts = 50;
  std::puts("| Workload | Solved of 100,000 |\n|---|--:|");
  for (const std::string& name : workloads::workload_names()) {
    std::size_t solved = 0;
    for (std::uint64_t seed = 1; seed <= kParts; ++seed) {
      const tools::Job job = workloads::make_workload(name, 100000 / kParts, seed);
      const tools::Result result = tools::run(job, {.options = {.engine = Engine::cpu}});
      for (std::size_t k = 0; k < job.count; ++k)
        solved += result.outcomes[k].status == Status::solved &&
                          workloads::Plain(job, k).residual(result.x_of(k).data()) <= 1e-8
                      ? 1
                      : 0;
    }
    std::printf("| %s | %zu |\n", name.c_str(), solved);
  }
}

}  // namespace
}  // namespace slackness::bench

int main(int argc, char** argv) try {
  using namespace slackness::bench;
  const std::pair<std::string_view, void (*)()> tables[] = {{"peak", print_limits},
                                                            {"conditions", print_conditions},
                                                            {"scaling", print_scaling},
                                                            {"success", print_success}};
  bool known = false;
  for (const auto& [name, print] : tables) {
    if (argc > 1 && name != argv[1]) continue;
    known = true;
    print();
    std::puts("");
  }
  if (!known)
    throw std::invalid_argument("usage: slackness-limits [peak | conditions | scaling | success]");
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
