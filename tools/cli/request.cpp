#include "tools/cli/request.hpp"

#include <algorithm>
#include <sstream>
#include <utility>

namespace slackness::tools {
namespace {

namespace fs = std::filesystem;

void adopt_options(const SavedProblem& saved, Request& request) {
  const auto adopt = [&](const char* flag, auto member) {
    if (!request.given.contains(flag)) request.settings.options.*member = saved.options.*member;
  };
  if (!request.given.contains("--method")) {
    adopt("--least-norm", &Options::least_norm);
    request.settings.options.settings.insert(saved.options.settings.begin(),
                                             saved.options.settings.end());
  }
  adopt("--method", &Options::method);
  adopt("--engine", &Options::engine);
  adopt("--instruction-set", &Options::instruction_set);
  adopt("--tolerance", &Options::tolerance);
  adopt("--relative-tolerance", &Options::relative_tolerance);
  adopt("--max-iterations", &Options::max_iterations);
  if (!request.given.contains("--precision")) request.settings.use_float = saved.single_precision;
}

io::Input read_inputs(const std::vector<std::string>& paths, io::TripletRows rows) {
  if (paths.size() == 1) return io::read_input(paths.front(), rows);
  io::Input all;
  for (const std::string& path : paths) {
    if (io::read_input(path).models != std::vector<fs::path>{path})
      throw io::FileError(path, "only .nl files can be given several at a time");
    all.models.emplace_back(path);
  }
  all.files = all.models;
  return all;
}

}  // namespace

Source open_source(Request& request, std::ostream& warnings) {
  if (request.inputs.empty() && !request.model)
    throw std::invalid_argument("there is nothing to solve; give INPUT, or --model");
  const models::BuiltIn* const model =
      request.model ? &models::built_in_model(*request.model) : nullptr;
  io::Input input = read_inputs(request.inputs, request.fclib_rows);
  if (request.starts) io::read_points(*request.starts, input);
  const auto warn = [&](const std::vector<std::string>& all) {
    for (const std::string& warning : all) warnings << "slackness: " << warning << '\n';
  };
  warn(std::exchange(input.warnings, {}));
  if (input.saved) adopt_options(*input.saved, request);
  request.files = input.files;
  Source source(std::move(input), model, request.settings.options);
  if (request.vary_fixed) source.vary_fixed();
  if (request.law) source.choose_law(*request.law);
  warn(source.warnings());
  return source;
}

std::string fingerprint(const Request& request, const Source& source) {
  const Options& options = request.settings.options;
  std::ostringstream all;
  all << std::hexfloat << SLACKNESS_VERSION << ' ' << source.count << ' ' << source.width() << ' '
      << request.model.value_or("") << ' ' << options.method << ' ' << to_string(options.engine)
      << ' ' << to_string(options.instruction_set) << ' ' << request.settings.use_float << ' '
      << options.tolerance.value_or(-1) << ' ' << options.relative_tolerance << ' '
      << options.max_iterations.value_or(-1) << ' ' << options.least_norm;
  if (request.fclib_rows == io::TripletRows::in_i) all << " rows in i";
  if (request.vary_fixed) all << " vary fixed";
  if (source.law != FrictionLaw::coulomb) all << ' ' << to_string(source.law);
  for (const auto& [key, value] : options.settings) all << ' ' << key << '=' << value;
  for (const fs::path& file : request.files) {
    std::error_code ignored;  // a pipe has neither
    all << ' ' << file.filename() << ' ' << fs::file_size(file, ignored) << ' '
        << fs::last_write_time(file, ignored).time_since_epoch().count();
  }
  return std::to_string(std::hash<std::string>{}(all.str()));
}

void protect_input(const Request& request, const fs::path& output) {
  std::error_code ignored;
  if (std::ranges::any_of(request.files, [&](const fs::path& file) {
        return fs::equivalent(file, output, ignored);
      }))
    throw io::FileError(output, "is part of the input, and would be lost; name another output");
}

}  // namespace slackness::tools
