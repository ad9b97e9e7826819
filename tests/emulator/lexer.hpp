// Splits PTX into words, strings and punctuation.
#pragma once

#include <algorithm>
#include <cctype>
#include <stdexcept>
#include <string>
#include <string_view>

namespace emulator {

class Lexer {
 public:
  explicit Lexer(std::string_view text) : rest_(text) {}

  // Empty at the end.
  std::string_view next() {
    skip_blanks();
    std::size_t length = 0;
    while (length < rest_.size() && is_word(rest_[length])) ++length;
    if (rest_.starts_with('"')) length = rest_.find('"', 1) + 1;
    const std::string_view token = rest_.substr(0, std::max<std::size_t>(length, 1));
    rest_.remove_prefix(token.size());
    return token;
  }

  std::string_view peek() const { return Lexer(*this).next(); }

  bool accept(std::string_view token) {
    const bool found = peek() == token;
    if (found) next();
    return found;
  }

  void expect(std::string_view token) {
    if (!accept(token)) refuse(peek());
  }

  // Returns what it skipped.
  std::string_view skip_past(char end) {
    const std::string_view skipped = rest_.substr(0, rest_.find(end));
    rest_.remove_prefix(std::min(skipped.size() + 1, rest_.size()));
    return skipped;
  }

  [[noreturn]] static void refuse(std::string_view what) {
    throw std::runtime_error("the emulator does not know this PTX: " + std::string(what));
  }

 private:
  static bool is_word(char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_' ||
           letter == '$' || letter == '%' || letter == '.';
  }

  void skip_blanks() {
    while (!rest_.empty()) {
      if (rest_.starts_with("//"))
        skip_past('\n');
      else if (rest_.front() <= ' ')
        rest_.remove_prefix(1);
      else
        return;
    }
  }

  std::string_view rest_;
};

}  // namespace emulator
