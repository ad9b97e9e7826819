#include <algorithm>
#include <cmath>

#include "bench/workloads/direct.hpp"
#include "bench/workloads/plain.hpp"
#include "bench/workloads/trial.hpp"
#include "bench/workloads/worlds.hpp"

namespace slackness::workloads {
namespace {

using models::Random, tools::Job;

enum class Harm : std::uint8_t { none, rescaled, pushed, poisoned };

// One problem's values, or those that all share.
std::span<double> part_of(std::vector<double>& values, const Job& job, std::size_t problem) {
  const std::size_t each = values.size() / job.count;
  return std::span(values).subspan(problem * each, each);
}

Harm do_harm(Random& random, Job& job, std::size_t problem, bool shares_matrices) {
  const int draw = random.below(12);
  const Harm harm = draw < 4 ? static_cast<Harm>(draw) : Harm::none;
  const double unit = harm == Harm::rescaled ? random.scales(1, 6)[0] : 1;
  for (const auto array : {&Job::q, &Job::lower, &Job::upper})
    for (double& value : part_of(job.*array, job, problem)) value *= unit;
  for (double& value : part_of(job.q, job, problem))
    value += harm == Harm::pushed ? random.uniform(-0.3, 0.3) : 0;
  if (random.below(2) == 0)
    for (double& value : part_of(job.x0, job, problem)) value = unit * random.uniform(-1, 1);
  if (harm == Harm::poisoned) {
    constexpr std::array kTargets = {&Job::q,          &Job::x0, &Job::lower, &Job::upper, &Job::mu,
                                     &Job::compliance, &Job::m,  &Job::h,     &Job::j};
    const auto target = static_cast<std::size_t>(random.below(shares_matrices ? 6 : 9));
    const std::span<double> values = part_of(job.*kTargets[target], job, problem);
    if (!values.empty())
      values[static_cast<std::size_t>(random.below(static_cast<int>(values.size())))] =
          draw_poison(random);
  }
  return harm;
}

// Rows of H that J does not reach, even through other rows, have no part in J H^-1 J'. The plain
// residual would stumble over a poison in them.
void clear_unreached_masses(Job& job, std::size_t problem) {
  const auto dofs = static_cast<std::size_t>(job.dofs);
  const std::span<double> h = part_of(job.h, job, problem), j = part_of(job.j, job, problem);
  std::vector<bool> reached(dofs);
  for (std::size_t k = 0; k < j.size(); ++k)
    if (j[k] != 0) reached[k % dofs] = true;
  for (std::size_t pass = 0; pass < dofs; ++pass)
    for (std::size_t k = 0; k < h.size(); ++k)
      if (reached[k / dofs] && h[k] != 0) reached[k % dofs] = true;
  for (std::size_t k = 0; k < h.size(); ++k)
    if (!reached[k / dofs]) h[k] = k / dofs == k % dofs ? 1 : 0;
}

double largest_in(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

// How far the plain residual, which is in double, can be off.
double doubt_of(Job& job, std::size_t problem, std::span<const double> x) {
  const auto largest = [&](auto array) { return largest_in(part_of(job.*array, job, problem)); };
  const double gain =
      1 + largest(&Job::m) + std::pow(largest(&Job::j), 2) + largest(&Job::compliance);
  return 1e-15 * job.n * (1 + largest(&Job::mu)) *
         ((largest_in(x) > 0 ? gain * largest_in(x) : 0) + largest(&Job::q));
}

}  // namespace

TrialResult run_world_trial(std::uint64_t seed, std::size_t most) {
  Random random(seed);
  const int rows = 1 + random.below(random.below(4) == 0 ? 90 : 24);
  const WorldRecipe recipe{rows, 1 + random.below(rows + 6),
                           static_cast<FrictionLaw>(random.below(3)), random.below(2) == 0,
                           random.below(2) == 0 ? 0.05 : 0};
  const auto count = static_cast<std::size_t>(random.below(static_cast<int>(most))) + 1;
  Job job = make_worlds(recipe, count, seed);
  if (random.below(3) == 0) job = with_delassus(std::move(job));
  const bool sparse = random.below(4) == 0;
  for (const auto array : {&Job::m, &Job::h, &Job::j})
    for (std::size_t problem = 1; sparse && problem < count; ++problem)
      std::ranges::copy(part_of(job.*array, job, 0), part_of(job.*array, job, problem).begin());
  std::vector<Harm> harms(count);
  for (std::size_t problem = 0; problem < count; ++problem)
    harms[problem] = do_harm(random, job, problem, sparse);

  tools::RunSettings settings;
  settings.options.engine = random.below(16) == 0 ? Engine::reference : Engine::cpu;
  settings.options.threads = 1;
  settings.use_float = random.below(4) == 0;
  if (random.below(8) == 0) settings.options.max_iterations = random.below(6);
  job = in_precision(std::move(job), settings.use_float);
  const tools::Result result = solve_directly(sparse ? with_shared_patterns(job) : job, settings);

  // A compliance makes M definite. Then there is a solution, and under the convex law only one.
  const bool soft = recipe.softness > 0;
  const bool unique = soft && recipe.law == FrictionLaw::convex && !settings.use_float;
  const tools::Result other =
      unique ? solve_directly(job, {.options = {.engine = Engine::reference, .threads = 1}})
             : result;
  const double tolerance =
      settings.use_float ? kDefaultTolerance<float> : kDefaultTolerance<double>;
  TrialResult judged{result.report, ""};
  for (std::size_t problem = 0; problem < count && judged.fault.empty(); ++problem) {
    const Status status = result.outcomes[problem].status;
    const std::span<const double> x = result.x_of(problem);
    const bool poisoned = harms[problem] == Harm::poisoned;
    if (poisoned) clear_unreached_masses(job, problem);
    const char* fault = nullptr;
    if (status == Status::not_run) fault = "has no status";
    if (status == Status::unsolvable && !poisoned &&
        (soft || (harms[problem] != Harm::pushed && !sparse && !settings.use_float)))
      fault = "is falsely called unsolvable";
    if (status == Status::solved &&
        !(Plain(job, problem).residual(x.data()) <= tolerance + doubt_of(job, problem, x)))
      fault = "is falsely called solved";
    if (unique && !poisoned && status == Status::solved &&
        other.outcomes[problem].status == status) {
      ++judged.compared;
      // M is of order 1, so x has the units of q.
      const double unit = std::max(largest_in(x), largest_in(part_of(job.q, job, problem)));
      const auto is_near = [&](double a, double b) { return std::abs(a - b) <= 1e-3 * unit; };
      if (!std::ranges::equal(x, other.x_of(problem), is_near)) fault = "has two solutions";
    }
    if (!std::ranges::all_of(x, [](double value) { return std::isfinite(value); }))
      fault = "has an x that is not finite";
    if (fault != nullptr) judged.fault = "problem " + std::to_string(problem) + ' ' + fault;
  }
  return judged;
}

}  // namespace slackness::workloads
