// `slackness solve`: takes a source through the solver in chunks.
#pragma once

#include "tools/cli/command_line.hpp"
#include "tools/cli/request.hpp"
#include "tools/cli/summary.hpp"

namespace slackness::tools {

// How many problems to hold at once.
std::size_t choose_chunk(const Request& request, const Source& source, std::size_t ranks);

// Writes the request's files. Only the leading rank gets a summary.
BatchSummary solve_all(const Request& request, const Source& source,
                       const Surroundings& surroundings);

// Returns the exit status.
int solve_command(Request request, const Surroundings& surroundings);

}  // namespace slackness::tools
