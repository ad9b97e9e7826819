// The cells of a CSV file: how a line splits, and what a cell says.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace slackness::io {

struct Dialect {
  char separator = ',';  // a space stands for any run of blanks
  bool decimal_comma = false;
};

using Cells = std::vector<std::string_view>;

// Without quotes, padding, a comment or empty cells at the end.
void split_cells(std::string_view line, char separator, Cells& cells);

std::optional<double> number_in(std::string_view cell, const Dialect& dialect);

// Whether the cell was meant as a value, even a mistyped or missing one, rather than as a name.
bool is_meant_as_value(std::string_view cell);

// Whether 1,234 could be a thousand as well as one.
bool may_group_thousands(std::string_view cell);

// Any text as one cell, which a spreadsheet will not run as a formula.
std::string text_cell(std::string_view text);

}  // namespace slackness::io
