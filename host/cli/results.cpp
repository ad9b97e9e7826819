#include "host/cli/results.hpp"

#include <algorithm>
#include <cstdint>
#include <iomanip>
#include <nlohmann/json.hpp>
#include <sstream>

#include "host/io/npy.hpp"

namespace slackness::cli {
namespace {

constexpr int kLargestPrinted = 50;

const char* precision_of(const RunSettings& settings) {
  return settings.use_float ? "float" : "double";
}

std::vector<Status> statuses_in(const Report& report) {
  std::vector<Status> present;
  for (int code = 0; code < kStatusCount; ++code)
    if (report.count(static_cast<Status>(code)) > 0) present.push_back(static_cast<Status>(code));
  return present;
}

std::string advice_on(Status status, const Job& job, const RunSettings& settings) {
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
             (job.q.empty() ? "or raise --tolerance"
                            : "raise --tolerance or set --relative-tolerance");
    case Status::unsolvable:
      return "no x within the bounds gives Mx + q the signs it needs; check M, q and the bounds";
    case Status::invalid_data:
      return std::string("look for NaN in the data, infinity in M or q, ") +
             (job.mu.empty() ? "" : "a negative mu, ") + "or lower > upper";
    case Status::undefined:
      return "F is not finite at any point tried; give an x0 and bounds where it is defined";
    default:
      return "";
  }
}

void print_duration(std::ostream& out, double seconds) {
  if (seconds >= 1)
    out << seconds << " s";
  else if (seconds >= 1e-3)
    out << seconds * 1e3 << " ms";
  else
    out << seconds * 1e6 << " µs";
}

template <class Number>
void add_array(io::OutputFolder& folder, const std::string& name, const char* type,
               const io::Shape& shape, const std::vector<Number>& values) {
  folder.add(name + ".npy", io::npy_header(type, shape),
             {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Number)});
}

}  // namespace

void print_summary(std::ostream& out, const Job& job, const RunSettings& settings,
                   const Result& result) {
  const Report& report = result.report;
  out << std::setprecision(3) << "Solved " << report.solved() << " of " << job.count
      << (job.count == 1 ? " problem" : " problems") << " of size "
      << (job.sizes.empty() ? "" : "up to ") << job.n;
  if (job.most_contacts > 0)
    out << ", with " << (job.sizes.empty() && job.contacts.empty() ? "" : "up to ")
        << job.most_contacts << (job.most_contacts == 1 ? " contact," : " contacts,");
  out << " in ";
  print_duration(out, result.seconds);
  if (job.count > 1) {
    print_duration(out << " (", result.seconds / static_cast<double>(job.count));
    out << " each)";
  }
  out << "\nMethod " << settings.options.method << ", engine " << to_string(result.engine) << " ("
      << to_string(result.instruction_set) << "), " << precision_of(settings) << "\nWorst residual "
      << report.worst_residual() << '\n';
  for (const Status status : statuses_in(report)) {
    out << std::setw(10) << report.count(status) << ' ' << to_string(status);
    if (status != Status::solved) {
      const auto first = std::ranges::find(result.outcomes, status, &Outcome::status);
      if (job.count > 1) out << " (first: problem " << first - result.outcomes.begin() << ')';
      out << ": " << advice_on(status, job, settings);
    }
    out << '\n';
  }
  if (job.count == 1 && job.n <= kLargestPrinted) {
    out << std::setprecision(settings.use_float ? 7 : 12)
        << (report.all_solved() ? "x =" : "best x =");
    for (const double value : result.x) out << ' ' << value;
    out << '\n';
  }
}

void print_json(std::ostream& out, const Job& job, const RunSettings& settings,
                const Result& result) {
  auto statuses = nlohmann::ordered_json::object();
  for (const Status status : statuses_in(result.report))
    statuses[std::string(to_string(status))] = result.report.count(status);
  const nlohmann::ordered_json object{{"problems", job.count},
                                      {"size", job.n},
                                      {"solved", result.report.solved()},
                                      {"statuses", statuses},
                                      {"worst_residual", result.report.worst_residual()},
                                      {"engine", to_string(result.engine)},
                                      {"instruction_set", to_string(result.instruction_set)},
                                      {"method", settings.options.method},
                                      {"precision", precision_of(settings)},
                                      {"solve_seconds", result.seconds}};
  out << object.dump() << '\n';
}

void write_arrays(io::OutputFolder& folder, const Job& job, const Result& result) {
  const auto add_column = [&](const char* name, const char* type, auto pick) {
    std::vector<decltype(pick(Outcome{}))> column(job.count);
    std::ranges::transform(result.outcomes, column.begin(), pick);
    add_array(folder, name, type, {job.count}, column);
  };
  add_array(folder, "x", "<f8", {job.count, static_cast<std::size_t>(job.n)}, result.x);
  add_column("solved", "|b1", [](const Outcome& o) {
    return static_cast<std::uint8_t>(o.status == Status::solved);
  });
  add_column("status", "|u1", [](const Outcome& o) { return o.status; });
  add_column("residual", "<f8", [](const Outcome& o) { return o.residual; });
  add_column("iterations", "<i4", [](const Outcome& o) { return o.iterations; });
  add_column("evaluations", "<i4", [](const Outcome& o) { return o.evaluations; });
}

std::string trace_csv(const Result& result) {
  std::ostringstream csv;
  csv << std::setprecision(10)
      << "problem,iteration,evaluations,inner_iterations,residual,merit,step,gap\n";
  for (const auto& [problem, entries] : result.traces)
    for (const TraceEntry& entry : entries)
      csv << problem << ',' << entry.iteration << ',' << entry.evaluations << ','
          << entry.inner_iterations << ',' << entry.residual << ',' << entry.merit << ','
          << entry.step << ',' << entry.gap << '\n';
  return csv.str();
}

}  // namespace slackness::cli
