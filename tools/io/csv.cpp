#include "tools/io/csv.hpp"

#include <algorithm>
#include <memory>

#include "tools/io/cells.hpp"
#include "tools/io/text.hpp"

namespace slackness::io {
namespace {

using Lines = std::vector<std::string_view>;

constexpr std::size_t kMostTitleLines = 100;

bool is_whole(std::string_view cell) {
  return !cell.empty() && cell.find_first_not_of("-0123456789") == std::string_view::npos;
}

bool is_name(std::string_view cell) { return !cell.empty() && !is_meant_as_value(cell); }

bool is_among(std::string_view cell, std::initializer_list<std::string_view> names) {
  return std::ranges::find(names, lower_case(cell)) != names.end();
}

// Whether the cells are `first`, `first` + 1 and so on.
bool count_from(std::size_t first, std::span<const std::string_view> cells) {
  return std::ranges::all_of(
      cells, [&](std::string_view cell) { return cell == std::to_string(first++); });
}

bool names_an_index(std::string_view cell) {
  return is_among(cell, {"", "index", "id", "row", "problem", "scenario", "unnamed: 0"});
}

// Whole numbers that rise, as column names do. `years` asks for four digits too.
bool rise(std::span<const std::string_view> cells, bool years) {
  const auto is_plain = [&](std::string_view cell) {
    return is_whole(cell) && cell[0] != '-' &&
           (!years || (cell.size() == 4 && cell >= "1800" && cell <= "2200"));
  };
  const auto falls = [](std::string_view a, std::string_view b) {
    return std::pair(a.size(), a) >= std::pair(b.size(), b);
  };
  return std::ranges::all_of(cells, is_plain) &&
         std::ranges::adjacent_find(cells, falls) == cells.end();
}

// The file in one dialect, with what is certainly a title, a header or a label left out.
class Grid {
 public:
  Grid(const Lines& lines, Dialect dialect) : lines_(lines), dialect_(dialect) {}

  void parse() {
    std::size_t last = lines_.size();
    while (last > 0 && !load(last - 1)) --last;
    if (last == 0) throw std::invalid_argument("it holds no numbers");
    const Cells last_row = cells_;
    for (std::size_t index = 0; index < last; ++index) {
      if (!load(index)) continue;
      if (rows_ == 0 && index + 1 < last && take_heading(last_row)) continue;
      if (rows_ == 0) find_columns(last_row);
      take_row();
    }
    if (dialect_.decimal_comma && dialect_.separator != ';' && !comma_is_decimal_ &&
        !grouped_.empty())
      throw std::invalid_argument(grouped_);
  }

  // How far it got, to choose among failures.
  std::size_t numbers_read() const { return values_->size(); }
  bool has_decimal_commas() const { return comma_is_decimal_ || !grouped_.empty(); }
  std::size_t first_line() const { return first_line_; }
  bool has_columns() const { return skipped_ + columns_ > 1; }

  std::vector<Reading> readings() const {
    std::vector<Reading> all{without(0, 0)};
    const std::string line = "line " + std::to_string(first_line_);
    // Whole numbers above rows that have none were written by another hand than those.
    const bool stands_out = first_row_rises_ && !has_whole_numbers_;
    if (header_.empty() && rows_ > 1 && (first_row_counts_ || first_row_is_years_ || stands_out)) {
      Reading& other = all.emplace_back(without(1, 0));
      other.doubt = line + " may be a header of column numbers, or data";
      other.remedy = "name the columns, or write the first value with a decimal point";
      other.faint = !first_row_counts_ && !(first_row_is_years_ && stands_out);
      if (!has_whole_numbers_ && !other.faint) all.front().habits.header.reset();
    }
    if (skipped_ == 0 && columns_ > 1 && first_column_counts_) {
      Reading& other = all.emplace_back(without(0, 1));
      other.doubt = "from " + line + " on, the first column may be an index, or data";
      other.remedy = "head the column with 'index', or write its first value with a decimal point";
      other.strong = rows_ > 2;
    }
    return all;
  }

 private:
  bool load(std::size_t index) {
    line_ = index + 1;
    split_cells(lines_[index], dialect_.separator, cells_);
    return !cells_.empty();
  }

  static std::size_t margin_of(const Cells& cells) {
    return static_cast<std::size_t>(std::ranges::find_if_not(cells, &std::string_view::empty) -
                                    cells.begin());
  }

