// A matrix that a file gives by its nonzero entries.
#pragma once

#include "tools/io/dataset.hpp"

namespace slackness::io {

// Repeated entries add up. It stays sparse, so that a short file never takes much memory.
Table sparse_table(Shape shape, std::vector<Entry> entries);

// Throws std::invalid_argument, naming `what`, unless the value is a whole number below `limit`.
std::size_t index_below(double value, std::size_t limit, const std::string& what);

// Throws std::invalid_argument if a sparse matrix of this shape could not be one of our arrays.
void check_sparse_shape(const Shape& shape);

}  // namespace slackness::io
