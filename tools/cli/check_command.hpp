// `slackness check`: judges solutions from anywhere, without solving.
#pragma once

#include "tools/cli/command_line.hpp"
#include "tools/cli/request.hpp"

namespace slackness::tools {

// The request's starts are the solutions. Returns the exit status.
int check_command(Request request, const Surroundings& surroundings);

}  // namespace slackness::tools
