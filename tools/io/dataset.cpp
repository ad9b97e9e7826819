#include "tools/io/dataset.hpp"

#include <algorithm>
#include <numeric>

namespace slackness::io {

void Table::read(std::size_t first, std::span<double> out) const {
  if (reader) return reader(first, out);
  std::ranges::copy(std::span(values).subspan(first, out.size()), out.begin());
}

Table Table::loaded() const {
  Table table{shape, std::vector<double>(count_values(shape))};
  read(0, table.values);
  return table;
}

std::size_t count_values(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies());
}

std::size_t fortran_index(std::size_t index, const Shape& shape) {
  std::size_t position = 0;
  for (std::size_t axis = shape.size(); axis-- > 0; index /= shape[axis])
    position = position * shape[axis] + index % shape[axis];
  return position;
}

std::string printable(std::string_view text) {
  std::string shown(text);
  for (std::size_t k = 0; k < shown.size(); ++k) {
    const auto byte = static_cast<unsigned char>(shown[k]);
    const bool second_set = k > 0 && shown[k - 1] == '\xC2' && byte >= 0x80 && byte < 0xA0;
    if (second_set) shown[k - 1] = '?';
    if (byte < ' ' || byte == 0x7F || second_set) shown[k] = '?';
  }
  return shown;
}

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
