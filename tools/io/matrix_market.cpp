#include "tools/io/matrix_market.hpp"

#include <algorithm>

#include "slackness/model.hpp"
#include "tools/io/sparse_table.hpp"
#include "tools/io/text.hpp"

namespace slackness::io {
namespace {

struct Banner {
  bool coordinate = false;
  bool pattern = false;
  int mirror = 0;  // the factor from an entry to its mirror image; 0 for a general matrix
};

Banner read_banner(std::string_view line) {
  Words words(lower_case(line));
  const auto choice = [&](const char* what, std::initializer_list<std::string_view> choices) {
    const std::string_view word = words.next(what);
    if (std::ranges::find(choices, word) == choices.end())
      throw error_at(1, "expected " + std::string(what) + ", but found " + excerpt(word));
    return word;
  };
  choice("%%MatrixMarket", {"%%matrixmarket", "%matrixmarket"});
  choice("matrix", {"matrix"});
  Banner banner;
  banner.coordinate = choice("array or coordinate", {"array", "coordinate"}) == "coordinate";
  banner.pattern = choice("real or integer", {"real", "double", "integer", "unsigned-integer",
                                              banner.coordinate ? "pattern" : "real"}) == "pattern";
  const std::string_view symmetry = choice("general, symmetric or skew-symmetric",
                                           {"general", "symmetric", "hermitian", "skew-symmetric"});
  banner.mirror = symmetry == "general" ? 0 : symmetry == "skew-symmetric" ? -1 : 1;
  return banner;
}

class Body {
 public:
  Body(Words& words, const Banner& banner)
      : words_(words),
        banner_(banner),
        rows_(words.whole_number("the number of rows", 0, kMostProblems)),
        columns_(words.whole_number("the number of columns", banner.mirror != 0 ? rows_ : 1,
                                    banner.mirror != 0 ? rows_ : kMostColumns)) {
    if (columns_ > kMostColumns) throw error_at(words.line(), "the matrix has too many columns");
  }

  Table read() {
    banner_.coordinate ? read_coordinates() : read_array();
    if (!words_.at_end())
      throw error_at(words_.line(), "there are more entries than the header says");
    return sparse_table({rows_, columns_}, std::move(entries_));
  }

 private:
  static constexpr std::size_t kMostColumns = std::size_t{kMaxDenseSize} * kMaxDenseSize;

  void add(std::size_t i, std::size_t j) {
    const double value = banner_.pattern ? 1 : words_.number("an entry");
    entries_.push_back({i * columns_ + j, value});
    if (banner_.mirror != 0 && i != j)
      entries_.push_back({j * columns_ + i, banner_.mirror * value});
  }

  void require_room(std::size_t entries) const {
    if (entries > words_.most_words_left())
      throw error_at(words_.line(), "the header promises more entries than the file holds");
  }

  void read_array() {
    require_room(banner_.mirror == 0 ? rows_ * columns_ : rows_ * (rows_ - 1) / 2);
    for (std::size_t j = 0; rows_ > 0 && j < columns_; ++j)
      for (std::size_t i = banner_.mirror == 0 ? 0 : j + (banner_.mirror < 0 ? 1 : 0); i < rows_;
           ++i)
        add(i, j);
  }

  void read_coordinates() {
    const std::size_t count = words_.whole_number("the number of entries", 0, kMostProblems);
    require_room(count);
    bool below = false;
    bool above = false;
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t i = words_.whole_number("a row", 1, rows_) - 1;
      const std::size_t j = words_.whole_number("a column", 1, columns_) - 1;
      below = below || i > j;
      above = above || i < j;
      if (banner_.mirror != 0 && below && above)
        throw error_at(
            words_.line(),
            "a symmetric file lists one triangle, but this has entries in both; call it general");
      add(i, j);
    }
  }

  Words& words_;
  Banner banner_;
  std::size_t rows_;
  std::size_t columns_;
  std::vector<Entry> entries_;
};

}  // namespace

Table parse_matrix_market(std::string_view bytes) {
  const std::string text = decode(bytes);
  const std::string_view content = trim(text, " \t\n");
  const Banner banner = read_banner(content.substr(0, content.find('\n')));
  Words words(text, '%');
  return Body(words, banner).read();
}

}  // namespace slackness::io
