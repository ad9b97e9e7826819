#include "tools/cli/summary.hpp"

#include <algorithm>
#include <cmath>

#include "slackness/check.hpp"

namespace slackness::tools {
namespace {

bool is_worse(const Outcome& a, const Outcome& b) {
  return std::pair(a.status != Status::solved, a.residual) >
         std::pair(b.status != Status::solved, b.residual);
}

int decade_of(double residual) {
  if (!std::isfinite(residual)) return BatchSummary::kInfinite;
  return residual > 0 ? static_cast<int>(std::floor(std::log10(residual))) : BatchSummary::kZero;
}

}  // namespace

void BatchSummary::add(const Result& chunk) {
  if (engine == Engine::automatic) {
    engine = chunk.engine;
    instruction_set = chunk.instruction_set;
  }
  for (std::size_t k = 0; k < chunk.outcomes.size(); ++k) {
    const Outcome& outcome = chunk.outcomes[k];
    const std::size_t index = report.problems();
    if (report.count(outcome.status) == 0)
      first_with[static_cast<std::size_t>(outcome.status)] = index;
    report.add(outcome);
    if (counts_histograms) {
      ++residual_decades[decade_of(outcome.residual)];
      ++iterations[outcome.iterations];
    }
    if (worst.size() == kWorstKept && !is_worse(outcome, worst.back().outcome)) continue;
    const std::span x = chunk.x_of(k);
    worst.insert(std::ranges::upper_bound(worst, outcome, is_worse, &Problem::outcome),
                 {index, outcome, {x.begin(), x.end()}});
    if (worst.size() > kWorstKept) worst.pop_back();
  }
}

std::vector<Status> BatchSummary::statuses() const {
  std::vector<Status> present;
  for (int code = 0; code < kStatusCount; ++code)
    if (report.count(static_cast<Status>(code)) > 0) present.push_back(static_cast<Status>(code));
  return present;
}

std::string worst_variable(const Source& source, const BatchSummary::Problem& problem) {
  if (!std::isfinite(problem.outcome.residual) || problem.outcome.residual == 0) return "";
  Job job = source.job(problem.index, 1);
  if (source.ampl() != nullptr)
    source.ampl()->to_unknowns(problem.x, job.x0);
  else
    job.x0 = problem.x;
  const PointCheck point = check(job.model<double>(), job.batch_of(0, job.x0));
  if (source.ampl() != nullptr &&
      source.ampl()->worst_side(problem.index, job.x0).residual > point.residual)
    return "a side condition";
  return source.unknown_name(point.worst_row);
}

}  // namespace slackness::tools
