// Looks for its own certificate of infeasibility, with none of the library's code.
#pragma once

#include "bench/workloads/plain.hpp"

namespace slackness::workloads {

// A solution of an affine problem without contacts satisfies inequalities A x >= b: its
// bounds, F_i >= 0 in each row without an upper bound, and F_i <= 0 in each without a lower one.
// Whether some y >= 0 has b'y > 0, and A'y = 0 but for `noise` times the size of its terms.
bool has_farkas_certificate(const Plain& problem, bool tridiagonal, double noise);

}  // namespace slackness::workloads
