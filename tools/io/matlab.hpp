// MATLAB's and Octave's .mat files, of every version, through matio.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "tools/io/dataset.hpp"

namespace slackness::io {

// Those variables for which wanted(name, how many the file has) holds, by their own names. Each has
// at least two axes, in MATLAB's order. Throws std::invalid_argument with the cause.
Dataset parse_matlab(std::string_view bytes,
                     const std::function<bool(const std::string&, std::size_t)>& wanted);

}  // namespace slackness::io
