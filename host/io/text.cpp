#include "host/io/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <stdexcept>

#include "host/io/dataset.hpp"

namespace slackness::io {
namespace {

constexpr std::string_view kWhitespace = " \t\r\n\f\v";

// Numbers are ASCII, so any other letter may as well become '?'.
std::string decode(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) return std::string(bytes.substr(3));
  const bool little = bytes.starts_with("\xFF\xFE");
  if (!little && !bytes.starts_with("\xFE\xFF")) return std::string(bytes);
  std::string text;
  for (std::size_t k = 2; k + 1 < bytes.size(); k += 2)
    text += bytes[little ? k + 1 : k] == 0 ? bytes[little ? k : k + 1] : '?';
  return text;
}

}  // namespace

Words::Words(std::string_view bytes) : text_(decode(bytes)) {}

std::string_view Words::next(const char* what) {
  const std::string_view text = text_;
  const std::size_t start = text.find_first_not_of(kWhitespace, position_);
  if (start == std::string_view::npos)
    throw std::invalid_argument("the file ends after line " + std::to_string(line_) + ", before " +
                                what);
  for (; position_ < start; ++position_)
    if (text[position_] == '\n' || (text[position_] == '\r' && text[position_ + 1] != '\n'))
      ++line_;
  position_ = std::min(text.find_first_of(kWhitespace, start), text.size());
  return text.substr(start, position_ - start);
}

double Words::number(const char* what) {
  const std::string_view word = next(what);
  const char* const end = word.data() + word.size();
  const bool plus = word.starts_with('+') && !word.starts_with("+-");
  double value = 0;
  const auto parsed = std::from_chars(word.data() + (plus ? 1 : 0), end, value);
  if (parsed.ec != std::errc() || parsed.ptr != end) refuse(what, word);
  return value;
}

std::size_t Words::whole_number(const char* what, std::size_t lowest, std::size_t highest) {
  const double value = number(what);
  if (value >= static_cast<double>(lowest) && value <= static_cast<double>(highest) &&
      value == std::floor(value))
    return static_cast<std::size_t>(value);
  const std::size_t start = text_.find_last_of(kWhitespace, position_ - 1) + 1;
  const std::string range =
      std::to_string(lowest) + (lowest == highest ? "" : " to " + std::to_string(highest));
  refuse(std::string(what) + " (" + range + ")",
         std::string_view(text_).substr(start, position_ - start));
}

void Words::refuse(const std::string& expected, std::string_view word) const {
  throw std::invalid_argument("line " + std::to_string(line_) + ": expected " + expected +
                              ", but found " + excerpt(word));
}

}  // namespace slackness::io
