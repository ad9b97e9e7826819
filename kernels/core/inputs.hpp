// Validated problems of one size: plain pointers into the caller's arrays, usable on the host or on
// a device.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/problem.hpp"
#include "kernels/core/tracer.hpp"
#include "slackness/outcome.hpp"

namespace slackness::kernels {

// An offset, or a length, in each kind of array.
struct Place {
  std::size_t problem = 0;
  std::size_t row = 0;
  std::size_t entry = 0;  // of M
  std::size_t parameter = 0;
};

using PlaceMember = std::size_t Place::*;

template <class Real>
struct Input {
  const Real* data = nullptr;
  std::size_t stride = 0;  // between problems; 0 if they share the values
  // If problems are picked from a batch of mixed sizes, these take the place of the stride.
  const Place* places = nullptr;
  PlaceMember kind = nullptr;

  SLACKNESS_HOST_DEVICE const Real* of(std::size_t problem) const {
    return data + (places == nullptr ? problem * stride : places[problem].*kind);
  }
};

// The data of one problem's sets.
template <class Real>
struct Constraints : Shape, Alone {
  struct Bounds {
    Span<const Real> values;  // empty: all are `absent`
    Real absent = 0;

    SLACKNESS_HOST_DEVICE Real operator[](int i) const {
      return values.size() == 0 ? absent : values[i];
    }
  };

  Span<const Real> params;
  Bounds lower, upper;

  SLACKNESS_HOST_DEVICE Range bounded_rows() const { return {cone_rows(), n}; }
};

template <class Real>
struct Inputs : Shape {
  std::size_t count = 0;
  std::size_t first = 0;                   // where in the caller's batch the arrays begin
  const Place* places = nullptr;           // null: the problems follow each other
  int pitch = 0;                           // n, or the size to which the problems are padded
  int parameter_pitch = 0;                 // the same for the parameters
  Input<Real> m, q, params, lower, upper;  // with friction, the parameters are the coefficients
  bool column_major = false;               // M
  Real* x = nullptr;
  Outcome* outcomes = nullptr;         // may be null
  const std::uint8_t* cold = nullptr;  // may be null
  Tracer tracer;

  void resize(const Shape& shape, bool packed) {
    static_cast<Shape&>(*this) = shape;
    if (!packed) return;
    pitch = n;
    parameter_pitch = parameter_count;
  }

  // In the arrays that have one entry per problem.
  SLACKNESS_HOST_DEVICE std::size_t index_of(std::size_t problem) const {
    return places == nullptr ? problem : places[problem].problem;
  }
  SLACKNESS_HOST_DEVICE Input<Real> starts() const {
    return {x, static_cast<std::size_t>(pitch), places, &Place::row};
  }
  SLACKNESS_HOST_DEVICE Real* x_of(std::size_t problem) const {
    return const_cast<Real*>(starts().of(problem));
  }

  // A contact's rows have its cone instead of bounds.
  SLACKNESS_HOST_DEVICE Real lower_of(std::size_t problem, int i) const {
    if (i < cone_rows()) return -kInfinity<Real>;
    return lower.data == nullptr ? 0 : lower.of(problem)[i];
  }
  SLACKNESS_HOST_DEVICE Real upper_of(std::size_t problem, int i) const {
    return upper.data == nullptr || i < cone_rows() ? kInfinity<Real> : upper.of(problem)[i];
  }

  SLACKNESS_HOST_DEVICE Constraints<Real> constraints(std::size_t problem) const {
    const auto view = [&](const Input<Real>& input, int size) {
      return input.data == nullptr ? Span<const Real>() : Span<const Real>(input.of(problem), size);
    };
    return {*this,
            {},
            view(params, parameter_count),
            {view(lower, n)},
            {view(upper, n), kInfinity<Real>}};
  }

  // The entries in columns(i).
  SLACKNESS_HOST_DEVICE Span<const Real> row_of_m(std::size_t problem, int i) const {
    if (column_major) return {m.of(problem) + i, n, pitch};
    if (!tridiagonal) return {m.of(problem) + i * pitch, n};
    const Range stored = columns(i);
    return {m.of(problem) + first_entry() + i * row_stride() + stored.first,
            stored.last - stored.first};
  }

  SLACKNESS_HOST_DEVICE double largest_q(std::size_t problem) const {
    Real largest = 0;
    for (int i = 0; affine && i < n; ++i) largest = max(largest, abs(q.of(problem)[i]));
    return largest;
  }

  SLACKNESS_HOST_DEVICE void clear_if_cold(std::size_t problem) const {
    for (int i = 0; cold[index_of(problem)] != 0 && i < n; ++i) x_of(problem)[i] = 0;
  }
};

}  // namespace slackness::kernels
