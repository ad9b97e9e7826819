// Reads INPUT, whichever form it has.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "host/io/dataset.hpp"

namespace slackness::io {

struct Input {
  Dataset arrays;
  std::vector<std::string> ignored;  // .npy files with names that mean nothing to us
};

// Throws FileError.
Input read_input(const std::filesystem::path& path);

}  // namespace slackness::io
