// The Matrix Market exchange format.
#pragma once

#include <string_view>

#include "tools/io/dataset.hpp"

namespace slackness::io {

// Repeated entries are added. Throws std::invalid_argument with the line and the cause.
Table parse_matrix_market(std::string_view bytes);

}  // namespace slackness::io
