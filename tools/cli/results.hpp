// Results as text: a summary for people, JSON and CSV.
#pragma once

#include <optional>
#include <ostream>
#include <string>

#include "tools/cli/summary.hpp"

namespace slackness::tools {

std::string headline(const Source& source, const BatchSummary& summary);
std::string describe_run(const RunSettings& settings, const BatchSummary& summary);
std::string advice_on(Status status, const Source& source, const RunSettings& settings);

void print_summary(std::ostream& out, const Source& source, const RunSettings& settings,
                   const BatchSummary& summary);
void print_json(std::ostream& out, const Source& source, const RunSettings& settings,
                const BatchSummary& summary);

std::string csv_header(const Source& source);
std::string csv_rows(const Source& source, std::size_t first, const Result& chunk);

inline constexpr std::string_view kTraceHeader =
    "problem,iteration,evaluations,inner_iterations,residual,merit,step,gap\n";
std::string trace_rows(std::size_t problem, const std::vector<TraceEntry>& entries);

// Of `slackness check`.
struct Findings {
  std::size_t problems = 0;
  std::size_t solved = 0;
  std::size_t out_of_bounds = 0;
  std::optional<std::size_t> first_failure{};
  double worst_residual = 0;
  std::size_t worst_problem = 0;
  std::string worst_variable{};
};

void print_findings(std::ostream& out, const Findings& findings, bool json);

void print_log(std::ostream& out, const std::vector<TraceEntry>& entries);

// Lines that name the worst rows of a problem from a single .nl file, and else nothing.
std::string worst_rows(const Source& source, const BatchSummary::Problem& problem);

}  // namespace slackness::tools
