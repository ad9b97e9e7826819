// A validated batch: plain pointers into the caller's arrays, usable on the host or on a device.
#pragma once

#include <cstddef>

#include "kernels/problem.hpp"
#include "kernels/tracer.hpp"
#include "slackness/outcome.hpp"

namespace slackness::kernels {

template <class Real>
struct Input {
  const Real* data = nullptr;
  std::size_t stride = 0;  // between problems; 0 if they share the values

  SLACKNESS_HOST_DEVICE const Real* of(std::size_t problem) const {
    return data + problem * stride;
  }
};

template <class Real>
struct Inputs : Shape {
  std::size_t count = 0;
  Input<Real> m, q, params, lower, upper;
  bool column_major = false;  // M
  Real* x = nullptr;
  Outcome* outcomes = nullptr;  // may be null
  Tracer tracer;

  SLACKNESS_HOST_DEVICE Real* x_of(std::size_t problem) const {
    return x + problem * static_cast<std::size_t>(n);
  }
  SLACKNESS_HOST_DEVICE Real lower_of(std::size_t problem, int i) const {
    return lower.data == nullptr ? 0 : lower.of(problem)[i];
  }
  SLACKNESS_HOST_DEVICE Real upper_of(std::size_t problem, int i) const {
    return upper.data == nullptr ? kInfinity<Real> : upper.of(problem)[i];
  }
  // The entries in columns(i).
  SLACKNESS_HOST_DEVICE Span<const Real> row_of_m(std::size_t problem, int i) const {
    if (column_major) return {m.of(problem) + i, n, n};
    const Range stored = columns(i);
    return {m.of(problem) + first_entry() + i * row_stride() + stored.first,
            stored.last - stored.first};
  }
};

}  // namespace slackness::kernels
