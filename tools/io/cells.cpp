#include "tools/io/cells.hpp"

#include <algorithm>

#include "tools/io/dataset.hpp"
#include "tools/io/text.hpp"

namespace slackness::io {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kMinusSign = "\xE2\x88\x92";

// Blanks, and the space that does not break, in UTF-8 or Latin-1.
std::string_view unpadded(std::string_view cell) { return trim(cell, " \t\xC2\xA0"); }

bool is_spreadsheet_error(std::string_view text) {
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"#N/A", "#NV", "#DIV/0", "#VALUE!", "#WERT!", "#REF!",
                                              "#NUM!", "#NAME?", "#NULL!"},
      [&](std::string_view error) { return text.starts_with(error); });
}

bool begins_comment(std::string_view text) {
  return (text.starts_with('#') && !is_spreadsheet_error(text)) || text.starts_with('%') ||
         text.starts_with("//");
}

// Where the cell that starts at `start` ends.
std::size_t end_of_cell(std::string_view line, std::size_t start, char separator) {
  bool quoted = false;
  for (std::size_t k = start; k < line.size(); ++k) {
    if (line[k] == '"') quoted = !quoted;
    if (quoted) continue;
    if (line[k] == separator || (separator == ' ' && line[k] == '\t')) return k;
    if (line[k] == '#' && k > 0 && (line[k - 1] == ' ' || line[k - 1] == '\t') &&
        begins_comment(line.substr(k)))
      return k;
  }
  return line.size();
}

}  // namespace

void split_cells(std::string_view line, char separator, Cells& cells) {
  cells.clear();
  if (begins_comment(trim(line, " \t\""))) return;
  for (std::size_t start = 0; start < line.size();) {
    const std::size_t end = end_of_cell(line, start, separator);
    const std::string_view cell = unpadded(line.substr(start, end - start));
    if (separator != ' ' || !cell.empty()) cells.push_back(unpadded(trim(cell, "\"'")));
    if (end < line.size() && line[end] == '#') break;
    start = end + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

std::optional<double> number_in(std::string_view cell, const Dialect& dialect) {
  if (!dialect.decimal_comma)
    if (const auto number = to_number(cell)) return number;
  std::string plain(cell);
  if (plain.starts_with(kMinusSign)) plain.replace(0, kMinusSign.size(), 1, '-');
  if (const std::size_t at = plain.find("∞"); at != std::string::npos) plain.replace(at, 3, "inf");
  if (dialect.decimal_comma) {
    if (plain.find('.') != std::string::npos || plain.starts_with(',') || plain.ends_with(','))
      return {};
    std::ranges::replace(plain, ',', '.');
  }
  return to_number(plain);
}

bool is_meant_as_value(std::string_view cell) {
  if (cell.empty()) return false;
  if (number_in(cell, {}) || is_spreadsheet_error(cell)) return true;
  const std::string lower = lower_case(cell);
  for (const std::string_view missing : {"na", "n/a", "null", "none", "-", "?", "true", "false"})
    if (lower == missing) return true;
  // No word, and a digit before any letter: 1.O and $5 are values, but x1 and 2024 sales are not.
  const auto is_letter = [](char letter) { return letter >= 'a' && letter <= 'z'; };
  const auto in_word = [&](char a, char b) { return is_letter(a) && is_letter(b); };
  const std::size_t digit = lower.find_first_of(kDigits);
  const std::size_t sign =
      lower.starts_with(kMinusSign) ? kMinusSign.size() : lower.find_first_not_of("+-.,$([= ");
  return digit != std::string::npos && digit <= sign &&
         std::ranges::adjacent_find(lower, in_word) == lower.end();
}

bool may_group_thousands(std::string_view cell) {
  cell = trim(cell, "+-");
  const std::size_t comma = cell.find_first_not_of(kDigits);
  return comma >= 1 && comma <= 3 && cell[0] != '0' && cell.size() == comma + 4 &&
         cell.find_last_not_of(kDigits) == comma;
}

std::string text_cell(std::string_view text) {
  const std::string_view start = trim(text);
  const bool formula =
      !start.empty() && std::string_view("=+-@").find(start[0]) != std::string_view::npos;
  std::string cell = formula ? "\"'" : "\"";
  for (const char letter : printable(text)) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

}  // namespace slackness::io
