// Times the sparse models that equilibria.py has written, alone and in sweeps, beside PETSc.
#pragma once

#include <filesystem>

namespace slackness::bench {

void print_equilibria_table(const std::filesystem::path& folder);

}  // namespace slackness::bench
