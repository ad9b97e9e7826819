// FCLIB's local, global and rolling problems, with any equalities. They are HDF5 files.
#pragma once

#include <cstdint>
#include <string_view>

#include "tools/io/dataset.hpp"

namespace slackness::io {

inline bool is_hdf5(std::string_view bytes) { return bytes.starts_with("\x89HDF\r\n\x1a\n"); }

// Where a matrix of triplets has its row indices. The specification says W/p, but some writers
// follow CSparse, which has them in W/i.
enum class TripletRows : std::uint8_t { unstated, in_p, in_i };

// Ignores any solution or guess. Adds a warning if an unstated choice
// matters. Throws std::invalid_argument with the cause.
Dataset parse_fclib(std::string_view bytes, TripletRows rows = TripletRows::unstated,
                    std::vector<std::string>* warnings = nullptr);

}  // namespace slackness::io
