// The history of chosen problems, iteration by iteration.
#pragma once

#include <cstddef>
#include <vector>

#include "slackness/detail/language.hpp"

namespace slackness {

struct TraceOptions {
  std::vector<std::size_t> problems{};  // their positions in each batch
  int capacity =
      10000;  // entries per problem; once they are used up, the last keeps being replaced
};

// One iterate, which may lie outside the bounds.
struct TraceEntry {
  int iteration = 0;         // 0 is the start
  int evaluations = 0;       // of F, so far
  int inner_iterations = 0;  // pivots or sweeps in the subproblems, so far
  double residual = 0;
  double merit = 0;  // the method's own, or else half the sum of the rows' squared residuals
  double step = 0;   // the multiple of the method's direction that led here
  double gap = 0;    // |sum of F_i (x_i - its nearer bound)|, which is |x'F| for an NCP
};

}  // namespace slackness
