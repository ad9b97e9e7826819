// The test problems of the five papers, but for those that MCPLIB also has.
#pragma once

#include <optional>

#include "tools/models/built_in.hpp"

namespace slackness::models {

BuiltIn taji(const char* name, const char* summary);
BuiltIn murty(const std::string& name, int size, double start);

std::vector<BuiltIn> paper_models();

// Nothing unless the name is a family's, followed by digits. Throws std::invalid_argument for a
// size out of range.
std::optional<BuiltIn> paper_model_of_any_size(const std::string& name);

}  // namespace slackness::models
