// Writes the histories that Options::trace asks for, on the host or on a device.
#pragma once

#include <cstddef>

#include "kernels/sets/box.hpp"
#include "kernels/sets/coulomb_cone.hpp"
#include "slackness/span.hpp"
#include "slackness/trace.hpp"

namespace slackness::kernels {

// A problem between two rounds.
template <class Real>
struct Snapshot {
  Span<const Real> x, f, lower, upper, mu;
  TraceEntry entry;  // but for the residual and the gap
};

struct Tracer {
  const std::size_t* problems = nullptr;  // ascending
  int count = 0;
  int capacity = 0;  // entries per problem
  int* lengths = nullptr;
  TraceEntry* entries = nullptr;

  // -1 if the problem is not traced.
  SLACKNESS_HOST_DEVICE int place_of(std::size_t problem) const {
    int low = 0;
    for (int high = count; low < high;) {
      const int middle = low + (high - low) / 2;
      if (problems[middle] < problem)
        low = middle + 1;
      else
        high = middle;
    }
    return low < count && problems[low] == problem ? low : -1;
  }

  SLACKNESS_HOST_DEVICE TraceEntry* history(int place) const {
    return entries + std::ptrdiff_t{place} * capacity;
  }

  template <class Real>
  SLACKNESS_HOST_DEVICE void record(std::size_t problem, const Snapshot<Real>& now) const {
    const int place = place_of(problem);
    if (place < 0) return;
    int& length = lengths[place];
    if (length > 0 && history(place)[length - 1].iteration >= now.entry.iteration) return;
    length = min(length + 1, capacity);
    history(place)[length - 1] = measure(now);
  }

 private:
  template <class Real>
  SLACKNESS_HOST_DEVICE static TraceEntry measure(const Snapshot<Real>& now) {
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
};

}  // namespace slackness::kernels
