// matio allocates whatever a header promises, so the lengths in a file are checked before it looks.
#pragma once

#include <string_view>

namespace slackness::io {

// Whether every part of a .mat file of version 4 to 7 lies within the part that holds it.
bool is_well_framed(std::string_view bytes);

}  // namespace slackness::io
