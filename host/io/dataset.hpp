// Named arrays, as the readers deliver them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace slackness::io {

using Shape = std::vector<std::size_t>;

struct Table {
  Shape shape;
  std::vector<double> values;  // the last axis varies fastest
};

// The keys are M, q, lower, upper, x0, params, mu, sizes and contacts.
using Dataset = std::map<std::string, Table>;

// "(2, 3)", as NumPy prints it.
std::string describe(const Shape& shape);

// A short, printable excerpt of a file, in quotes.
std::string excerpt(std::string_view text);

class FileError : public std::runtime_error {
 public:
  FileError(const std::filesystem::path& path, const std::string& cause)
      : std::runtime_error(path.string() + ": " + cause) {}
};

}  // namespace slackness::io
