// Reads INPUT, whichever form it has.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "host/io/dataset.hpp"
#include "slackness/saved_problem.hpp"

namespace slackness::io {

struct Input {
  Dataset arrays{};
  std::optional<SavedProblem> saved{};  // instead of the arrays
  std::vector<std::string> ignored{};   // .npy files with names that mean nothing to us
};

// Throws FileError.
Input read_input(const std::filesystem::path& path);

}  // namespace slackness::io