  bool take_heading(const Cells& last_row) {
    const std::size_t margin = margin_of(cells_);
    const std::size_t data_margin = margin_of(last_row);
    const std::span filled = std::span(cells_).subspan(margin);
    // Above a column of labels or an index, the corner is empty or names it.
    const bool cornered = header_.empty() && cells_.size() == last_row.size() &&
                          cells_.size() > data_margin + 1 && margin >= data_margin &&
                          names_an_index(cells_[data_margin]);
    const std::span columns = std::span(cells_).subspan(std::min(data_margin + 1, cells_.size()));
    const bool numbered = cornered && (count_from(0, columns) || count_from(1, columns) ||
                                       rise(columns, true) || is_name(last_row[data_margin]) ||
                                       !cells_[data_margin].empty() || next_row_begins_with("0"));
    const bool names = std::ranges::none_of(cells_, is_meant_as_value);
    const bool title =
        is_name(filled.front()) && cells_.size() != last_row.size() &&
        (!is_name(last_row[data_margin]) || std::ranges::count_if(cells_, is_name) > 1);
    if (++headings_ > kMostTitleLines || !(numbered || names || title)) return false;
    // R leaves out the cell above its row names.
    if ((numbered || names) && cells_.size() + 1 >= last_row.size()) {
      header_ = cells_;
      header_is_quoted_ = is_quoted();
    }
    return true;
  }

  bool is_quoted() const { return trim(lines_[line_ - 1]).starts_with('"'); }

  bool next_row_begins_with(std::string_view label) const {
    Cells next;
    if (line_ < lines_.size()) split_cells(lines_[line_], dialect_.separator, next);
    return !next.empty() && next.front() == label;
  }

  void find_columns(const Cells& last_row) {
    first_line_ = line_;
    margin_ = skipped_ = std::min(margin_of(cells_), margin_of(last_row));
    width_ = cells_.size();
    const auto own = std::ranges::find(header_, "evaluations");
    if (own != header_.end() && header_.front() == "problem") {  // results that we wrote
      skipped_ = static_cast<std::size_t>(own - header_.begin()) + 1;
    } else if (width_ > margin_ + 1 && last_row.size() == width_) {
      const bool headed = header_.size() == width_
                              ? names_an_index(header_[margin_])
                              : header_.size() + 1 == width_ && header_is_quoted_ && is_quoted();
      if (headed || (is_name(cells_[margin_]) && is_name(last_row[margin_]))) ++skipped_;
    }
    columns_ = width_ - std::min(skipped_, width_);
    if (columns_ == 0) throw error_at(line_, "there are no values after the labels");
    const std::span values = std::span(cells_).subspan(skipped_);
    first_row_counts_ = skipped_ == margin_ && count_from(0, values);
    first_row_rises_ = rise(values, false);
    first_row_is_years_ = rise(values, true);
    index_start_ = cells_[0] == "1" ? 1 : 0;
  }

  void take_row() {
    if (cells_.size() != width_)
      throw error_at(line_, "there are " + std::to_string(cells_.size()) + " cells, but line " +
                                std::to_string(first_line_) + " has " + std::to_string(width_));
    if (margin_of(cells_) < margin_) throw error_at(line_, "there is a cell left of the table");
    if (skipped_ > margin_ && is_among(cells_[margin_], {"total", "sum", "mean", "average"}))
      throw error_at(line_, excerpt(cells_[margin_]) + " looks like a summary; remove the line");
    first_column_counts_ =
        first_column_counts_ && count_from(index_start_ + rows_, std::span(cells_).first(1));
    for (std::size_t column = skipped_; column < width_; ++column) take_cell(column);
    ++rows_;
  }

  void take_cell(std::size_t column) {
    const std::string_view cell = cells_[column];
    const auto fault = [&](const std::string& cause) {
      return error_at(line_, "column " + std::to_string(column + 1) + ' ' + cause);
    };
    const std::optional<double> number = number_in(cell, dialect_);
    if (!number)
      throw fault(cell.empty() ? "is empty; write a number, or inf for no bound"
                               : "holds " + excerpt(cell) + ", which is not a number");
    values_->push_back(*number);
    has_whole_numbers_ = has_whole_numbers_ || (rows_ > 0 && is_whole(cell));
    if (!dialect_.decimal_comma || cell.find(',') == std::string_view::npos) return;
    if (!may_group_thousands(cell))
      comma_is_decimal_ = true;
    else if (grouped_.empty())
      grouped_ = fault("holds " + excerpt(cell) +
                       ", where the comma may mark decimals or thousands; write decimal points")
                     .what();
  }

  Reading without(std::size_t top, std::size_t left) const {
    const auto reader = [values = values_, top, left, pitch = columns_](std::size_t first,
                                                                        std::span<double> out) {
      for (double& value : out) {
        value = (*values)[(first / (pitch - left) + top) * pitch + first % (pitch - left) + left];
        ++first;
      }
    };
    Reading reading{{{rows_ - top, columns_ - left}, {}, reader},
                    {.header = top > 0 || !header_.empty(),
                     .index = left > 0 || skipped_ > margin_,
                     .comma_separates = {}}};
    if (has_columns() || has_decimal_commas())
      reading.habits.comma_separates = dialect_.separator == ',' && has_columns();
    return reading;
  }

