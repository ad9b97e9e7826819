#include "tools/cli/command_line.hpp"

#include <CLI/CLI.hpp>
#include <optional>

#include "tools/cli/ampl_command.hpp"
#include "tools/cli/check_command.hpp"
#include "tools/cli/listings.hpp"
#include "tools/cli/selftest_command.hpp"
#include "tools/cli/solve_command.hpp"

namespace slackness::tools {
namespace {

template <class Target, class Enum = Target>
void add_choice(CLI::App& app, const char* flag, Target& target,
                const std::vector<std::type_identity_t<Enum>>& choices, const char* help) {
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const Enum choice : choices) names.emplace_back(to_string(choice));
  const auto store = [&target, choices](const std::string& name) {
    for (const Enum choice : choices)
      if (to_string(choice) == name) target = choice;
  };
  app.add_option_function<std::string>(flag, store, help)->check(CLI::IsMember(names));
}

// CLI11 would read an empty value as "not given".
template <class T>
CLI::Option* add_optional(CLI::App& app, const char* flag, std::optional<T>& target,
                          const char* help) {
  const auto filled = [](const std::string& text) { return text.empty() ? "is empty" : ""; };
  return app.add_option_function<T>(
                flag, [&target](const T& value) { target = value; }, help)
      ->check(filled);
}

// CLI11 would let a negative number wrap around.
std::string refuse_negative(const std::string& text) {
  return text.starts_with('-') ? "must not be negative" : "";
}

void assign_keys(const std::vector<std::string>& assignments, Options& options) {
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      throw std::invalid_argument("--set takes KEY=VALUE, not '" + assignment + "'");
    options.settings[assignment.substr(0, equals)] = assignment.substr(equals + 1);
  }
}

void declare_shared(CLI::App& app, Request& request) {
  Options& options = request.settings.options;
  add_optional(app, "--model", request.model, "A built-in F; without it, INPUT defines F");
  add_optional(app, "--tolerance", options.tolerance, "On the residual: 1e-8, or 1e-4 in float");
  app.add_option(
      "--relative-tolerance", options.relative_tolerance,
      "Also accept a residual in F's units up to this times max|q_i|, or a nonlinear row's terms");
  app.add_option_function<std::string>(
         "--fclib-rows",
         [&](const std::string& name) {
           request.fclib_rows = name == "p" ? io::TripletRows::in_p : io::TripletRows::in_i;
         },
         "Which array of an FCLIB file's triplets has the rows; p by default")
      ->check(CLI::IsMember({"p", "i"}));
  add_choice<std::optional<FrictionLaw>, FrictionLaw>(
      app, "--friction-law", request.law,
      {FrictionLaw::coulomb, FrictionLaw::convex, FrictionLaw::box},
      "coulomb by default; convex is MuJoCo's cone, and box that of ODE and Bullet");
  app.add_flag("--vary-fixed", request.vary_fixed,
               "Each variable that an .nl file fixes takes its value from the starts");
  app.add_flag("--json", request.json, "Print one JSON object instead of the summary");
}

void declare_engine(CLI::App& app, Engine& engine, const char* help) {
  add_choice(app, "--engine", engine,
             {Engine::automatic, Engine::cpu, Engine::reference, Engine::gpu, Engine::gpu_fused},
             help);
}

void declare_method(CLI::App& app, RunSettings& settings) {
  using Set = InstructionSet;
  Options& options = settings.options;
  app.add_option("--method", options.method, "auto by default; see `slackness methods`");
  app.add_option_function<std::vector<std::string>>(
         "--set", [&](const auto& all) { assign_keys(all, options); },
         "KEY=VALUE for the method; may be repeated")
      ->allow_extra_args(false);
  add_optional(app, "--max-iterations", options.max_iterations, "Per problem");
  app.add_flag("--least-norm", options.least_norm,
               "Find a monotone problem's solution of least norm");
  declare_engine(app, options.engine, "Where to solve");
  add_choice(app, "--instruction-set", options.instruction_set,
             {Set::automatic, Set::sse2, Set::avx2, Set::avx512, Set::neon},
             "For the cpu engine; the widest by default");
  app.add_option("--threads", options.threads, "At most this many; one per core by default");
  app.add_option_function<std::string>(
         "--precision", [&](const std::string& name) { settings.use_float = name == "float"; },
         "double by default")
      ->check(CLI::IsMember({"double", "float"}));
  app.add_option("--repeat", settings.repeat, "Solve this often, and report the fastest")
      ->check(CLI::Range(1, 1000000000));
}

