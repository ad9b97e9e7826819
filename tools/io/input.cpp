#include "tools/io/input.hpp"

#include <algorithm>
#include <cstring>

#include "host/api/saved_format.hpp"
#include "host/system/system.hpp"
#include "tools/io/ampl/solution.hpp"
#include "tools/io/archive.hpp"
#include "tools/io/csv.hpp"
#include "tools/io/fclib.hpp"
#include "tools/io/matlab.hpp"
#include "tools/io/matrix_market.hpp"
#include "tools/io/npy.hpp"
#include "tools/io/scipy_sparse.hpp"
#include "tools/io/siconos.hpp"
#include "tools/io/text.hpp"

namespace slackness::io {
namespace {

namespace fs = std::filesystem;

constexpr const char* kWhatIsRead =
    "the arrays are M, q, lower, upper, x0, params, mu, sizes, contacts, H, J, compliance and "
    "kinds, "
    "as .npy, .npz, .csv or .mtx";

bool is_among(const std::string& name, std::initializer_list<const char*> names) {
  return std::ranges::find(names, name) != names.end();
}

std::string extension_of(const fs::path& path) { return lower_case(path.extension().string()); }
std::string stem_of(const fs::path& path) { return lower_case(trim(path.stem().string())); }

bool holds_an_array(const fs::path& path) {
  return is_among(extension_of(path), {".npy", ".csv", ".tsv", ".txt", ".mtx", ".npz", ".mat"});
}

// Our name for a file's stem or a variable, or nothing.
std::string array_named(const std::string& name) {
  const std::string lower = lower_case(name);
  if (lower == "m") return "M";
  if (name == "H" || name == "J") return name;  // h and j are more likely a step and an index
  return is_among(lower, {"q", "lower", "upper", "x0", "params", "mu", "sizes", "contacts",
                          "compliance", "kinds"})
             ? lower
             : "";
}

// MATLAB has no vectors, so its matrices get their meaning as those of text files do.
void add_matlab_array(const fs::path& path, const std::string& name, Table table, Input& input) {
  if (input.arrays.contains(name) || input.sheets.contains(name))
    throw std::invalid_argument("it holds " + name + " twice");
  if (table.shape.size() == 2)
    input.sheets[name] = {path, {{std::move(table)}}};
  else
    input.arrays[name] = std::move(table);
}

// The variable of that name, or the only one.
void read_matlab_array(const fs::path& path, std::string_view bytes, const std::string& name,
                       Input& input) {
  const Dataset found = parse_matlab(bytes, [&](const std::string& variable, std::size_t count) {
    const std::string ours = variable == "x" ? "x0" : array_named(variable);
    if (count > 1 && ours != name && !ours.empty() && name != "x0")
      throw std::invalid_argument("it also holds " + variable + "; give the file itself as INPUT");
    return count == 1 || ours == name;
  });
  if (found.empty()) throw std::invalid_argument("it has several variables, and none is " + name);
  for (const auto& [variable, table] : found) add_matlab_array(path, name, table, input);
}

Input read_workspace(const fs::path& path, std::string_view bytes) {
  Input input;
  const auto is_ours = [&](const std::string& variable, std::size_t /*count*/) {
    // A workspace often has the number m beside the matrix M.
    const bool ours = variable != "m" && !array_named(variable).empty();
    if (!ours)
      input.warnings.push_back("ignoring " + excerpt(variable) + " in " + printable(path.string()) +
                               "; " + kWhatIsRead);
    return ours;
  };
  for (auto& [variable, table] : parse_matlab(bytes, is_ours))
    add_matlab_array(path, array_named(variable), std::move(table), input);
  return input;
}

// A sparse matrix, or the one array that numpy.savez was given.
void read_archived_array(const fs::path& path, const Bytes& bytes, const std::string& name,
                         Input& input) {
  const std::vector<Member> members = list_archive(path, bytes);
  if (is_scipy_sparse(members))
    input.sheets[name] = {path, {{parse_scipy_sparse(members)}}};
  else if (members.size() == 1)
    input.arrays[name] = view_npy(members.front().load());
  else
    throw std::invalid_argument("it holds " + std::to_string(members.size()) + " arrays, and " +
                                name + " is one");
}

void read_array(const Member& member, const std::string& name, Input& input) {
  if (input.arrays.contains(name) || input.sheets.contains(name))
    throw FileError(member.path, "another file also holds " + name + "; keep one of them");
  const Bytes bytes = member.load();
  const std::string extension = extension_of(member.path);
  naming(member.path, [&] {
    if (extension == ".npy")
      input.arrays[name] = view_npy(bytes);
    else if (extension == ".npz")
      read_archived_array(member.path, bytes, name, input);
    else if (extension == ".mat")
      read_matlab_array(member.path, bytes.view, name, input);
    else if (extension == ".sol")
      input.arrays[name] = ampl::parse_solution(bytes.view);
    else if (extension == ".mtx")
      input.sheets[name] = {member.path, {{parse_matrix_market(bytes.view)}}};
    else
      input.sheets[name] = {member.path, parse_csv(bytes.view)};
  });
}

std::vector<Member> list_folder(const fs::path& folder) {
  std::error_code error;
  const fs::directory_iterator listing(folder, error);
  if (error) throw FileError(folder, "cannot be read: " + error.message());
  std::vector<Member> members;
  for (const fs::path& file : listing) members.push_back({file, [file] { return map_file(file); }});
  std::ranges::sort(
      members, [](const Member& a, const Member& b) { return os::comes_before(a.path, b.path); });
  return members;
}

// A file that could change the problem is never passed over in silence.
Input read_members(const fs::path& path, const std::vector<Member>& members, bool in_folder) {
  Input input;
  if (!in_folder) input.files = {path};
  std::vector<fs::path> unread;  // with one of our names
  for (const Member& member : members) {
    const std::string stem = stem_of(member.path);
    const std::string extension = extension_of(member.path);
    if (stem.starts_with('.')) continue;
    const std::string name = array_named(std::string(trim(member.path.stem().string())));
    const bool known = !name.empty();
    const bool result =
        is_among(stem, {"x", "solved", "status", "residual", "iterations", "evaluations"});
    if (in_folder && extension == ".nl") {
      input.models.push_back(member.path);
    } else if (known && holds_an_array(member.path)) {
      read_array(member, name, input);
    } else {
      if (!array_named(stem.substr(0, stem.find('.'))).empty()) unread.push_back(member.path);
      if (known || (!result && extension != ".txt" && holds_an_array(member.path)))
        input.warnings.push_back("ignoring " + printable(member.path.string()) + "; " +
                                 kWhatIsRead);
      continue;
    }
    if (in_folder) input.files.push_back(member.path);
  }
  // Beside its export, the original is no loss. A model's own files are named after it.
  for (const fs::path& file : unread) {
    const std::string stem = stem_of(file);
    const std::string name = array_named(stem.substr(0, stem.find('.')));
    const auto is_its_model = [&](const fs::path& model) { return stem_of(model) == stem; };
    if (!input.arrays.contains(name) && !input.sheets.contains(name) &&
        std::ranges::none_of(input.models, is_its_model))
      throw FileError(file, "is named " + name + ", but its format is not read; " + kWhatIsRead);
  }
  if (input.arrays.empty() && input.sheets.empty() && input.models.empty())
    throw FileError(
        path,
        "holds no array named M, q, lower, upper, x0 or params, as .npy, .npz, .mat, .csv or .mtx");
  return input;
}

Input read_problem(const fs::path& path, std::string_view bytes, TripletRows rows) {
  if (bytes.substr(0, 32).find(host::kSavedProblemWord) != std::string::npos)
    return {.saved = host::parse_saved_problem(path, decode(bytes))};
  if (bytes.starts_with("MATLAB ") || extension_of(path) == ".mat")
    return read_workspace(path, bytes);
  const bool hdf5 = is_hdf5(bytes) || is_among(extension_of(path), {".hdf5", ".h5"});
  Input input;
  input.arrays = hdf5 ? parse_fclib(bytes, rows, &input.warnings) : parse_siconos(bytes);
  return input;
}

bool is_folder(const fs::path& path) {
  std::error_code ignored;  // opening it will tell
  return fs::is_directory(path, ignored);
}

Input read_any(const fs::path& path, TripletRows rows) {
  if (is_folder(path)) return read_members(path, list_folder(path), true);
  const std::string extension = extension_of(path);
  if (extension == ".nl") return {.models = {path}, .files = {path}};
  const Bytes bytes = map_file(path);
  if (is_among(extension, {".npy", ".csv", ".tsv", ".mtx"}))
    throw FileError(path, "is one array; pass the folder that holds it");
  if (extension == ".npz" || is_archive(bytes.view)) {
    const std::vector<Member> members = list_archive(path, bytes);
    if (is_scipy_sparse(members))
      throw FileError(path, "is one array; pass the folder that holds it");
    return read_members(path, members, false);
  }
  Input input = naming(path, [&] { return read_problem(path, bytes.view, rows); });
  input.files = {path};
  return input;
}

}  // namespace

// H and J stand in for M, so beside it they are likely what it was made from.
Input read_input(const fs::path& path, TripletRows rows) {
  Input input = read_any(path, rows);
  for (const std::string name : {"H", "J"})
    if ((input.arrays.contains("M") || input.sheets.contains("M")) &&
        input.arrays.erase(name) + input.sheets.erase(name) > 0)
      input.warnings.push_back("ignoring " + name + " in " + printable(path.string()) +
                               ", since there is M");
  return input;
}

void read_points(const fs::path& path, Input& input) {
  input.arrays.erase("x0");
  input.sheets.erase("x0");
  const bool folder = is_folder(path);
  if (!folder) input.files.push_back(path);
  if (!folder && extension_of(path) != ".npz")
    return read_array({path, [&] { return map_file(path); }}, "x0", input);
  const std::vector<Member> members =
      folder ? list_folder(path) : list_archive(path, map_file(path));
  for (const Member& member : members) {
    if (!holds_an_array(member.path) || (stem_of(member.path) != "x" && members.size() > 1))
      continue;
    read_array(member, "x0", input);
    if (folder) input.files.push_back(member.path);
  }
  if (!input.arrays.contains("x0") && !input.sheets.contains("x0"))
    throw FileError(path, "holds no array named x");
}

}  // namespace slackness::io
