// The largest residual that counts as solved.
#pragma once

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

struct Tolerance {
  double absolute = 0;
  double relative = 0;

  template <class Value>
  SLACKNESS_HOST_DEVICE Value at(const Value& largest_q) const {
    return max(Value(absolute), Value(relative) * largest_q);
  }
};

}  // namespace slackness::kernels
