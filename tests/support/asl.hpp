// The AMPL Solver Library, as an oracle. Its header is kept away from all other code.
#pragma once

#include <string>
#include <vector>

namespace slackness::testing {

// For each row of an .nl file: its body, less the right-hand side of an equation.
struct AslValues {
  std::vector<double> rows;
  std::vector<std::vector<double>> gradients;
};

AslValues evaluate_with_asl(const std::string& file, std::vector<double> variables);
void write_binary_with_asl(const std::string& file, const std::string& target);
// The variables in STUB.sol, where `file` is STUB.nl.
std::vector<double> read_solution_with_asl(const std::string& file);

}  // namespace slackness::testing
