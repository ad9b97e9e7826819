// The text files of Siconos Numerics: LCPs, mixed LCPs, generic mechanical problems, and local or
// global friction in 2D or 3D, with or without rolling. Only their content tells them apart.
#pragma once

#include <string_view>

#include "tools/io/dataset.hpp"

namespace slackness::io {

// Throws std::invalid_argument with the line and the cause.
Dataset parse_siconos(std::string_view bytes);

}  // namespace slackness::io
