// Reads INPUT, whichever form it has.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "slackness/saved_problem.hpp"
#include "tools/io/dataset.hpp"
#include "tools/io/fclib.hpp"
#include "tools/io/sheet.hpp"

namespace slackness::io {

struct Input {
  Dataset arrays{};
  Sheets sheets{};                              // more arrays, from text files
  std::optional<SavedProblem> saved{};          // instead of the arrays
  std::vector<std::filesystem::path> models{};  // .nl files, which are not read yet

  std::vector<std::filesystem::path> files{};  // all that the input is made of
  std::vector<std::string> warnings{};
};

// Both throw FileError.
Input read_input(const std::filesystem::path& path, TripletRows rows = TripletRows::unstated);

// Puts the points of a file, or the x of a folder or an archive, in the place of the input's x0.
void read_points(const std::filesystem::path& path, Input& input);

}  // namespace slackness::io
