#include <iostream>

#include "tools/cli/command_line.hpp"

int main(int argc, char** argv) {
  return slackness::tools::run_command_line(argc, argv, {std::cout, std::cerr});
}
