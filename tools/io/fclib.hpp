// FCLIB's local 3D friction problems, which are HDF5 files.
#pragma once

#include <string_view>

#include "tools/io/dataset.hpp"

namespace slackness::io {

bool is_hdf5(std::string_view bytes);

// Gives M, q and mu, and ignores any solution or guess. Throws std::invalid_argument with the
// cause.
Dataset parse_fclib(std::string_view bytes);

}  // namespace slackness::io
