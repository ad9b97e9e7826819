// Turns an .nl file's formulas into a tape's expressions.
#pragma once

#include <span>
#include <vector>

#include "tools/io/ampl/pairing.hpp"

namespace slackness::io::ampl {

struct Translation {
  std::vector<tape::Expr> f;          // for each unknown
  std::vector<tape::Expr> variables;  // all of the file's, in terms of the unknowns
  std::vector<tape::Expr> side;       // the largest violation of a side condition, and its row
};

// Gives each equation the sign with which, at the start, it rises with its own variable, or else
// with the first that moves it. So the sign in which it was written does not matter.
void orient(const NlFile& file, Pairing& pairing);

// Each constant is a number, or a parameter if it differs between files.
Translation translate(const Structure& structure, const Pairing& pairing,
                      std::span<const tape::Expr> constants, tape::Graph& graph);

}  // namespace slackness::io::ampl
