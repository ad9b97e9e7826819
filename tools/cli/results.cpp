#include "tools/cli/results.hpp"

#include <cmath>
#include <iomanip>
#include <nlohmann/json.hpp>
#include <sstream>

#include "tools/io/cells.hpp"
#include "tools/io/text.hpp"

namespace slackness::tools {
namespace {

constexpr std::size_t kLargestPrinted = 50;

const char* precision_of(const RunSettings& settings) {
  return settings.use_float ? "float" : "double";
}

void print_duration(std::ostream& out, double seconds) {
  if (seconds >= 1)
    out << seconds << " s";
  else if (seconds >= 1e-3)
    out << seconds * 1e3 << " ms";
  else
    out << seconds * 1e6 << " µs";
}

void print_point(std::ostream& out, const Source& source, const BatchSummary::Problem& problem,
                 bool in_float) {
  const bool named = source.ampl() != nullptr && !source.ampl()->names().variables.empty();
  out << std::setprecision(in_float ? 7 : 12)
      << (problem.outcome.status == Status::solved ? "x =" : "best x =");
  for (std::size_t j = 0; j < problem.x.size(); ++j) {
    if (named) out << "\n  " << std::left << std::setw(15) << source.variable_name(j);
    out << ' ' << problem.x[j];
  }
  out << '\n';
}

// Names from files need not be UTF-8.
void print_object(std::ostream& out, const nlohmann::ordered_json& object) {
  out << object.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) << '\n';
}

}  // namespace

std::string advice_on(Status status, const Source& source, const RunSettings& settings) {
  const bool automatic = settings.options.method == "auto";
  switch (status) {
    case Status::iteration_limit:
      return std::string("raise --max-iterations, or give a closer x0") +
             (automatic ? "" : ", or try --method auto");
    case Status::stalled:
      if (const auto& keys = settings.options.settings;
          keys.contains("stop") && keys.at("stop") == "paper")
        return "the run ended by its paper's rules, above the tolerance; raise --tolerance";
      return automatic ? "no method found a solution, and there may be none; try another x0"
                       : "this method made no more progress; try --method auto";
    case Status::rounding_floor:
      return std::string("rounding errors exceed the tolerance; ") +
             (settings.use_float ? "use --precision double, " : "rescale the problem, ") +
             "raise --tolerance or set --relative-tolerance";
    case Status::unsolvable:
      return "no x within the bounds gives Mx + q the signs it needs; check M, q and the bounds";
    case Status::invalid_data:
      return std::string("look for NaN in the data, infinity in M or q, ") +
             (source.most_contacts == 0 && !source.is_contact_model ? "" : "a negative mu, ") +
             (source.dofs == 0 ? "" : "an H that is not symmetric and positive definite, ") +
             "or lower > upper";
    case Status::undefined:
      return "F is not finite at any point tried; give an x0 and bounds where it is defined";
    default:
      return "";
  }
}

std::string headline(const Source& source, const BatchSummary& summary) {
  const char* const up_to = source.is_mixed() ? "up to " : "";
  std::ostringstream out;
  out << std::setprecision(3) << "Solved " << summary.report.solved() << " of " << source.count
      << (source.count == 1 ? " problem" : " problems") << " of size " << up_to << source.n;
  if (source.most_contacts > 0)
    out << ", with " << up_to << source.most_contacts
        << (source.most_contacts == 1 ? " contact," : " contacts,");
  print_duration(out << " in ", summary.seconds);
  if (source.count > 1) {
    print_duration(out << " (", summary.seconds / static_cast<double>(source.count));
    out << " each)";
  }
  return out.str();
}

std::string describe_run(const RunSettings& settings, const BatchSummary& summary) {
  return "Method " + settings.options.method + ", engine " +
         std::string(to_string(summary.engine)) + " (" +
         std::string(to_string(summary.instruction_set)) + "), " + precision_of(settings);
}

void print_summary(std::ostream& out, const Source& source, const RunSettings& settings,
                   const BatchSummary& summary) {
  const Report& report = summary.report;
  out << headline(source, summary) << '\n'
      << describe_run(settings, summary) << "\nWorst residual " << std::setprecision(3)
      << report.worst_residual();
  if (!report.all_solved())
    if (const std::string name = worst_variable(source, summary.worst.front()); !name.empty())
      out << ", at " << name
          << (source.count > 1 ? " of problem " + std::to_string(summary.worst.front().index) : "");
  out << '\n';
  if (!report.all_solved()) out << worst_rows(source, summary.worst.front());
  for (const Status status : summary.statuses()) {
    out << std::setw(10) << report.count(status) << ' ' << to_string(status);
    if (status != Status::solved) {
      const std::size_t first = summary.first_with[static_cast<std::size_t>(status)];
      const std::string name = source.problem_name(first);
      if (source.count > 1)
        out << " (first: problem " << first << (name.empty() ? "" : ", ") << name << ')';
      out << ": " << advice_on(status, source, settings);
    }
    out << '\n';
  }
  if (report.problems() == 1 && source.width() <= kLargestPrinted)
    print_point(out, source, summary.worst.front(), settings.use_float);
}

