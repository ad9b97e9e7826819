// The largest problem whose dense matrix shares the vector lanes.
#pragma once

namespace slackness::host {

// Past this size a group's matrices leave the cache, and problems are solved one at a time.
inline constexpr int kLargestOnLanes = 64;

}  // namespace slackness::host
