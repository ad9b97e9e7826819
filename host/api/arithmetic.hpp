// Every test of a residual relies on NaN and infinity, which -ffast-math assumes away.
#pragma once

namespace slackness::host {

// In an unoptimized build, the linker may give us a user's copy of an inline function such as
// std::isfinite. Throws std::runtime_error if that copy has lost them.
void require_nan_and_infinity();

}  // namespace slackness::host
