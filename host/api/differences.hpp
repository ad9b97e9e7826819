// Finite differences, for callbacks without a Jacobian and for checking one.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace slackness::host {

// Column j of the Jacobian at x, where F has the value f: central if `central` and F is defined on
// both sides, and otherwise one-sided. `evaluate(x, f)` writes F, and x is restored.
template <class Evaluate>
void difference_column(const Evaluate& evaluate, std::span<double> x, std::span<const double> f,
                       std::size_t j, bool central, std::span<double> column,
                       std::span<double> scratch) {
  const double here = x[j];
  const double step = (central ? 1e-6 : 1.5e-8) * std::max(1.0, std::abs(here));
  // Evaluates at `there`, and falls back on the point itself if F is undefined.
  const auto sample = [&](double there, std::span<double> values) {
    if (there != here) {
      x[j] = there;
      evaluate(x, values);
      x[j] = here;
      if (std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
        return there;
    }
    std::ranges::copy(f, values.begin());
    return here;
  };
  const double above = sample(here + step, column);
  const double below = sample(central || above == here ? here - step : here, scratch);
  for (std::size_t i = 0; i < f.size(); ++i) column[i] = (column[i] - scratch[i]) / (above - below);
}

}  // namespace slackness::host
