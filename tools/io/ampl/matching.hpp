// Gives each equation a variable. Any choice has the same solutions, but the methods do best with
// large entries on the diagonal, and with the symmetry of optimality conditions where it has none.
#pragma once

#include <span>
#include <vector>

#include "tools/io/ampl/pairing.hpp"

namespace slackness::io::ampl {

template <class Values>
decltype(auto) at(Values& values, int index) {
  return values[static_cast<std::size_t>(index)];
}

// A variable in a row. The coefficient is 0 if the row has it only in its nonlinear part.
struct Link {
  int variable;
  double coefficient;
};

// `rows` has the links of every row. `stated` are the complementarity conditions, each as its
// variable and the row that is its F. There are as many `equations` as `open` variables.
std::vector<Pair> match_equations(const std::vector<std::vector<Link>>& rows,
                                  std::span<const Pair> stated, std::span<const int> open,
                                  std::span<const int> equations, std::size_t variables);

}  // namespace slackness::io::ampl
