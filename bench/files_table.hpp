// Real friction problems, one at a time, beside Siconos.
#pragma once

#include <filesystem>

namespace slackness::bench {

// Prints a Markdown table for the .dat and .hdf5 files of a folder.
void print_files_table(const std::filesystem::path& folder);

}  // namespace slackness::bench
