#include "host/io/dataset.hpp"

namespace slackness::io {

std::string describe(const Shape& shape) {
  std::string text = "(";
  for (std::size_t axis = 0; axis < shape.size(); ++axis)
    text += (axis > 0 ? ", " : "") + std::to_string(shape[axis]);
  return text + (shape.size() == 1 ? ",)" : ")");
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  std::string shown = "'";
  for (const char letter : text.substr(0, kLongest))
    shown += letter >= ' ' && letter <= '~' ? letter : '?';
  return shown + (text.size() > kLongest ? "...'" : "'");
}

}  // namespace slackness::io
