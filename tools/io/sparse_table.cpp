#include "tools/io/sparse_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <memory>

#include "slackness/model.hpp"

namespace slackness::io {

Table sparse_table(Shape shape, std::vector<Entry> entries) {
  // Repeated entries add up in one order, so that a symmetric matrix stays so.
  std::ranges::sort(entries, {}, [](const Entry& entry) {
    return std::pair(entry.place, std::bit_cast<std::uint64_t>(entry.value));
  });
  const auto kept = std::make_shared<const std::vector<Entry>>(std::move(entries));
  return {std::move(shape),
          {},
          [kept](std::size_t first, std::span<double> out) {
            std::ranges::fill(out, 0);
            for (auto entry = std::ranges::lower_bound(*kept, first, {}, &Entry::place);
                 entry != kept->end() && entry->place < first + out.size(); ++entry)
              out[entry->place - first] += entry->value;
          },
          kept};
}

std::size_t index_below(double value, std::size_t limit, const std::string& what) {
  if (!(value >= 0 && value < static_cast<double>(limit)) || value != std::floor(value))
    throw std::invalid_argument(what + " holds a value that is not a whole number below " +
                                std::to_string(limit));
  return static_cast<std::size_t>(value);
}

void check_sparse_shape(const Shape& shape) {
  if (shape.size() != 2 || shape[0] > kMostProblems ||
      shape[1] > std::size_t{kMaxDenseSize} * kMaxDenseSize)
    throw std::invalid_argument("a sparse matrix cannot have the shape " + describe(shape));
}

}  // namespace slackness::io
