#include "bench/papers/tables.hpp"

#include <cmath>
#include <iomanip>
#include <numeric>
#include <sstream>
#include <stdexcept>

#include "tools/io/file.hpp"
#include "tools/models/families.hpp"

namespace slackness::papers {
namespace {

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::string method_of(const Row& row) {
  static const std::map<std::string, std::string> kNames = {
      {"plain", "peng-descent"},
      {"A", "peng-gradient"},
      {"B", "peng-bfgs"},
      {"3.1", "smoothing-newton"},
      {"4.1", "p-norm-descent"},
      {"1a", "gap-descent"},
      {"1b", "gap-descent-extended"},
      {"2", "gap-newton"},
      {"2-gauss-seidel", "gap-newton"},
      {"newton", "josephy-newton"},
      {"projection", "projection"},
      {"CSOR", "tikhonov-sor"},
      {"MSOR", "tikhonov-msor"},
      {"FP2", "contraction"},
      {"FP1", "averaged-projection"},
      {"FP1-nonlinear", "averaged-projection"},
      {"GN-damped", "gauss-newton"},
      {"GN-modified", "gauss-newton-modified"},
      {"POLY-MSOR", "msor-gauss-newton"},
      {"LEMKE", "lemke"}};
  const std::string& name = kNames.at(row.method);
  // A symmetric M needs no penalty.
  const bool direct = row.problem.starts_with("random_symmetric") && name.starts_with("tikhonov-");
  return direct ? name.substr(name.find('-') + 1) : name;
}

// "solved" needs a residual, and these are what each paper's own rule leads to.
double loose_tolerance(const Row& row) {
  if (row.paper == "chen-gao-pan") return 1e-2;
  return row.method.starts_with("GN") || row.method == "POLY-MSOR" ? 1e-4 : 1.001e-5;
}

Options options_of(const Row& row, std::size_t count) {
  Options options{.method = method_of(row),
                  .settings = {{"stop", "paper"}},
                  .engine = Engine::reference,
                  .tolerance = loose_tolerance(row),
                  .trace = {std::vector<std::size_t>(count), 1}};
  std::iota(options.trace.problems.begin(), options.trace.problems.end(), 0);
  auto& keys = options.settings;
  const auto pass_on = [&](const char* parameter, const char* key) {
    if (const auto value = row.parameter(parameter)) keys[key] = *value;
  };
  if (row.paper == "qi-zhang") {
    keys["alpha"] = keys["beta"] = *row.parameter("alpha=beta");
    if (row.method == "A") keys["angle"] = row.parameter("angle").value_or("0");
  } else if (row.paper != "ma-nie-liang") {
    for (const char* key : {"p", "alpha", "beta", "gamma", "delta", "omega"}) pass_on(key, key);
    pass_on("max_step", "max-step");
  }
  if (row.method == "2-gauss-seidel") keys["subsolver"] = "gauss-seidel";
  if (row.parameter("ties") == "lowest row") keys["ties"] = "lowest-row";
  // The two rows with k = 10110 leave the method to find that itself, as FP2's leave it L.
  if (row.parameter("k") == "0") keys["shift"] = "0";
  if (row.method == "FP1-nonlinear") keys["form"] = "nonlinear";
  if (row.method.starts_with("FP1"))
    keys["point"] = row.quantity == "residual_last" ? "last" : "average";
  if (const auto steps = row.parameter("steps")) {
    keys["stop"] = "limit";
    options.max_iterations = std::stoi(*steps);
  }
  if (const auto tolerance = row.parameter("tol"); tolerance && std::stod(*tolerance) != 1e-6) {
    keys["stop"] = "tolerance";
    options.tolerance = std::stod(*tolerance);
  }
  return options;
}

models::Numbers start_of(const Row& row, const models::BuiltIn& model) {
  // With a bound on the iterates, the start is the feasible point that defines it.
  if (row.method == "FP1-nonlinear" && row.parameter("gamma"))
    return row.problem == "taji10" ? models::Numbers{1, 1, 1, 6, 6, 1, 7, 2, 7, 3}
                                   : models::all(3, 1);
  if (row.start == "solution to 1 decimal") return model.starts.back();
  const std::vector<std::string> words = split(row.start, ' ');
  if (words.front() == "all") return models::all(model.starts.front().size(), std::stod(words[1]));
  models::Numbers start;
  for (const std::string& word : words) start.push_back(std::stod(word));
  return start;
}

tools::Job job_of(const Row& row) {
  const models::BuiltIn& model = models::built_in_model(split(row.problem, '(').front());
  io::Dataset arrays;
  if (const auto rho = row.parameter("rho")) {
    const auto generator = [&](models::Random& random, int n) {
      return models::random_quartic(random, n, std::stod(*rho));
    };
    arrays = models::generate(generator, model.size(), 5, 1);
  }
  const models::Numbers start = start_of(row, model);
  arrays["x0"] = {{start.size()}, start};
  return tools::make_job(arrays, &model);
}

}  // namespace

std::string Row::run() const {
  return paper + table + method + problem + start + parameters +
         (quantity.starts_with("residual") ? quantity : "");
}

std::optional<std::string> Row::parameter(const std::string& key) const {
  for (const std::string& part : split(parameters, ';'))
    if (part.starts_with(key + "=")) return part.substr(key.size() + 1);
  return std::nullopt;
}

std::vector<Row> read_rows(const std::filesystem::path& file) {
  std::vector<Row> rows;
  for (const std::string& line : split(io::read_file(file), '\n')) {
    const std::vector<std::string> cells = split(line, ',');
    if (cells.size() != 10) throw io::FileError(file, "has a line without 10 cells: " + line);
    if (cells[0] == "paper") continue;
    rows.push_back({cells[0], cells[1], cells[2], cells[3], cells[4], cells[5], cells[6], cells[7],
                    cells[8], cells[9]});
  }
  return rows;
}

Run::Run(const Row& row)
    : job(job_of(row)), result(tools::run(job, {options_of(row, job.count)})) {}

double Run::share_solved() const {
  return static_cast<double>(result.report.solved()) / static_cast<double>(job.count);
}

double Run::measure(const std::string& quantity) const {
  if (quantity == "solved") return static_cast<double>(result.report.solved());
  if (quantity == "percent_solved") return 100 * share_solved();
  if (quantity.starts_with("residual")) return result.traces.at(0).back().residual;
  double sum = 0;
  for (std::size_t b = 0; b < job.count; ++b) {
    const Outcome& outcome = result.outcomes[b];
    const TraceEntry& last = result.traces.at(b).back();
    const std::map<std::string, double> values = {{"iterations", outcome.iterations},
                                                  {"mean_iterations", outcome.iterations},
                                                  {"pivots", outcome.iterations},
                                                  {"NF", outcome.evaluations},
                                                  {"f_evaluations", outcome.evaluations},
                                                  {"mean_f_evaluations", outcome.evaluations},
                                                  {"mean_pivots", last.inner_iterations},
                                                  {"merit", last.merit},
                                                  {"gap", last.gap}};
    if (outcome.status == Status::solved) sum += values.at(quantity);
  }
  return sum / static_cast<double>(result.report.solved());
}

std::string Run::text(const std::string& quantity) const {
  // Kojima and Shindo's two solutions have x_3 = 3 and x_3 = 0.
  if (quantity == "solution" && result.report.all_solved()) return result.x[2] > 1 ? "x*" : "x**";
  const double value = quantity == "solution" ? NAN : measure(quantity);
  if (std::isnan(value)) return "fails:" + std::string(to_string(result.outcomes[0].status));
  std::ostringstream text;
  text << std::setprecision(value < 1 ? 4 : 6) << value;
  return text.str();
}

std::optional<bool> matches(const Row& row, const Run& run) {
  if (row.tolerance == "qualitative") return std::nullopt;
  if (row.tolerance == "exact") return run.text(row.quantity) == row.reference;
  const double reference = std::stod(row.reference);
  const double allowed = row.tolerance.starts_with("abs ")
                             ? std::stod(row.tolerance.substr(4))
                             : std::stod(row.tolerance) / 100 * reference;
  return std::abs(run.measure(row.quantity) - reference) <= allowed;
}

}  // namespace slackness::papers
