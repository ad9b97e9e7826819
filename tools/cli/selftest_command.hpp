// slackness selftest: this machine's engines against the reference.
#pragma once

#include "slackness/options.hpp"
#include "tools/cli/command_line.hpp"

namespace slackness::tools {

// Engine::automatic tests every engine that the machine has. Returns the exit status.
int selftest_command(Engine engine, bool quick, const Surroundings& surroundings);

}  // namespace slackness::tools