  const Lines& lines_;
  Dialect dialect_;
  Cells cells_;  // of the current line
  std::size_t line_ = 0;

  Cells header_;
  bool header_is_quoted_ = false;
  std::size_t headings_ = 0;
  std::size_t first_line_ = 0;
  std::size_t width_ = 0;
  std::size_t margin_ = 0;   // empty columns
  std::size_t skipped_ = 0;  // those and the labels
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::shared_ptr<std::vector<double>> values_ = std::make_shared<std::vector<double>>();

  bool first_row_counts_ = false;
  bool first_row_rises_ = false;
  bool first_row_is_years_ = false;
  bool first_column_counts_ = true;
  std::size_t index_start_ = 0;
  bool has_whole_numbers_ = false;  // below the first row
  bool comma_is_decimal_ = false;
  std::string grouped_;  // the error for the first cell such as 1,234
};

// A quoted cell may hold line breaks. They move to the end of its row, so that lines keep their
// numbers. A quote that never closes is left for the cell's own error.
void join_quoted_lines(std::string& text) {
  const auto ends_cell = [&](std::size_t at) {
    return at >= text.size() ||
           std::string_view(",;\t| \n").find(text[at]) != std::string_view::npos;
  };
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    std::size_t breaks = 0;
    const bool comment = text[start] == '#' || text[start] == '%';
    for (end = start; end < text.size() && text[end] != '\n'; ++end) {
      if (comment || text[end] != '"' || (end > start && !ends_cell(end - 1))) continue;
      std::size_t close = text.find('"', end + 1);
      while (close != std::string::npos && text[close + 1] == '"')
        close = text.find('"', close + 2);
      if (close == std::string::npos || !ends_cell(close + 1)) continue;
      for (; end < close; ++end) breaks += text[end] == '\n' ? 1 : 0;
    }
    const std::span row(text.data() + start, end - start);
    if (breaks > 0) std::ranges::fill(std::ranges::remove(row, '\n'), '\n');
  }
}

// Excel's "sep=;" leaves no doubt. Otherwise a comma comes first, and blanks last.
std::vector<Dialect> dialects_of(std::string_view text, Lines& lines) {
  std::string separators;
  if (const std::string_view first = trim(lines.front(), "\" ");
      first.size() >= 5 && lower_case(first.substr(0, 4)) == "sep=") {
    separators = first[4];
    lines.front() = {};
  } else {
    for (const char separator : {',', ';', '\t', '|'})
      if (text.find(separator) != std::string_view::npos) separators += separator;
    separators += ' ';
  }
  std::vector<Dialect> dialects;
  for (const char separator : separators) {
    dialects.push_back({separator, false});
    if (text.find(',') != std::string_view::npos) dialects.push_back({separator, true});
  }
  return dialects;
}

}  // namespace

std::vector<Reading> parse_csv(std::string_view bytes) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    throw std::invalid_argument("this is a workbook; save the sheet as CSV");
  std::string text = decode(bytes);
  join_quoted_lines(text);
  Lines lines = split(text, '\n');
  std::vector<Reading> readings;
  std::string failure;
  std::size_t furthest = 0;
  for (const Dialect& dialect : dialects_of(text, lines)) {
    // After a success, only a single column of decimal commas can still be meant.
    if (!readings.empty() && !(dialect.separator == ' ' && dialect.decimal_comma)) continue;
    Grid grid(lines, dialect);
    try {
      grid.parse();
    } catch (const std::invalid_argument& error) {
      if (failure.empty() || grid.numbers_read() > furthest) failure = error.what();
      furthest = std::max(furthest, grid.numbers_read());
      continue;
    }
    const bool first = readings.empty();
    if (!first && (grid.has_columns() || !grid.has_decimal_commas() ||
                   readings.front().habits.comma_separates != true))
      continue;
    for (Reading& reading : grid.readings()) {
      if (first && dialect.separator != ',' && grid.has_decimal_commas() && !grid.has_columns())
        reading.fault_with_commas = failure;
      if (!first) {
        reading.doubt = "in line " + std::to_string(grid.first_line()) +
                        " and below, a comma may separate two columns or mark decimals";
        reading.remedy = "begin the file with the line sep=, for the one or sep=; for the other";
      }
      readings.push_back(std::move(reading));
    }
  }
  if (readings.empty()) throw std::invalid_argument(failure);
  return readings;
}

}  // namespace slackness::io
