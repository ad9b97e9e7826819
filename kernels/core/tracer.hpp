// Where the histories that Options::trace asks for are kept, on the host or on a device.
#pragma once

#include <cstddef>

#include "slackness/span.hpp"
#include "slackness/trace.hpp"

namespace slackness::kernels {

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
};

}  // namespace slackness::kernels
