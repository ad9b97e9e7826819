// The rows of the five papers' tables, and what this library makes of each.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/job/run.hpp"

namespace slackness::papers {

// A line of expected.csv, which docs/methods.md describes.
struct Row {
  std::string paper, table, method, problem, start, parameters, quantity;
  std::string printed, reference, tolerance;

  // Equal for the rows that one run answers.
  std::string run() const;
  // The value of `key=value` in the parameters.
  std::optional<std::string> parameter(const std::string& key) const;
};

std::vector<Row> read_rows(const std::filesystem::path& file);

// A row's problems, solved on the reference engine and stopped by the paper's rule. Where the table
// has one random problem, this has 20 of the kind.
struct Run {
  tools::Job job;
  tools::Result result;

  explicit Run(const Row& row);

  double share_solved() const;
  // A quantity of expected.csv, as a mean over the solved problems. NaN if there are none.
  double measure(const std::string& quantity) const;
  // The same as a table shows it.
  std::string text(const std::string& quantity) const;
};

// Whether `ours` is within the row's tolerance of the reference; nothing if that is qualitative.
std::optional<bool> matches(const Row& row, const Run& run);

}  // namespace slackness::papers
