#include "tools/cli/ampl_command.hpp"

#include <algorithm>
#include <charconv>
#include <climits>
#include <cmath>
#include <cstdlib>
#include <future>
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
  const char* flag;  // null if there is none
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
    {"cumulative_iteration_limit", "--max-iterations", "PATH's name for max_iterations"},
    {"major_iteration_limit", nullptr, "Newton steps; a linear model counts as one"},
    {"time_limit", nullptr, "in seconds"},
    {"output", nullptr, "yes prints each iteration"},
    {"outlev", nullptr, "so does any number above 0"}};

// These tune PATH's own algorithm or its log.
bool belongs_to_path(std::string_view name) {
  return std::ranges::any_of(std::initializer_list<std::string_view>{"output_",
                                                                     "log",
                                                                     "crash_",
                                                                     "chen_",
                                                                     "factorization_",
                                                                     "interrupt_",
                                                                     "license_",
                                                                     "lcp_",
                                                                     "return_best_point",
                                                                     "statusfile",
                                                                     "optfile",
                                                                     "functimes",
                                                                     "debug",
                                                                     "nms",
                                                                     "lemke_",
                                                                     "minor_",
                                                                     "proximal_",
                                                                     "restart_",
                                                                     "merit_",
                                                                     "gradient_",
                                                                     "preprocess",
                                                                     "timing",
                                                                     "sideineq",
                                                                     "sqwarn"},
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

void read_habit(const std::string& name, const std::string& value, Request& request) {
  const std::string word = io::lower_case(value);
  if (name == "output" && (word == "yes" || word == "true" || word == "no" || word == "false")) {
    request.log = word == "yes" || word == "true";
    return;
  }
  double number = -1;
  const char* const end = value.data() + value.size();
  if (std::from_chars(value.data(), end, number).ptr != end || !(number >= 0))
    throw std::invalid_argument("the option " + name + " cannot be " + io::excerpt(value));
  if (name == "time_limit") request.time_limit = number;
  if (name == "major_iteration_limit") request.major_iteration_limit = number;
  if (name.starts_with("out")) request.log = number > 0;
}

// PATH solves a linear model in one major iteration, however many pivots that takes.
void limit_major_iterations(const Source& source, Request& request) {
  const double limit = request.major_iteration_limit.value_or(HUGE_VAL);
  std::optional<int>& most = request.settings.options.max_iterations;
  if (limit < most.value_or(INT_MAX) && (limit < 1 || !source.ampl()->tape()->affine))
    most = static_cast<int>(limit);
}

// Returns nothing if the time runs out.
std::optional<BatchSummary> solve_in_time(Request request, const Source& source,
                                          const Surroundings& surroundings) {
  constexpr double kForever = 1e8;  // seconds; much more would overflow the clock
  if (request.time_limit.value_or(kForever) >= kForever)
    return solve_all(request, source, surroundings);
  std::atomic<bool> cancel = false;
  request.settings.options.cancel = &cancel;
  auto done =
      std::async(std::launch::async, [&] { return solve_all(request, source, surroundings); });
  if (done.wait_for(std::chrono::duration<double>(*request.time_limit)) !=
      std::future_status::ready)
    cancel = true;
  try {
    return done.get();
  } catch (const std::exception&) {
    if (!cancel) throw;
    return {};
  }
}

// The advice names flags, and here they are keywords.
std::string in_keywords(std::string advice) {
  const auto replace = [&](const std::string& from, const std::string& to) {
    for (std::size_t at = 0; (at = advice.find(from, at)) != std::string::npos; at += to.size())
      advice.replace(at, from.size(), to);
  };
  replace("--method ", "method=");
  replace("--precision ", "precision=");
  replace("an x0", "a start");
  replace("x0", "start");
  for (const Keyword& keyword : kKeywords)
    if (keyword.flag != nullptr) replace(keyword.flag, std::string(keyword.name));
  return advice;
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
  message << '\n'
          << worst_rows(source, problem)
          << in_keywords(advice_on(outcome.status, source, settings));
  if (source.ampl()->names().variables.empty())
    message << "\nfor the model's own names, write .col and .row files: "
               "symbolic_solver_labels=True in Pyomo";
  return message.str();
}

}  // namespace

std::vector<std::string> translate_ampl_arguments(std::span<const std::string> arguments,
                                                  Request& request, std::ostream& warnings) {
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
      if (name == "major_iteration_limit") flags.erase("--max-iterations");
      if (name == "max_iterations") request.major_iteration_limit.reset();
      if (keyword->flag == nullptr)
        read_habit(name, value, request);
      else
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
  const Source source(io::ampl::Models({io::ampl::read_model(model)}), request.settings.options);
  limit_major_iterations(source, request);
  request.files = {model};
  io::OutputFile file(std::filesystem::path(model).replace_extension(".sol"));
  const auto summary = solve_in_time(request, source, {surroundings.out, surroundings.errors});
  constexpr int kOutOfTime = 401;
  const std::string message = summary ? message_on(summary->worst.front(), source, request.settings)
                                      : "slackness " SLACKNESS_VERSION
                                        ": time_limit ran out; these values are the start";
  file.append(io::ampl::format_solution(
      message, source.ampl()->echo(), summary ? summary->worst.front().x : source.given_point(0),
      summary ? result_code(summary->worst.front().outcome.status) : kOutOfTime));
  file.sync();
  file.commit();
  surroundings.out << message << '\n';
  return 0;
}

}  // namespace slackness::tools