void print_json(std::ostream& out, const Source& source, const RunSettings& settings,
                const BatchSummary& summary) {
  auto statuses = nlohmann::ordered_json::object();
  for (const Status status : summary.statuses())
    statuses[std::string(to_string(status))] = summary.report.count(status);
  print_object(out, {{"problems", source.count},
                     {"size", source.n},
                     {"solved", summary.report.solved()},
                     {"statuses", statuses},
                     {"worst_residual", summary.report.worst_residual()},
                     {"engine", to_string(summary.engine)},
                     {"instruction_set", to_string(summary.instruction_set)},
                     {"method", settings.options.method},
                     {"precision", precision_of(settings)},
                     {"solve_seconds", summary.seconds}});
}

std::string csv_header(const Source& source) {
  std::string line =
      source.count > 0 && !source.problem_name(0).empty() ? "problem,file" : "problem";
  line += ",status,residual,iterations,evaluations";
  for (std::size_t j = 0; j < source.width(); ++j)
    line += ',' + io::text_cell(source.variable_name(j));
  return line + '\n';
}

std::string csv_rows(const Source& source, std::size_t first, const Result& chunk) {
  std::string csv;
  for (std::size_t k = 0; k < chunk.outcomes.size(); ++k) {
    const Outcome& outcome = chunk.outcomes[k];
    const std::string name = source.problem_name(first + k);
    csv += std::to_string(first + k) + ',' + (name.empty() ? "" : io::text_cell(name) + ',') +
           std::string(to_string(outcome.status)) + ',' + io::to_text(outcome.residual) + ',' +
           std::to_string(outcome.iterations) + ',' + std::to_string(outcome.evaluations);
    for (const double value : chunk.x_of(k)) csv += ',' + io::to_text(value);
    csv += '\n';
  }
  return csv;
}

std::string trace_rows(std::size_t problem, const std::vector<TraceEntry>& entries) {
  std::ostringstream csv;
  csv << std::setprecision(10);
  for (const TraceEntry& entry : entries)
    csv << problem << ',' << entry.iteration << ',' << entry.evaluations << ','
        << entry.inner_iterations << ',' << entry.residual << ',' << entry.merit << ','
        << entry.step << ',' << entry.gap << '\n';
  return csv.str();
}

void print_log(std::ostream& out, const std::vector<TraceEntry>& entries) {
  std::ostringstream log;
  log << "iteration  evaluations    residual       merit        step\n" << std::setprecision(3);
  for (const TraceEntry& entry : entries)
    log << std::setw(9) << entry.iteration << std::setw(13) << entry.evaluations << std::setw(12)
        << entry.residual << std::setw(12) << entry.merit << std::setw(12) << entry.step << '\n';
  out << log.str();
}

std::string worst_rows(const Source& source, const BatchSummary::Problem& problem) {
  constexpr std::size_t kShown = 3;
  if (source.ampl() == nullptr || source.ampl()->paths().size() > 1) return "";
  const io::ampl::Models& models = *source.ampl();
  std::vector<double> unknowns(static_cast<std::size_t>(source.n));
  models.to_unknowns(problem.x, unknowns);
  const std::vector faults = models.faults(problem.index, unknowns);
  std::ostringstream lines;
  for (const auto& fault : std::span(faults).first(std::min(kShown, faults.size()))) {
    // Much smaller ones are only rounding.
    if (fault.residual == 0 || fault.residual < 1e-6 * faults.front().residual) break;
    lines << "  row " << models.names().row(fault.row) << std::setprecision(3);
    if (std::isfinite(fault.residual))
      lines << " is off by " << fault.residual;
    else
      lines << " is undefined";
    if (fault.variable < 0)
      lines << "; it complements no variable, so it is checked but not solved for\n";
    else
      lines << ", with " << models.names().variable(fault.variable) << " = " << std::setprecision(6)
            << problem.x[static_cast<std::size_t>(fault.variable)] << '\n';
  }
  return lines.str();
}

void print_findings(std::ostream& out, const Findings& findings, bool json) {
  if (json)
    return print_object(out, {{"problems", findings.problems},
                              {"solved", findings.solved},
                              {"out_of_bounds", findings.out_of_bounds},
                              {"worst_residual", findings.worst_residual},
                              {"worst_problem", findings.worst_problem},
                              {"worst_variable", findings.worst_variable}});
  out << "Verified " << findings.solved << " of " << findings.problems << "\nWorst residual "
      << std::setprecision(3) << findings.worst_residual;
  if (findings.worst_residual > 0)
    out << ", at " << findings.worst_variable << " of problem " << findings.worst_problem;
  out << '\n';
  if (findings.out_of_bounds > 0)
    out << "Outside their bounds or cones: " << findings.out_of_bounds << '\n';
  if (findings.first_failure)
    out << "The first that is no solution: problem " << *findings.first_failure << '\n';
}

}  // namespace slackness::tools
