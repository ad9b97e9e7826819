// AMPL's protocol for solvers: `slackness STUB -AMPL` reads STUB.nl and writes STUB.sol.
#pragma once

#include <ostream>
#include <span>
#include <string>
#include <vector>

#include "tools/cli/command_line.hpp"
#include "tools/cli/request.hpp"

namespace slackness::tools {

// The arguments of `slackness solve` that mean the same as these and `slackness_options`. What it
// has no flag for goes into the request.
std::vector<std::string> translate_ampl_arguments(std::span<const std::string> arguments,
                                                  Request& request, std::ostream& warnings);

// For `slackness -=`.
void list_ampl_options(std::ostream& out);

// The exit status is 0 whenever there is a .sol file, whose code tells the outcome.
int ampl_command(Request request, const Surroundings& surroundings);

}  // namespace slackness::tools
