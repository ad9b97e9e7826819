// Tables of numbers as people and spreadsheets save them.
#pragma once

#include <string_view>
#include <vector>

#include "tools/io/sheet.hpp"

namespace slackness::io {

// Every way to read the file, which is one unless a header or an index may be data, or a comma may
// be a decimal point. Throws std::invalid_argument with the line and the cause.
std::vector<Reading> parse_csv(std::string_view bytes);

}  // namespace slackness::io
