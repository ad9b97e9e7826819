// Structured problems, judged as the dense problems that they stand for.
#pragma once

#include <vector>

#include "slackness/model.hpp"
#include "tests/support/solving.hpp"

namespace slackness::testing {

// Solves `count` random problems, some symmetric, and expects all to pass the plain residual.
void expect_tridiagonal_solved(const Model<double>& model, const Options& options,
                               std::size_t count);

// A monotone sparse M, with unsorted and repeated entries, and some q.
struct SparseCase {
  std::vector<int> row_starts{0};
  std::vector<int> columns;
  std::vector<double> values;
  Job dense;

  SparseCase(int n, std::size_t count);
  void expect_solved(const Model<double>& model, const Options& options) const;
};

}  // namespace slackness::testing
