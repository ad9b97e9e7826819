// A batch in memory, with its model.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "slackness/batch.hpp"
#include "tools/io/dataset.hpp"
#include "tools/models/built_in.hpp"

namespace slackness::tools {

template <class Real>
struct Arrays {
  std::vector<Real> m, q, mu, params, lower, upper;
  std::vector<Real> x0;  // one for each problem

  std::vector<int> sizes, contacts;  // empty unless they differ

  Batch<Real> batch(std::vector<Real>& x, std::span<Outcome> outcomes = {}) const {
    return {m, q, mu, params, lower, upper, x, outcomes, sizes, {}, contacts};
  }
};

// The arrays of numbers, to treat them all alike.
template <class Real>
inline constexpr std::array kNumberArrays = {
    &Arrays<Real>::m,     &Arrays<Real>::q,     &Arrays<Real>::mu, &Arrays<Real>::params,
    &Arrays<Real>::lower, &Arrays<Real>::upper, &Arrays<Real>::x0};

struct Outline {
  models::Functor functor;
  int n = 0;
  int parameter_count = 0;
  int most_contacts = 0;
  std::size_t count = 0;

  template <class Real>
  Model<Real> model() const {
    if (most_contacts > 0) return friction_model<Real>(n, most_contacts);
    return models::make_model<Real>(functor, n, parameter_count);
  }
};

struct Job : Arrays<double>, Outline {
  // One problem of the batch whose points are `x`.
  Batch<double> batch_of(std::size_t problem, std::vector<double>& x) const;
};

// `model` may be null. Throws std::invalid_argument, naming the array at fault.
Job make_job(io::Dataset arrays, const models::BuiltIn* model);

}  // namespace slackness::tools
