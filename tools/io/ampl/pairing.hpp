// Finds the square MCP in an .nl file: a row for each variable, less the auxiliary ones.
#pragma once

#include <string>
#include <vector>

#include "tools/io/ampl/nl_file.hpp"

namespace slackness::io::ampl {

struct Pair {
  static constexpr int kNoRow = -1;  // for a fixed variable

  int variable = 0;
  int row = kNoRow;
  bool negated = false;
  bool is_oriented = true;  // false for an equation until `orient` has chosen its sign

  bool operator==(const Pair&) const = default;
};

struct Pairing {
  std::vector<Pair> unknowns;  // in the file's order
  // Free variables that only pass an equation's value on to a complementarity row.
  std::vector<Pair> auxiliaries;
  std::vector<int> sides;  // rows that determine nothing, and are only checked

  bool operator==(const Pairing&) const = default;
};

// From the .col and .row files, or empty.
struct Names {
  std::vector<std::string> variables, rows;

  std::string variable(int index) const;
  std::string row(int index) const;
};

// Throws std::invalid_argument with the reason why there is none.
Pairing find_pairing(const NlFile& file, const Names& names);

}  // namespace slackness::io::ampl
