// Text files as editors and shells save them.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace slackness::io {

// Reads words that whitespace separates. Errors are std::invalid_argument, and name the line.
class Words {
 public:
  // Understands the byte-order marks of UTF-8 and UTF-16.
  explicit Words(std::string_view bytes);

  // `what` says what is expected, for the error.
  double number(const char* what);
  std::size_t whole_number(const char* what, std::size_t lowest, std::size_t highest);

  // No more words than this can follow.
  std::size_t most_words_left() const { return (text_.size() - position_ + 1) / 2; }

 private:
  std::string_view next(const char* what);
  [[noreturn]] void refuse(const std::string& expected, std::string_view word) const;

  std::string text_;
  std::size_t position_ = 0;
  std::size_t line_ = 1;
};

}  // namespace slackness::io
