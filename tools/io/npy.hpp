// NumPy's .npy format. Errors are std::invalid_argument, with the cause.
#pragma once

#include <string>
#include <string_view>

#include "tools/io/dataset.hpp"
#include "tools/io/file.hpp"

namespace slackness::io {

// Takes floats, integers and booleans in either byte order and either axis order. The values stay
// in `bytes` until they are read.
Table view_npy(const Bytes& bytes);

// The same, loaded.
Table parse_npy(std::string_view bytes);

// A file of one short string.
std::string parse_npy_text(std::string_view bytes);

// Judges a file of `size` bytes by its beginning.
void check_npy(std::string_view beginning, std::size_t size);

// The bytes that precede the values, for a type such as "<f8".
std::string npy_header(std::string_view type, const Shape& shape);

}  // namespace slackness::io
