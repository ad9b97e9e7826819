// Saved problems, for a reader that has the bytes already.
#pragma once

#include <string>
#include <string_view>

#include "slackness/saved_problem.hpp"

namespace slackness::host {

inline constexpr std::string_view kSavedProblemWord = "slackness-problem";  // begins the file

// `file` is for the messages.
SavedProblem parse_saved_problem(const std::filesystem::path& file, const std::string& text);

}  // namespace slackness::host
