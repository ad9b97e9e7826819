// The LCP files of Siconos Numerics: n, a dense or sparse-block matrix, then q.
#pragma once

#include <string_view>

#include "tools/io/dataset.hpp"

namespace slackness::io {

// Throws std::invalid_argument with the line and the cause.
Dataset parse_siconos(std::string_view bytes);

}  // namespace slackness::io
