#include "host/io/input.hpp"

#include <algorithm>
#include <cctype>
#include <set>

#include "host/io/fclib.hpp"
#include "host/io/file.hpp"
#include "host/io/npy.hpp"
#include "host/io/siconos.hpp"
#include "host/saved_format.hpp"

namespace slackness::io {
namespace {

namespace fs = std::filesystem;

std::string lower_case(std::string text) {
  for (char& letter : text)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

bool is_among(const std::string& name, std::initializer_list<const char*> names) {
  return std::ranges::find(names, name) != names.end();
}

template <class Parse>
auto parse_file(const fs::path& path, const Parse& parse) {
  const std::string bytes = read_file(path);
  try {
    return parse(bytes);
  } catch (const std::invalid_argument& error) {
    throw FileError(path, error.what());
  }
}

// A file that could change the problem is never passed over in silence.
void read_member(const fs::path& file, Input& input) {
  const std::string stem = lower_case(file.stem());
  const std::string extension = lower_case(file.extension());
  if (!is_among(extension, {".npy", ".csv", ".mtx"})) return;
  if (!is_among(stem, {"m", "q", "lower", "upper", "x0", "params", "mu", "sizes", "contacts"})) {
    const bool result =
        is_among(stem, {"x", "solved", "status", "residual", "iterations", "evaluations"});
    if (extension == ".npy" && !result) input.ignored.push_back(file);
    return;
  }
  if (extension != ".npy") throw FileError(file, "this version reads arrays only from .npy files");
  if (!input.arrays.emplace(stem == "m" ? "M" : stem, parse_file(file, parse_npy)).second)
    throw FileError(file, "the folder holds this array twice, in different letter case");
}

Input read_folder(const fs::path& folder) {
  std::error_code error;
  const fs::directory_iterator listing(folder, error);
  if (error) throw FileError(folder, "cannot be read: " + error.message());
  Input input;
  for (const fs::path& file : std::set<fs::path>(begin(listing), end(listing)))
    read_member(file, input);
  if (input.arrays.empty())
    throw FileError(folder, "holds none of M.npy, q.npy, lower.npy, upper.npy, x0.npy, params.npy");
  return input;
}

}  // namespace

Input read_input(const fs::path& path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (error) throw FileError(path, "cannot be read: " + error.message());
  if (fs::is_directory(status)) return read_folder(path);
  const std::string extension = lower_case(path.extension());
  if (extension == ".npy") throw FileError(path, "is one array; pass the folder that holds it");
  if (is_among(extension, {".npz", ".csv", ".mtx", ".nl"}))
    throw FileError(path, "this version reads a folder of .npy files, or a Siconos or FCLIB file");
  return parse_file(path, [&](const std::string& bytes) -> Input {
    if (bytes.substr(0, 32).find(host::kSavedProblemWord) != std::string::npos)
      return {.saved = host::parse_saved_problem(path, bytes)};
    const bool hdf5 = is_hdf5(bytes) || is_among(extension, {".hdf5", ".h5"});
    return {hdf5 ? parse_fclib(bytes) : parse_siconos(bytes)};
  });
}

}  // namespace slackness::io
