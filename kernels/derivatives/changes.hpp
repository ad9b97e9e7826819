// What a Differentiator is asked for.
#pragma once

#include <cstddef>

#include "kernels/core/inputs.hpp"
#include "kernels/core/tolerance.hpp"

namespace slackness::kernels {

template <class Real>
struct Changes {
  Inputs<Real> arrays;     // any input may be null
  bool reverse;            // x is read and the inputs are written, instead of the other way round
  Regularity* regularity;  // may be null
  Tolerance tolerance;
  bool least_norm = false;  // the solutions are, and must stay so

  Regularity* regularity_from(std::size_t problem) const {
    return regularity == nullptr ? nullptr : regularity + problem;
  }
};

inline constexpr int kSensitivityVectors = 19;

// The scratch for one problem.
inline std::size_t sensitivity_values(const Shape& shape) {
  const auto n = static_cast<std::size_t>(shape.n);
  return 2 * n * n + kSensitivityVectors * n + static_cast<std::size_t>(shape.parameter_count);
}

}  // namespace slackness::kernels
