// Gives the rows and columns of text files their meaning.
#pragma once

#include <optional>

#include "tools/io/input.hpp"
#include "tools/models/built_in.hpp"

namespace slackness::tools {

// Moves each sheet to the arrays, in the reading and the shape that fit all others. `model` may be
// null, and `n` is given where no array tells it. Throws io::FileError if doubt remains.
void resolve_sheets(io::Input& input, const models::BuiltIn* model,
                    std::optional<std::size_t> n = {});

}  // namespace slackness::tools
