// NumPy's .npy format.
#pragma once

#include <string>
#include <string_view>

#include "host/io/dataset.hpp"

namespace slackness::io {

// Takes floats, integers and booleans in either byte order and either axis order.
// Throws std::invalid_argument with the cause.
Table parse_npy(std::string_view bytes);

// The bytes that precede the values, for a type such as "<f8".
std::string npy_header(std::string_view type, const Shape& shape);

}  // namespace slackness::io
