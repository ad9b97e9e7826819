#include "host/cli/command_line.hpp"

#include <CLI/CLI.hpp>
#include <optional>

#include "host/cli/listings.hpp"
#include "host/cli/results.hpp"
#include "host/io/input.hpp"

namespace slackness::cli {
namespace {

constexpr int kSomeUnsolved = 1;
constexpr int kBadInput = 2;

struct SolveCommand {
  std::optional<std::string> input;
  std::optional<std::string> model;
  std::optional<std::string> out;
  std::optional<std::string> trace;
  std::vector<int> traced;
  std::vector<std::string> assignments;
  std::string precision = "double";
  bool json = false;
  RunSettings settings;
};

template <class Enum>
void add_choice(CLI::App& app, const char* flag, Enum& target, const std::vector<Enum>& choices,
                const char* help) {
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

void declare(CLI::App& app, SolveCommand& command) {
  using Set = InstructionSet;
  Options& options = command.settings.options;
  add_optional(app, "INPUT", command.input,
               "A folder of .npy files, or a Siconos, FCLIB or saved problem file");
  add_optional(app, "--model", command.model, "A built-in F; without it, F = Mx + q from INPUT");
  app.add_option("--method", options.method, "auto by default; see `slackness methods`");
  app.add_option("--set", command.assignments, "KEY=VALUE for the method; may be repeated")
      ->allow_extra_args(false);
  add_choice(app, "--engine", options.engine,
             {Engine::automatic, Engine::cpu, Engine::reference, Engine::gpu, Engine::gpu_fused},
             "Where to solve");
  add_choice(app, "--instruction-set", options.instruction_set,
             {Set::automatic, Set::sse2, Set::avx2, Set::avx512, Set::neon},
             "For the cpu engine; the widest by default");
  app.add_option("--threads", options.threads, "At most this many; one per core by default");
  app.add_option("--precision", command.precision, "double by default")
      ->check(CLI::IsMember({"double", "float"}));
  add_optional(app, "--tolerance", options.tolerance, "On the residual: 1e-8, or 1e-4 in float");
  app.add_option("--relative-tolerance", options.relative_tolerance,
                 "Also accept a residual up to this times max|q_i|");
  add_optional(app, "--max-iterations", options.max_iterations, "Per problem");
  app.add_flag("--least-norm", options.least_norm,
               "Find a monotone problem's solution of least norm");
  CLI::Option* const trace = add_optional(app, "--trace", command.trace,
                                          "Write each iteration to this CSV file; - prints it");
  app.add_option("--trace-problems", command.traced, "Such as 0,7; the first 16 by default")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->needs(trace);
  app.add_option("--repeat", command.settings.repeat, "Solve this often, and report the fastest")
      ->check(CLI::Range(1, 1000000000));
  add_optional(app, "--out", command.out, "Write x.npy and the outcomes to this folder");
  app.add_flag("--json", command.json, "Print one JSON object instead of the summary");
}

// A saved problem's options hold wherever the command line is silent.
void adopt_options(const SavedProblem& saved, const CLI::App& app, SolveCommand& command) {
  const auto adopt = [&](const char* flag, auto member) {
    if (app.count(flag) == 0) command.settings.options.*member = saved.options.*member;
  };
  adopt("--method", &Options::method);
  adopt("--method", &Options::settings);
  adopt("--engine", &Options::engine);
  adopt("--instruction-set", &Options::instruction_set);
  adopt("--tolerance", &Options::tolerance);
  adopt("--relative-tolerance", &Options::relative_tolerance);
  adopt("--max-iterations", &Options::max_iterations);
  if (app.count("--method") == 0) adopt("--least-norm", &Options::least_norm);
  if (app.count("--precision") == 0 && saved.single_precision) command.precision = "float";
}

Job load(const CLI::App& app, SolveCommand& command, std::ostream& errors) {
  if (!command.input && !command.model)
    throw std::invalid_argument("there is nothing to solve; give INPUT, or --model");
  const models::BuiltIn* model = command.model ? &models::built_in_model(*command.model) : nullptr;
  io::Input input = command.input ? io::read_input(*command.input) : io::Input{};
  for (const std::string& file : input.ignored)
    errors << "slackness: ignoring " << file
           << "; the arrays are M, q, lower, upper, x0, params, mu, sizes and contacts\n";
  if (!input.saved) return make_job(std::move(input.arrays), model);
  adopt_options(*input.saved, app, command);
  return replay(*input.saved, model);
}

TraceOptions choose_traced(const SolveCommand& command, const Job& job) {
  constexpr std::size_t kByDefault = 16;
  constexpr int kEntries = 1000000;  // in all
  TraceOptions trace;
  for (const int problem : command.traced) {
    if (problem < 0 || static_cast<std::size_t>(problem) >= job.count)
      throw std::invalid_argument("--trace-problems names problem " + std::to_string(problem) +
                                  ", but the batch has " + std::to_string(job.count) +
                                  ", counted from 0");
    trace.problems.push_back(static_cast<std::size_t>(problem));
  }
  for (std::size_t k = 0; command.traced.empty() && k < std::min(job.count, kByDefault); ++k)
    trace.problems.push_back(k);
  trace.capacity = std::max(kEntries / std::max(static_cast<int>(trace.problems.size()), 1), 100);
  return trace;
}

int solve(const CLI::App& app, SolveCommand& command, std::ostream& out, std::ostream& errors) {
  const Job job = load(app, command, errors);
  RunSettings& settings = command.settings;
  settings.use_float = command.precision == "float";
  for (const std::string& assignment : command.assignments) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      throw std::invalid_argument("--set takes KEY=VALUE, not '" + assignment + "'");
    settings.options.settings[assignment.substr(0, equals)] = assignment.substr(equals + 1);
  }
  std::optional<io::OutputFolder> folder;
  if (command.out) folder.emplace(*command.out);
  if (command.trace) settings.options.trace = choose_traced(command, job);
  std::optional<io::OutputFile> trace_file;
  if (command.trace == "-" && command.json)
    throw std::invalid_argument("--trace - and --json would share the output; name a file");
  if (command.trace && command.trace != "-") trace_file.emplace(*command.trace);

  const Result result = run(job, settings);
  if (folder) write_arrays(*folder, job, result);
  if (trace_file) trace_file->write(trace_csv(result));
  if (folder) folder->commit();
  if (trace_file) trace_file->commit();
  if (command.trace == "-") out << trace_csv(result);
  (command.json ? print_json : print_summary)(out, job, settings, result);
  return result.report.all_solved() ? 0 : kSomeUnsolved;
}

}  // namespace

int run_command_line(int argc, const char* const* argv, std::ostream& out, std::ostream& errors,
                     GpuLoader load_gpu) {
  CLI::App app("Solves batches of complementarity problems.", "slackness");
  try {
    app.set_version_flag("--version", "slackness " SLACKNESS_VERSION);
    app.require_subcommand(0, 1);
    SolveCommand command;
    command.settings.load_gpu = load_gpu;
    CLI::App* const solving = app.add_subcommand("solve", "Solve a batch");
    declare(*solving, command);
    app.add_subcommand("models", "List the built-in models")->callback([&] { list_models(out); });
    app.add_subcommand("methods", "List the methods and their keys")->callback([&] {
      list_methods(out);
    });
    app.add_subcommand("info", "Show the CPU path and the GPUs")->callback([&] {
      print_info(out, load_gpu);
    });
    app.parse(argc, argv);
    if (app.get_subcommands().empty()) {
      errors << app.help();
      return kBadInput;
    }
    return solving->parsed() ? solve(*solving, command, out, errors) : 0;
  } catch (const CLI::Success& request) {
    return app.exit(request, out, errors);
  } catch (const std::bad_alloc&) {
    errors << "slackness: out of memory\n";
  } catch (const std::exception& error) {
    errors << "slackness: " << error.what() << '\n';
  }
  return kBadInput;
}

}  // namespace slackness::cli
