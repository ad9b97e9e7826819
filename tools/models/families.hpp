// The random problems of the five papers.
#pragma once

#include "tools/models/random.hpp"

namespace slackness::models {

// Adds to M the least multiple of I that makes it semidefinite, and plants a solution up to 1,000.
Problem planted_semidefinite(Random& random, Matrix m);

// Subramanian's: half of the entries are 0.
Problem random_psd(Random& random, int n);
Problem random_symmetric(Random& random, int n);

// Luo and Tseng's: M has a third of full rank, and the solution is degenerate.
Problem luo_tseng(Random& random, int n);

// Taji, Fukushima and Ibaraki's (22), for the model taji. `rho` weighs the skew part of M.
Problem random_quartic(Random& random, int n, double rho);

}  // namespace slackness::models
