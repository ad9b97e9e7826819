// Counts the heap allocations of every thread, by standing in for the C library's functions.
#pragma once

#include <cstddef>

namespace slackness::testing {

struct Allocations {
  std::size_t calls = 0;
  std::size_t bytes = 0;
};

Allocations allocations_so_far();

template <class Call>
Allocations allocations_in(const Call& call) {
  const Allocations before = allocations_so_far();
  call();
  const Allocations after = allocations_so_far();
  return {after.calls - before.calls, after.bytes - before.bytes};
}

}  // namespace slackness::testing
