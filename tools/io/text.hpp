// Text files as editors and shells save them. Errors are std::invalid_argument.
#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace slackness::io {

// Turns UTF-16 and UTF-32 into UTF-8 and every kind of line end into '\n', and drops a byte-order
// mark. Other bytes stay as they are.
std::string decode(std::string_view bytes);

std::vector<std::string_view> split(std::string_view text, char separator);
std::string_view trim(std::string_view text, std::string_view letters = " \t");
std::string lower_case(std::string_view text);

// Also takes +1, Fortran's 1D0 and what is beyond the range of a double.
std::optional<double> to_number(std::string_view word);

// The shortest text that reads back as the same number.
std::string to_text(double number);

std::invalid_argument error_at(std::size_t line, const std::string& cause);

// Reads words that whitespace separates. Errors name the line.
class Words {
 public:
  // A comment runs from its mark to the end of the line.
  explicit Words(std::string_view bytes, std::optional<char> comment = {});

  // `what` says what is expected, for the error.
  std::string_view next(const char* what);
  char letter(const char* what);
  double number(const char* what);
  std::size_t whole_number(const char* what, std::size_t lowest, std::size_t highest);
  std::string_view rest_of_line();

  bool at_end();
  std::size_t line() const { return line_; }
  // No more words than this can follow.
  std::size_t most_words_left() const { return (text_.size() - position_ + 1) / 2; }

 private:
  void find_word(const char* what);
  [[noreturn]] void refuse(const std::string& expected, std::string_view word) const;

  std::string text_;
  std::optional<char> comment_;
  std::size_t position_ = 0;
  std::size_t line_ = 1;
};

}  // namespace slackness::io
