// An array from a text file: rows and columns, which get their meaning from the other arrays.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/io/dataset.hpp"

namespace slackness::io {

// One way to read a file. Where it leaves doubt, its neighbours in the folder may settle it.
struct Reading {
  // Each is empty if the file does not show it.
  struct Habits {
    std::optional<bool> header, index, comma_separates;
  };

  Table table;  // of two axes, and cheap to copy
  Habits habits{};
  std::string doubt{};  // empty if this takes the file as it stands; else how it differs
  std::string remedy{};
  bool strong = false;  // the pattern behind the doubt is hardly chance
  bool faint = false;   // it is mostly chance, and counts only if the file fits in no other way
  // For a column of decimal commas: what is wrong with the file if its commas separate.
  std::string fault_with_commas{};
};

struct Sheet {
  std::filesystem::path path;
  std::vector<Reading> readings;  // the plainest first
};

using Sheets = std::map<std::string, Sheet>;

}  // namespace slackness::io
