// The items that follow an .nl file's header, in either encoding.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string>

#include "tools/io/text.hpp"

namespace slackness::io::ampl {

class TextScanner {
 public:
  explicit TextScanner(Words& words) : words_(words) {}

  bool at_end() { return words_.at_end(); }
  std::size_t most_items_left() const { return words_.most_words_left(); }
  char letter(const char* what) { return words_.letter(what); }
  double number(const char* what, char /*type*/ = 'n') { return words_.number(what); }
  std::size_t whole_number(const char* what, std::size_t lowest, std::size_t highest) {
    return words_.whole_number(what, lowest, highest);
  }
  void skip_name() { words_.next("a name"); }
  std::invalid_argument error(const std::string& cause) const {
    return error_at(words_.line(), cause);
  }

 private:
  Words& words_;
};

class BinaryScanner {
 public:
  BinaryScanner(std::string_view bytes, std::size_t start, bool big_endian)
      : bytes_(bytes), position_(start), big_endian_(big_endian) {}

  bool at_end() const { return position_ == bytes_.size(); }
  std::size_t most_items_left() const { return bytes_.size() - position_; }
  char letter(const char* what) { return take<char>(what); }

  // The type is the letter that marks a short, a long or a real constant.
  double number(const char* what, char type = 'n') {
    if (type == 's') return take<std::int16_t>(what);
    return type == 'l' ? take<std::int32_t>(what) : take<double>(what);
  }

  std::size_t whole_number(const char* what, std::size_t lowest, std::size_t highest) {
    const auto value = take<std::int32_t>(what);
    if (value < 0 || static_cast<std::size_t>(value) < lowest ||
        static_cast<std::size_t>(value) > highest)
      throw error("expected " + std::string(what) + " (" + std::to_string(lowest) + " to " +
                  std::to_string(highest) + "), but found " + std::to_string(value));
    return static_cast<std::size_t>(value);
  }

  void skip_name() {
    for (std::size_t left = whole_number("a name's length", 0, most_items_left()); left > 0; --left)
      letter("a name");
  }

  std::invalid_argument error(const std::string& cause) const {
    return std::invalid_argument("byte " + std::to_string(position_) + ": " + cause);
  }

 private:
  template <class Stored>
  Stored take(const char* what) {
    std::array<char, sizeof(Stored)> stored{};
    if (most_items_left() < stored.size()) throw error(std::string("the file ends before ") + what);
    position_ += bytes_.copy(stored.data(), stored.size(), position_);
    if (big_endian_) std::ranges::reverse(stored);
    return std::bit_cast<Stored>(stored);
  }

  std::string_view bytes_;
  std::size_t position_;
  bool big_endian_;
};

}  // namespace slackness::io::ampl
