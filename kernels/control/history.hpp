// Adds an iterate to the history of a traced problem.
#pragma once

#include <cstddef>

#include "kernels/core/tracer.hpp"
#include "kernels/sets/box.hpp"
#include "kernels/sets/coulomb_cone.hpp"

namespace slackness::kernels {

// A problem between two rounds.
template <class Real>
struct Snapshot {
  Span<const Real> x, f, lower, upper, mu;
  TraceEntry entry;  // but for the residual and the gap
};

template <class Real>
SLACKNESS_HOST_DEVICE TraceEntry measure(const Snapshot<Real>& now) {
  TraceEntry entry = now.entry;
  double squares = 0;
  for (int c = 0; c < now.mu.size(); ++c) {
    const Triple<double> r = triple_of<double>(now.x, c);
    const double residual =
        contact_residual<double>(r, r.tangential(), triple_of<double>(now.f, c), now.mu[c]);
    entry.residual = max(entry.residual, residual);
    squares += residual * residual;
    entry.gap += r.n * now.f[3 * c];
  }
  for (int i = 3 * now.mu.size(); i < now.x.size(); ++i) {
    const double x = now.x[i], f = now.f[i], lower = now.lower[i], upper = now.upper[i];
    const double residual = is_finite(f) ? row_residual(x, f, lower, upper) : kInfinity<double>;
    entry.residual = max(entry.residual, residual);
    squares += residual * residual;
    const double distance = x - lower <= upper - x ? x - lower : x - upper;
    if (is_finite(distance)) entry.gap += distance * f;
  }
  entry.gap = abs(entry.gap);
  if (entry.merit != entry.merit) entry.merit = squares / 2;
  return entry;
}

// A full history keeps its last entry up to date.
template <class Real>
SLACKNESS_HOST_DEVICE void add_to_history(const Tracer& tracer, std::size_t problem,
                                          const Snapshot<Real>& now) {
  const int place = tracer.place_of(problem);
  if (place < 0) return;
  TraceEntry* const history = tracer.history(place);
  int& length = tracer.lengths[place];
  if (length > 0 && history[length - 1].iteration >= now.entry.iteration) return;
  length = min(length + 1, tracer.capacity);
  history[length - 1] = measure(now);
}

}  // namespace slackness::kernels
