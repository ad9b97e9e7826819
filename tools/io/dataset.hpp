// Named arrays, as the readers deliver them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace slackness::io {

inline constexpr std::size_t kMostProblems = std::size_t{1} << 32U;

using Shape = std::vector<std::size_t>;

struct Entry {
  std::size_t place;  // row after row
  double value;
};

// The last axis varies fastest.
struct Table {
  Shape shape;
  std::vector<double> values;
  // In place of `values`, for an array that stays in its file: gives them from `first` on.
  std::function<void(std::size_t first, std::span<double> out)> reader{};

  std::shared_ptr<const std::vector<Entry>> entries{};  // in rising order, if the array is sparse

  void read(std::size_t first, std::span<double> out) const;
  // The same array, with `values`.
  Table loaded() const;
};

// The keys are M, H, J, q, compliance, lower, upper, x0, params, mu, kinds, sizes and contacts.
using Dataset = std::map<std::string, Table>;

std::size_t count_values(const Shape& shape);

// Where entry `index` of a C-ordered array lies in a Fortran-ordered one.
std::size_t fortran_index(std::size_t index, const Shape& shape);

// "(2, 3)", as NumPy prints it.
std::string describe(const Shape& shape);

// The text with '?' for each control character, so that a terminal shows it and does not obey it.
std::string printable(std::string_view text);

// A short, printable excerpt of a file, in quotes.
std::string excerpt(std::string_view text);

class FileError : public std::runtime_error {
 public:
  FileError(const std::filesystem::path& path, const std::string& cause)
      : std::runtime_error(printable(path.string()) + ": " + cause) {}
};

// Calls a parser, and adds the file's name to what it refuses.
template <class Parse>
auto naming(const std::filesystem::path& path, const Parse& parse) {
  try {
    return parse();
  } catch (const std::invalid_argument& error) {
    throw FileError(path, error.what());
  }
}

}  // namespace slackness::io
