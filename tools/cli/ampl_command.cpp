#include "tools/cli/ampl_command.hpp"

#include <algorithm>
#include <cstdlib>
#include <iomanip>
#include <sstream>

#include "tools/cli/results.hpp"
#include "tools/cli/solve_command.hpp"
#include "tools/io/ampl/solution.hpp"
#include "tools/io/output.hpp"
#include "tools/io/text.hpp"

namespace slackness::tools {
namespace {

struct Keyword {
  std::string_view name;
  const char* flag;
  const char* meaning;
};

constexpr Keyword kKeywords[] = {
    {"tolerance", "--tolerance", "on the residual; 1e-8 by default"},
    {"relative_tolerance", "--relative-tolerance", "times max|q_i|, or a nonlinear row's terms"},
    {"max_iterations", "--max-iterations", "steps and pivots"},
    {"method", "--method", "see `slackness methods`"},
    {"set", "--set", "a key of the method, as in set=omega=1.2"},
    {"least_norm", "--least-norm", "1 finds a monotone model's solution of least norm"},
    {"engine", "--engine", "auto, cpu, reference, gpu or gpu-fused"},
    {"threads", "--threads", "at most this many"},
    {"precision", "--precision", "double or float"},
    {"trace", "--trace", "a CSV file for the iterates"},
    {"convergence_tolerance", "--tolerance", "PATH's name for tolerance"},
    {"major_iteration_limit", "--max-iterations", "PATH's name for max_iterations"},
    {"cumulative_iteration_limit", "--max-iterations", "the same"}};

// These tune PATH's own algorithm or its log.
bool belongs_to_path(std::string_view name) {
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{
          "output", "outlev", "log", "crash_", "nms", "lemke_", "minor_", "proximal_", "restart_",
          "merit_", "gradient_", "preprocess", "time_limit", "timing", "sideineq", "sqwarn"},
      [&](std::string_view start) { return name.starts_with(start); });
}

// Blanks and the first '=' separate a keyword from its value, and quotes hold a value together.
std::vector<std::pair<std::string, std::string>> split_options(std::string_view text) {
  const auto take = [&](std::string_view before, std::string_view after) {
    text.remove_prefix(std::min(text.find_first_not_of(before), text.size()));
    const bool quoted = text.starts_with('"') || text.starts_with('\'');
    const std::size_t end =
        std::min(quoted ? text.find(text[0], 1) : text.find_first_of(after), text.size());
    const std::string_view word = text.substr(0, end).substr(quoted ? 1 : 0);
    text.remove_prefix(std::min(end + (quoted ? 1 : 0), text.size()));
    return std::string(word);
  };
  std::vector<std::pair<std::string, std::string>> options;
  while (!io::trim(text, " \t\n=").empty())
    options.push_back({io::lower_case(take(" \t\n=", " \t\n=")), take(" \t\n=", " \t\n")});
  return options;
}

int result_code(Status status) {
  switch (status) {
    case Status::solved:
      return 0;
    case Status::unsolvable:
      return 200;
    case Status::iteration_limit:
      return 400;
    default:
      return 500 + static_cast<int>(status);
  }
}

std::string message_on(const BatchSummary::Problem& problem, const Source& source,
                       const RunSettings& settings) {
  const Outcome& outcome = problem.outcome;
  std::ostringstream message;
  message << std::setprecision(3) << "slackness " SLACKNESS_VERSION ": "
          << to_string(outcome.status) << " after " << outcome.iterations
          << " iterations, with the residual " << outcome.residual;
  if (outcome.status == Status::solved) return message.str();
  if (const std::string name = worst_variable(source, problem); !name.empty())
    message << " at " << name;
  message << '\n' << advice_on(outcome.status, source, settings);
  return message.str();
}

}  // namespace

std::vector<std::string> translate_ampl_arguments(std::span<const std::string> arguments,
                                                  std::ostream& warnings) {
  const std::string& stub = arguments.front();
  if (stub == "-AMPL") throw std::invalid_argument("the model's name comes before -AMPL");
  const char* const from_environment = std::getenv("slackness_options");
  auto options = split_options(from_environment == nullptr ? "" : from_environment);
  for (const std::string& argument : arguments.subspan(1)) {
    const std::size_t equals = argument.find('=');
    if (argument == "-AMPL") continue;
    if (equals == std::string::npos)
      throw std::invalid_argument("after -AMPL come KEYWORD=VALUE pairs, not " +
                                  io::excerpt(argument));
    options.emplace_back(io::lower_case(argument.substr(0, equals)),
                         io::trim(std::string_view(argument).substr(equals + 1), "\""));
  }

  std::map<std::string, std::string> flags;  // the last value counts
  std::vector<std::string> translated{"solve"};
  for (const auto& [name, value] : options) {
    const Keyword* const keyword = std::ranges::find(kKeywords, name, &Keyword::name);
    if (keyword != std::end(kKeywords)) {
      if (value.empty()) throw std::invalid_argument("the option " + name + " has no value");
      flags[name == "set" ? value.substr(0, value.find('=')) : keyword->flag] =
          keyword->flag + ('=' + value);
    } else if (belongs_to_path(name)) {
      warnings << "slackness: ignoring PATH's option " << io::excerpt(name) << '\n';
    } else if (name != "solver" && name != "wantsol") {
      throw std::invalid_argument("there is no option " + io::excerpt(name) +
                                  "; `slackness -=` lists them");
    }
  }
  for (const auto& [key, flag] : flags) translated.push_back(flag);
  translated.insert(translated.end(), {"--", stub.ends_with(".nl") ? stub : stub + ".nl"});
  return translated;
}

void list_ampl_options(std::ostream& out) {
  for (const Keyword& keyword : kKeywords)
    out << std::left << std::setw(28) << keyword.name << keyword.meaning << '\n';
}

int ampl_command(Request request, const Surroundings& surroundings) {
  if (!surroundings.ranks->leads()) return 0;
  const std::filesystem::path model = request.inputs.front();
  const Source source(io::ampl::Models({io::ampl::read_model(model)}));
  request.files = {model};
  io::OutputFile file(std::filesystem::path(model).replace_extension(".sol"));
  const BatchSummary summary = solve_all(request, source, {surroundings.out, surroundings.errors});
  const BatchSummary::Problem& problem = summary.worst.front();
  const std::string message = message_on(problem, source, request.settings);
  file.append(io::ampl::format_solution(message, source.ampl()->echo(), problem.x,
                                        result_code(problem.outcome.status)));
  file.sync();
  file.commit();
  surroundings.out << message << '\n';
  return 0;
}

}  // namespace slackness::tools
