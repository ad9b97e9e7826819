// Adds an iterate to the history of a traced problem.
#pragma once

#include <cstddef>

#include "kernels/core/inputs.hpp"
#include "kernels/sets/table.hpp"

namespace slackness::kernels {

// A problem between two rounds.
template <class Real>
struct Snapshot {
  Span<const Real> x, f;
  TraceEntry entry;  // but for the residual and the gap
};

template <class Real>
SLACKNESS_HOST_DEVICE TraceEntry measure(const Snapshot<Real>& now,
                                         const Constraints<Real>& constraints) {
  TraceEntry entry = now.entry;
  double squares = 0;
  for_each_set<double>(constraints, [&](const auto& set, int first) {
    const auto x = block_of(set, now.x, first), f = block_of(set, now.f, first);
    const bool finite = is_finite(sum_over(set, [&](int r) { return f[r] * 0; }));
    const double residual = finite ? set.residual(x, f) : kInfinity<double>;
    entry.residual = max(entry.residual, residual);
    squares += residual * residual;
    entry.gap += set.gap(x, f);
  });
  entry.gap = abs(entry.gap);
  if (entry.merit != entry.merit) entry.merit = squares / 2;
  return entry;
}

// A full history keeps its last entry up to date.
template <class Real>
SLACKNESS_HOST_DEVICE void add_to_history(const Inputs<Real>& inputs, std::size_t problem,
                                          const Snapshot<Real>& now) {
  const Tracer& tracer = inputs.tracer;
  const int place = tracer.place_of(inputs.first + inputs.index_of(problem));
  if (place < 0) return;
  TraceEntry* const history = tracer.history(place);
  int& length = tracer.lengths[place];
  if (length > 0 && history[length - 1].iteration >= now.entry.iteration) return;
  length = min(length + 1, tracer.capacity);
  history[length - 1] = measure(now, inputs.constraints(problem));
}

}  // namespace slackness::kernels
