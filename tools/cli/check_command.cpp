#include "tools/cli/check_command.hpp"

#include <cmath>

#include "tools/cli/results.hpp"
#include "tools/cli/solve_command.hpp"

namespace slackness::tools {
namespace {

// The solutions are read in the place of x0, and messages should not call them that.
Source open_with_solutions(Request& request, std::ostream& warnings) {
  try {
    return open_source(request, warnings);
  } catch (const std::invalid_argument& error) {
    std::string message = error.what();
    if (const std::size_t at = message.find("x0 has"); at != std::string::npos)
      message.replace(at, 2, *request.starts);
    throw std::invalid_argument(message);
  }
}

// Each of an .nl file's variables must be what the unknowns make it, and its side conditions hold.
void add_auxiliaries(const Source& source, std::size_t problem, std::span<const double> unknowns,
                     Verdict& verdict, std::size_t& variable) {
  const std::vector<double> given = source.given_point(problem);
  std::vector<double> implied(given.size());
  source.ampl()->to_variables(problem, unknowns, implied);
  variable = source.ampl()->variable_of(variable);
  for (std::size_t j = 0; j < given.size(); ++j) {
    const double gap = std::isfinite(given[j]) ? std::abs(given[j] - implied[j]) : HUGE_VAL;
    if (gap <= verdict.point.residual) continue;
    verdict.point.residual = gap;
    variable = j;
  }
  verdict.point.residual =
      std::max(verdict.point.residual, source.ampl()->worst_side(problem, unknowns).residual);
}

}  // namespace

int check_command(Request request, const Surroundings& surroundings) {
  if (!surroundings.ranks->leads()) return 0;
  const Source source = open_with_solutions(request, surroundings.errors);
  const std::size_t chunk = choose_chunk(request, source, 1);
  const auto n = static_cast<std::size_t>(source.n);
  Findings findings{.problems = source.count};
  Job job;
  for (std::size_t first = 0; first < source.count; first += chunk) {
    source.load(first, std::min(chunk, source.count - first), job);
    const JobChecker checker(job, request.settings);
    for (std::size_t k = 0; k < job.count; ++k) {
      Verdict verdict = checker.check_point(k, job.x0);
      auto variable = static_cast<std::size_t>(verdict.point.worst_row);
      if (source.ampl() != nullptr)
        add_auxiliaries(source, first + k, std::span(job.x0).subspan(k * n, n), verdict, variable);
      findings.solved += verdict.holds() ? 1 : 0;
      findings.out_of_bounds += verdict.point.within_bounds ? 0 : 1;
      if (!verdict.holds() && !findings.first_failure) findings.first_failure = first + k;
      if (verdict.point.residual <= findings.worst_residual) continue;
      findings.worst_residual = verdict.point.residual;
      findings.worst_problem = first + k;
      findings.worst_variable = source.variable_name(variable);
    }
  }
  print_findings(surroundings.out, findings, request.json);
  return findings.first_failure ? kSomeUnsolved : 0;
}

}  // namespace slackness::tools
