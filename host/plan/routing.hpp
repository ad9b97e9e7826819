// What the cpu engine may try on a dense affine problem, before the ladder.
#pragma once

#include <cstdint>

namespace slackness::host {

enum class Routing : std::uint8_t { none, dantzig, lemke, any };

}  // namespace slackness::host
