#include "tools/cli/solve_command.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <thread>

#include "host/engine/backend.hpp"
#include "host/plan/plan.hpp"
#include "tools/cli/outputs.hpp"
#include "tools/cli/progress.hpp"
#include "tools/cli/results.hpp"

namespace slackness::tools {
namespace {

std::size_t cores() { return std::max(std::thread::hardware_concurrency(), 1U); }

// From the solver's unknowns to the variables of the .nl files.
void restore_variables(const Source& source, std::size_t first, const Job& job,
                       const RunSettings& settings, Result& result) {
  const std::size_t width = source.width();
  const auto n = static_cast<std::size_t>(job.n);
  const JobChecker checker(job, settings);
  const double tolerance = host::tolerance_of(!settings.use_float, settings.options).absolute;
  std::vector<double> variables(job.count * width);
  for (std::size_t k = 0; k < job.count; ++k) {
    const std::span unknowns = std::span(result.x).subspan(k * n, n);
    if (source.ampl()->confine(first + k, unknowns) || source.ampl()->has_spare_equations())
      checker.recheck(k, result, Status::stalled);
    Outcome& outcome = result.outcomes[k];
    const double side = source.ampl()->worst_side(first + k, unknowns).residual;
    outcome.residual = std::max(outcome.residual, side);
    if (outcome.status == Status::solved && side > tolerance) outcome.status = Status::stalled;
    source.ampl()->to_variables(first + k, unknowns,
                                std::span(variables).subspan(k * width, width));
  }
  result.x = std::move(variables);
}

// A spare equation follows from the others, as by Walras' law, but only to the sum of their errors.
RunSettings aim_for(const Source& source, RunSettings settings) {
  if (source.ampl() != nullptr && source.ampl()->has_spare_equations())
    settings.options.tolerance =
        1e-3 * host::tolerance_of(!settings.use_float, settings.options).absolute;
  return settings;
}

struct Envelope {
  std::size_t problems, values;
  double seconds;
  Engine engine;
  InstructionSet instruction_set;
};

std::string pack(const Result& result) {
  const Envelope envelope{result.outcomes.size(), result.x.size(), result.seconds, result.engine,
                          result.instruction_set};
  std::string message;
  for (const auto part : std::initializer_list<std::span<const std::byte>>{
           std::as_bytes(std::span(&envelope, 1)), std::as_bytes(std::span(result.x)),
           std::as_bytes(std::span(result.outcomes))})
    message.append(reinterpret_cast<const char*>(part.data()), part.size());
  return message;
}

Result unpack(std::string_view message) {
  const auto take = [&](std::span<std::byte> target) {
    message.remove_prefix(message.copy(reinterpret_cast<char*>(target.data()), target.size()));
  };
  Envelope envelope{};
  take(std::as_writable_bytes(std::span(&envelope, 1)));
  Result result{.x = std::vector<double>(envelope.values),
                .outcomes = std::vector<Outcome>(envelope.problems),
                .report = {},
                .engine = envelope.engine,
                .instruction_set = envelope.instruction_set,
                .seconds = envelope.seconds};
  take(std::as_writable_bytes(std::span(result.x)));
  take(std::as_writable_bytes(std::span(result.outcomes)));
  return result;
}

std::vector<std::size_t> choose_traced(const Request& request, std::size_t count) {
  constexpr std::size_t kByDefault = 16;
  std::vector<std::size_t> problems = request.traced;
  if (problems.empty() && request.trace) problems.resize(std::min(count, kByDefault));
  if (request.traced.empty()) std::iota(problems.begin(), problems.end(), 0);
  std::ranges::sort(problems);
  problems.erase(std::unique(problems.begin(), problems.end()), problems.end());
  if (!problems.empty() && problems.back() >= count)
    throw std::invalid_argument("--trace-problems names problem " +
                                std::to_string(problems.back()) + ", but the batch has " +
                                std::to_string(count) + ", counted from 0");
  return problems;
}

// A problem's result does not depend on its neighbours, so it can be solved again on its own.
std::string trace_again(const std::vector<std::size_t>& problems, const Source& source,
                        RunSettings settings) {
  constexpr std::size_t kEntries = 1000000;  // in all
  std::string csv(kTraceHeader);
  if (problems.empty()) return csv;
  settings.repeat = 1;
  settings.options.trace = {
      {0}, static_cast<int>(std::max<std::size_t>(kEntries / problems.size(), 100))};
  JobSolver solver(source, 1, settings);
  for (const std::size_t problem : problems)
    csv += trace_rows(problem, solver.run(source.job(problem, 1)).traces.at(0));
  return csv;
}

}  // namespace

std::size_t choose_chunk(const Request& request, const Source& source, std::size_t ranks) {
  constexpr std::size_t kValues = std::size_t{1} << 23U;
  const std::size_t share = std::max<std::size_t>((source.count + ranks - 1) / ranks, 1);
  if (request.chunk) return std::min(*request.chunk, share);
  // Problems that share their data take no room, but they still take time.
  const auto side = static_cast<std::size_t>(std::min(source.n, 256));
  std::size_t chunk =
      std::max(kValues / std::max(source.values_per_problem(), side * side), cores());
  if (uses_gpu(request.settings, share, source))
    while (chunk < share && is_worth_a_gpu(request.settings, share, source) &&
           !is_worth_a_gpu(request.settings, chunk, source))
      chunk *= 2;
  return std::min(chunk, share);
}

BatchSummary solve_all(const Request& request, const Source& source,
                       const Surroundings& surroundings) {
  const Ranks& ranks = *surroundings.ranks;
  RunSettings settings = request.settings;
  if (request.log) settings.options.trace.problems = {0};
  if (settings.options.threads == 0 && ranks.on_this_machine() > 1)
    settings.options.threads =
        static_cast<int>(std::max<std::size_t>(cores() / ranks.on_this_machine(), 1));
  const auto agree_on = [&](std::size_t number) {
    return std::stoull(ranks.broadcast(std::to_string(number)));
  };
  const std::size_t chunk = agree_on(choose_chunk(request, source, ranks.size()));
  const std::size_t count = agree_on(source.count);
  const std::size_t width = agree_on(source.width());

  std::optional<JobSolver> solver;
  std::optional<Outputs> outputs;
  std::vector<std::size_t> traced;
  ranks.together([&] {
    if (count != source.count || width != source.width())
      throw std::invalid_argument("the input is not the same on every rank");
    traced = choose_traced(request, count);
    solver.emplace(source, chunk, aim_for(source, settings));
    if (ranks.leads())
      outputs.emplace(request, source, chunk, surroundings.out, surroundings.errors);
  });

  std::size_t done = agree_on(outputs ? outputs->summary().report.problems() : 0);
  ProgressBar bar(surroundings.errors, count, done);
  Job job;
  do {
    if (count > chunk * ranks.size()) bar.show(done);
    const std::size_t first = std::min(done + ranks.rank() * chunk, count);
    std::string message;
    ranks.together([&] {
      source.load(first, std::min(chunk, count - first), job);
      Result result = solver->run(job);
      if (request.log) print_log(surroundings.out, result.traces.at(0));
      if (source.ampl() != nullptr) restore_variables(source, first, job, settings, result);
      message = pack(result);
    });
    const std::vector<std::string> messages = ranks.gather(std::move(message));
    ranks.together([&] {
      double slowest = 0;
      for (const std::string& received : messages) {
        const Result result = unpack(received);
        outputs->add(result);
        slowest = std::max(slowest, result.seconds);
      }
      if (outputs) outputs->end_round(slowest);
    });
    done += chunk * ranks.size();
  } while (done < count);

  if (!outputs) return {};
  solver.reset();
  outputs->commit(trace_again(traced, source, aim_for(source, settings)));
  return outputs->summary();
}

int solve_command(Request request, const Surroundings& surroundings) {
  std::optional<Source> source;
  surroundings.ranks->together([&] { source = open_source(request, surroundings.errors); });
  const BatchSummary summary = solve_all(request, *source, surroundings);
  if (request.json)
    print_json(surroundings.out, *source, request.settings, summary);
  else
    print_summary(
        request.csv == "-" || request.report == "-" ? surroundings.errors : surroundings.out,
        *source, request.settings, summary);
  return summary.report.all_solved() ? 0 : kSomeUnsolved;
}

}  // namespace slackness::tools
