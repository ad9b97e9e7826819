// A batch put together from INPUT and a built-in model, with every shape checked.
#pragma once

#include <cstddef>
#include <vector>

#include "host/io/dataset.hpp"
#include "models/built_in.hpp"
#include "slackness/batch.hpp"

namespace slackness::cli {

template <class Real>
struct Arrays {
  std::vector<Real> m, q, params, lower, upper;
  std::vector<Real> x0;  // one for each problem

  Batch<Real> batch(std::vector<Real>& x, std::span<Outcome> outcomes = {}) const {
    return {m, q, params, lower, upper, x, outcomes};
  }
};

struct Job : Arrays<double> {
  models::Functor functor;
  int n = 0;
  int parameter_count = 0;
  std::size_t count = 0;

  template <class Real>
  Model<Real> model() const {
    return models::make_model<Real>(functor, n, parameter_count);
  }
};

// `model` may be null. Throws std::invalid_argument, naming the array at fault.
Job make_job(io::Dataset arrays, const models::BuiltIn* model);

}  // namespace slackness::cli
