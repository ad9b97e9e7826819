// One call's batch, with its shapes checked.
#pragma once

#include <algorithm>
#include <span>

#include "kernels/core/inputs.hpp"

namespace slackness::host {

// The sizes of the problems, if they differ. See Batch.
struct Layout {
  std::span<const int> sizes, offsets, contacts;

  bool is_mixed() const { return !sizes.empty() || !offsets.empty() || !contacts.empty(); }
  bool is_packed() const { return !offsets.empty(); }

  kernels::Shape shape_of(std::size_t problem, const kernels::Shape& model) const {
    kernels::Shape shape = model;
    if (!sizes.empty()) shape.n = sizes[problem];
    if (is_packed()) shape.n = offsets[problem + 1] - offsets[problem];
    if (model.affine)
      shape.parameter_count =
          contacts.empty() ? std::min(model.contacts(), shape.n / 3) : contacts[problem];
    return shape;
  }

  // Moves `place` past `count` problems of this shape.
  static void advance(kernels::Place& place, const kernels::Shape& shape, std::size_t count = 1) {
    place.problem += count;
    place.row += count * static_cast<std::size_t>(shape.n);
    const int width = !shape.affine ? 0 : shape.tridiagonal ? 3 : shape.n;
    place.entry += count * static_cast<std::size_t>(shape.n) * static_cast<std::size_t>(width);
    place.parameter += count * static_cast<std::size_t>(shape.parameter_count);
  }

  // Where a problem begins; past the last, how long the arrays are.
  kernels::Place place_of(std::size_t problem, const kernels::Shape& model) const {
    kernels::Place place;
    if (!is_packed()) advance(place, model, problem);
    while (place.problem < problem) advance(place, shape_of(place.problem, model));
    return place;
  }
};

template <class Real>
struct Call {
  kernels::Inputs<Real> inputs;  // with the model's shape
  Layout layout;
};

// Calls visit(input, the member of Place that counts its values) for each input.
template <class Inputs, class Visit>
void for_each_input(Inputs& inputs, const Visit& visit) {
  using kernels::Place;
  visit(inputs.m, &Place::entry);
  visit(inputs.q, &Place::row);
  visit(inputs.params, &Place::parameter);
  visit(inputs.lower, &Place::row);
  visit(inputs.upper, &Place::row);
}

// `count` problems from `start` on.
template <class Real>
kernels::Inputs<Real> cut(kernels::Inputs<Real> inputs, const kernels::Place& start,
                          std::size_t count) {
  for_each_input(inputs, [&](kernels::Input<Real>& input, auto kind) {
    if (input.stride != 0) input.data += start.*kind;
  });
  inputs.x += start.row;
  if (inputs.outcomes != nullptr) inputs.outcomes += start.problem;
  if (inputs.cold != nullptr) inputs.cold += start.problem;
  inputs.first += start.problem;
  inputs.count = count;
  return inputs;
}

}  // namespace slackness::host