void declare_solve(CLI::App& app, Request& request) {
  app.add_option(
      "INPUT", request.inputs,
      "A folder or .npz file of arrays, .nl files, or a Siconos, FCLIB or saved problem");
  add_optional(app, "--starts", request.starts,
               "A file of starts, or earlier results, in the place of x0");
  declare_shared(app, request);
  declare_method(app, request.settings);
  CLI::Option* const out =
      add_optional(app, "--out", request.out, "Write x.npy and the outcomes to this folder");
  app.add_flag("--resume", request.resume, "Continue an interrupted run into that folder")
      ->needs(out);
  add_optional(app, "--chunk", request.chunk,
               "Problems in memory at once; 64 MB of them by default")
      ->check(refuse_negative)
      ->check(CLI::Range(std::size_t{1}, io::kMostProblems));
  add_optional(app, "--csv", request.csv, "Write the results to this CSV file; - prints them");
  add_optional(app, "--report", request.report, "Write a summary to this HTML file");
  CLI::Option* const trace = add_optional(app, "--trace", request.trace,
                                          "Write each iteration to this CSV file; - prints it");
  app.add_option("--trace-problems", request.traced, "Such as 0,7; the first 16 by default")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(refuse_negative)
      ->needs(trace);
}

void declare_check(CLI::App& app, Request& request) {
  const auto store = [&request](const std::vector<std::string>& files) {
    request.inputs.assign(files.begin(), files.end() - 1);
    request.starts = files.back();
  };
  app.add_option_function<std::vector<std::string>>(
         "FILES", store,
         "INPUT as for solve, then the solution: a .npy, .npz, .csv, .mtx or .sol file, or a "
         "folder of results")
      ->required();
  declare_shared(app, request);
}

int dispatch(CLI::App& app, std::vector<std::string> arguments, const Surroundings& surroundings) {
  std::ostream& out = surroundings.out;
  Request request;
  request.settings.load_gpu = surroundings.load_gpu;
  app.set_version_flag("-v,--version", "slackness " SLACKNESS_VERSION);
  app.footer(
      "For AMPL and Pyomo: slackness STUB -AMPL [KEYWORD=VALUE ...]; -= lists the keywords.");
  app.require_subcommand(0, 1);
  CLI::App* const solving = app.add_subcommand("solve", "Solve a batch");
  declare_solve(*solving, request);
  CLI::App* const checking = app.add_subcommand("check", "Verify solutions from anywhere");
  declare_check(*checking, request);
  CLI::App* const testing = app.add_subcommand(
      "selftest", "Compare this machine's engines with the reference, and time them");
  Engine& tested = request.settings.options.engine;
  declare_engine(*testing, tested, "Only this one, which must be there");
  bool quick = false;
  testing->add_flag("--quick", quick, "A few problems of each kind");
  app.add_subcommand("models", "List the built-in models")->callback([&] { list_models(out); });
  app.add_subcommand("methods", "List the methods and their keys")->callback([&] {
    list_methods(out);
  });
  app.add_subcommand("info", "Show the CPU path and the GPUs")->callback([&] {
    print_info(out, surroundings.load_gpu);
  });

  if (arguments == std::vector<std::string>{"-="}) {
    list_ampl_options(out);
    return 0;
  }
  const bool for_ampl = std::ranges::count(arguments, "-AMPL") > 0;
  if (for_ampl) arguments = translate_ampl_arguments(arguments, request, surroundings.errors);
  std::ranges::reverse(arguments);  // as CLI11 takes them
  app.parse(std::move(arguments));
  if (app.get_subcommands().empty()) {
    surroundings.errors << app.help();
    return kBadInput;
  }
  for (const CLI::Option* option : app.get_subcommands().front()->parse_order())
    request.given.insert(option->get_name());
  if (checking->parsed()) return check_command(std::move(request), surroundings);
  if (testing->parsed()) return selftest_command(tested, quick, surroundings);
  if (!solving->parsed()) return 0;
  return (for_ampl ? ampl_command : solve_command)(std::move(request), surroundings);
}

}  // namespace

int run_command_line(int argc, const char* const* argv, const Surroundings& surroundings) {
  CLI::App app("Solves batches of complementarity problems.", "slackness");
  try {
    const int status = dispatch(app, {argv + std::min(argc, 1), argv + argc}, surroundings);
    if (!surroundings.out.flush()) throw std::runtime_error("the output cannot be written");
    return status;
  } catch (const CLI::Success& request) {
    return app.exit(request, surroundings.out, surroundings.errors);
  } catch (const std::bad_alloc&) {
    surroundings.errors << "slackness: out of memory\n";
  } catch (const std::exception& error) {
    surroundings.errors << "slackness: " << error.what() << '\n';
  }
  return kBadInput;
}

}  // namespace slackness::tools
