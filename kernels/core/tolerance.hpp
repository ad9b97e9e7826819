// What counts as solved, and what as accurate in any units.
#pragma once

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

// A set's rows are solved if their residual is within `absolute`. They also are if, with x turned
// into F's units, it is within `relative` times max|q_i|, or times the size of their own terms
// where there is no q.
struct Tolerance {
  double absolute = 0;
  double relative = 0;

  // The backward error at which a run may stop. In ordinary units the tolerance is the stricter
  // test, so this costs nothing there. Much less would add steps wherever terms are below 1.
  SLACKNESS_HOST_DEVICE double backward() const { return max(10 * max(absolute, relative), 1e-6); }
};

}  // namespace slackness::kernels
