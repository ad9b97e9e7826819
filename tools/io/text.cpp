#include "tools/io/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "tools/io/dataset.hpp"
#include "tools/io/file.hpp"

namespace slackness::io {
namespace {

using namespace std::string_view_literals;

bool is_space(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

// Without a mark, UTF-16 shows by the zero in its first letter.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

// The encoding is UTF-16 or UTF-32, and then LE or BE. Not every system has iconv.
std::string to_utf8(std::string_view bytes, std::string_view encoding) {
  const std::size_t width = encoding.starts_with("UTF-16") ? 2 : 4;
  constexpr char32_t kBeyond = 0x110000, kHigh = 0xD800, kLow = 0xDC00, kHalves = 0x400;
  const auto unit = [&](std::size_t at) {
    if (at + width > bytes.size()) return kBeyond;
    char32_t value = 0;
    for (std::size_t k = 0; k < width; ++k)
      value = value << 8U | static_cast<unsigned char>(
                                bytes[at + (encoding.ends_with("BE") ? k : width - 1 - k)]);
    return value;
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += width) {
    char32_t code = unit(at);
    if (width == 2 && code - kHigh < kHalves &&
        unit(at + 2) - kLow < kHalves) {  // a surrogate pair
      at += 2;
      code = 0x10000 + (code - kHigh) * kHalves + (unit(at) - kLow);
    }
    if (code >= kBeyond || code - kHigh < 2 * kHalves)
      throw std::invalid_argument("it begins as " + std::string(encoding) + " text, but byte " +
                                  std::to_string(at) + " is not that");
    // The first byte tells how many follow, and each of those holds six bits.
    constexpr char32_t kFirst[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text += static_cast<char>(kFirst[more] | code >> 6 * more);
    while (more-- > 0) text += static_cast<char>(0x80U | (code >> 6 * more & 0x3FU));
  }
  return text;
}

}  // namespace

std::string decode(std::string_view bytes) {
  if (bytes.size() > kLargestTextFile)
    throw std::invalid_argument("a text file may have up to 2 GiB; save larger arrays as .npy");
  const char* const encoding = wide_encoding(bytes);
  std::string text = encoding != nullptr ? to_utf8(bytes, encoding) : std::string(bytes);
  std::size_t kept = 0;
  std::size_t k = 0;
  while (std::string_view(text).substr(k).starts_with("\xEF\xBB\xBF")) k += 3;
  for (; k < text.size(); ++k)
    if (text[k] != '\r' || text[k + 1] != '\n') text[kept++] = text[k] == '\r' ? '\n' : text[k];
  text.resize(kept);
  if (text.ends_with('\x1A')) text.pop_back();  // how DOS ends a file
  return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start <= text.size(); start += parts.back().size() + 1)
    parts.push_back(text.substr(start, text.find(separator, start) - start));
  return parts;
}

std::string_view trim(std::string_view text, std::string_view letters) {
  text.remove_prefix(std::min(text.find_first_not_of(letters), text.size()));
  return text.substr(0, text.find_last_not_of(letters) + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower)
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  return lower;
}

std::optional<double> to_number(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  double value = 0;
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error == std::errc::invalid_argument) return {};
  const auto length = static_cast<std::size_t>(stop - word.data());
  if (length == word.size())
    return error == std::errc() ? value : std::strtod(std::string(word).c_str(), nullptr);
  if (*stop != 'D' && *stop != 'd') return {};
  return to_number(std::string(word).replace(length, 1, 1, 'e'));
}

std::string to_text(double number) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number).ptr};
}

std::invalid_argument error_at(std::size_t line, const std::string& cause) {
  return std::invalid_argument("line " + std::to_string(line) + ": " + cause);
}

Words::Words(std::string_view bytes, std::optional<char> comment)
    : text_(decode(bytes)), comment_(comment) {}

bool Words::at_end() {
  std::size_t line = line_;
  for (std::size_t k = position_; k < text_.size(); ++k) {
    if (text_[k] == comment_) k = std::min(text_.find('\n', k), text_.size());
    if (text_[k] == '\n') ++line;
    if (k == text_.size() || is_space(text_[k])) continue;
    position_ = k;
    line_ = line;
    return false;
  }
  return true;
}

void Words::find_word(const char* what) {
  if (at_end())
    throw std::invalid_argument("the file ends after line " + std::to_string(line_) + ", before " +
                                what);
}

std::string_view Words::next(const char* what) {
  find_word(what);
  const std::size_t start = position_;
  while (position_ < text_.size() && !is_space(text_[position_]) && text_[position_] != comment_)
    ++position_;
  return std::string_view(text_).substr(start, position_ - start);
}

char Words::letter(const char* what) {
  find_word(what);
  return text_[position_++];
}

std::string_view Words::rest_of_line() {
  const std::size_t start = position_;
  position_ = std::min(text_.find('\n', start), text_.size());
  return std::string_view(text_).substr(start, position_ - start);
}

double Words::number(const char* what) {
  const std::string_view word = next(what);
  const std::optional<double> value = to_number(word);
  if (!value) refuse(what, word);
  return *value;
}

std::size_t Words::whole_number(const char* what, std::size_t lowest, std::size_t highest) {
  const std::string_view word = next(what);
  const double value = to_number(word).value_or(-1);
  if (value >= static_cast<double>(lowest) && value <= static_cast<double>(highest) &&
      value == std::floor(value))
    return static_cast<std::size_t>(value);
  const std::string range =
      std::to_string(lowest) + (lowest == highest ? "" : " to " + std::to_string(highest));
  refuse(std::string(what) + " (" + range + ")", word);
}

void Words::refuse(const std::string& expected, std::string_view word) const {
  throw error_at(line_, "expected " + expected + ", but found " + excerpt(word));
}

}  // namespace slackness::io
