// Times the scenes that scenes.py has just recorded, beside Siconos and MuJoCo.
#pragma once

#include <filesystem>

namespace slackness::bench {

void print_scenes_table(const std::filesystem::path& folder);

}  // namespace slackness::bench
