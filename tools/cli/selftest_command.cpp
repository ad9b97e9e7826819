#include "tools/cli/selftest_command.hpp"

#include <cmath>
#include <iomanip>
#include <set>

#include "host/engine/backend.hpp"
#include "host/tape/graph.hpp"
#include "tools/cli/listings.hpp"
#include "tools/job/run.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::tools {
namespace {

// The same q, in F_i = 2 x_i + expm1(x_i) + tanh(x_i+1) + q_i.
void make_traced(Job& job) {
  tape::Graph graph;
  std::vector<tape::Expr> f(static_cast<std::size_t>(job.n));
  for (int i = 0; i < job.n; ++i)
    f[static_cast<std::size_t>(i)] = 2 * graph.unknown(i) + expm1(graph.unknown(i)) +
                                     tanh(graph.unknown((i + 1) % job.n)) + graph.parameter(i);
  job.functor = tape::record(graph, f, job.n);
  job.parameter_count = job.n;
  job.params = std::exchange(job.q, {});
  job.m.clear();
}

void share_matrix(Job& job) { job.m.resize(job.m.size() / job.count); }

// The first problem has F_0 = -1 whatever x is, and the last has a NaN.
void spoil(Job& job) {
  std::fill_n(job.m.begin(), job.n, 0);
  job.q.front() = -1;
  job.q.back() = NAN;
}

struct SelfTest {
  const char* workload;
  const char* variant = "";
  void (*change)(Job&) = nullptr;
  bool unique = true;  // x
  bool use_float = false;
  const char* method = "auto";
};

// Together they reach every size of the fused kernels, and the staged engine's dense libraries.
constexpr SelfTest kSelfTests[] = {
    {"spd-4"},
    {"spd-8"},
    {"box-16"},
    {"spd-30"},
    {"spd-40"},
    {"ill-12"},
    {.workload = "contact-8", .unique = false},
    {.workload = "nonsym-15", .unique = false},
    {"spd-6", "one M", share_matrix},
    {"spd-3", "bad data", spoil},
    {.workload = "spd-6", .variant = "lemke", .method = "lemke"},
    {.workload = "kojima-shindo", .unique = false},
    {"cournot-10"},
    {"taji-6"},
    {"spd-5", "traced", make_traced},
    {"friction-1"},
    {.workload = "friction-4", .unique = false},
    {.workload = "box-7", .variant = "float", .use_float = true},
    {.workload = "friction-1", .variant = "float", .use_float = true}};

double evaluations_of(const Result& result) {
  double sum = 0;
  for (const Outcome& outcome : result.outcomes) sum += outcome.evaluations;
  return sum;
}

// Empty if it agrees with the reference.
std::string disagreement(const SelfTest& test, const Job& job, const RunSettings& settings,
                         Result& result, const Result& reference) {
  const JobChecker checker(job, settings);
  const double near = test.use_float ? 1e-2 : 1e-4;  // the tolerance, times the condition
  std::size_t other_statuses = 0;
  for (std::size_t problem = 0; problem < job.count; ++problem) {
    const std::string which = "problem " + std::to_string(problem);
    const Status status = result.outcomes[problem].status,
                 wanted = reference.outcomes[problem].status;
    if (status == Status::solved && !checker.check_point(problem, result.x).holds())
      return which + " is called solved, and is not";
    // Engines round differently, so a rare hard problem may go either way.
    if (status != wanted && ++other_statuses > job.count / 1000)
      return which + " is " + std::string(to_string(status)) + ", not " +
             std::string(to_string(wanted));
    const auto is_near = [&](double a, double b) {
      return std::abs(a - b) <= near * (1 + std::abs(b));
    };
    if (test.unique && status == Status::solved && wanted == status &&
        !std::ranges::equal(result.x_of(problem), reference.x_of(problem), is_near))
      return which + " has another x";
  }
  // The ladder makes up for a wrong kernel, and then only the work shows it.
  if (const double ratio = evaluations_of(result) / evaluations_of(reference); ratio > 1.5)
    return "it takes " + std::to_string(std::lround(100 * ratio)) +
           "% of the reference's evaluations";
  return "";
}

std::vector<Engine> engines_to_test(Engine named, const GpuLoader& load_gpu) {
  if (named != Engine::automatic) return {named};
  try {
    if (!load_gpu()->info().devices.empty()) return {Engine::cpu, Engine::gpu, Engine::gpu_fused};
  } catch (const detail::GpuUnavailable&) {  // NOLINT(bugprone-empty-catch): print_info says why
  }
  return {Engine::cpu};
}

Job job_of(const SelfTest& test, bool quick) {
  // Enough to fill a large GPU, in at most 32 MB.
  const auto n = static_cast<std::size_t>(workloads::make_workload(test.workload, 1, 1).n);
  const std::size_t count =
      quick ? (n > 16 ? 3 : 12) : std::min<std::size_t>(32768, (1U << 22U) / (n * n));
  Job job = workloads::make_workload(test.workload, count, 1);
  if (test.change != nullptr) test.change(job);
  return job;
}

}  // namespace

int selftest_command(Engine engine, bool quick, const Surroundings& surroundings) {
  std::ostream& out = surroundings.out;
  out << "slackness " SLACKNESS_VERSION "\n";
  print_info(out, surroundings.load_gpu);
  const std::vector<Engine> engines = engines_to_test(engine, surroundings.load_gpu);
  out << "\nMicroseconds for each problem, from host arrays and back"
      << (quick ? ", in batches too small to show speed" : "") << ":\n"
      << std::left << std::setw(20) << "kind" << std::right << std::setw(9) << "problems"
      << std::setw(12) << "reference";
  for (const Engine each : engines) out << std::setw(12) << to_string(each);
  out << '\n' << std::fixed << std::setprecision(3);

  std::set<std::string> failures;
  for (const SelfTest& test : kSelfTests) {
    const Job job = job_of(test, quick);
    const std::string name =
        test.workload + std::string(*test.variant != 0 ? ", " : "") + test.variant;
    const auto print_time = [&](const Result& result) {
      out << std::setw(12) << 1e6 * result.seconds / static_cast<double>(job.count) << std::flush;
    };
    RunSettings settings{.options = {.method = test.method, .engine = Engine::reference},
                         .use_float = test.use_float,
                         .load_gpu = surroundings.load_gpu};
    const Result reference = run(job, settings);
    out << std::left << std::setw(20) << name << std::right << std::setw(9) << job.count;
    print_time(reference);
    settings.repeat = quick ? 1 : 3;
    // A wrong kernel must not keep a problem climbing for long.
    settings.options.max_iterations =
        20 + 2 * std::ranges::max(reference.outcomes, {}, &Outcome::iterations).iterations;
    for (const Engine each : engines) {
      settings.options.engine = each;
      std::string failure;
      try {
        Result result = run(job, settings);
        failure = disagreement(test, job, settings, result, reference);
        if (failure.empty()) print_time(result);
        if (!failure.empty()) failure.insert(0, name + ": ");
      } catch (const std::runtime_error& error) {
        failure = error.what();
      }
      if (failure.empty()) continue;
      out << std::setw(12) << "FAILED";
      failures.insert(std::string(to_string(each)) + ": " + failure);
    }
    out << '\n';
  }
  out << '\n';
  for (const std::string& failure : failures) out << failure << '\n';
  out << (failures.empty() ? "All agree with the reference.\n" : "The self-test FAILED.\n");
  return failures.empty() ? 0 : 1;
}

}  // namespace slackness::tools
