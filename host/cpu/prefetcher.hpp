// Fetches the next problems' data while a group is at work on these.
#pragma once

#include <atomic>

#include "kernels/core/problem.hpp"

namespace slackness::host {

// A team of one. The Value keeps each instruction set's code apart.
template <class Value>
struct Prefetcher : kernels::Alone {
  const char* ahead = nullptr;
  const char* ahead_end = nullptr;
  const std::atomic<bool>* cancel = nullptr;

  bool is_cancelled() const { return cancel != nullptr && cancel->load(std::memory_order_relaxed); }

  // A little at a time, so that it never waits for the memory.
  void prefetch() {
    constexpr int kLine = 64;
    constexpr int kLines = 8;
    const char* next = ahead;
    for (int lines = 0; lines < kLines && next < ahead_end; ++lines, next += kLine)
      __builtin_prefetch(next, 0, 2);
    ahead = next;
  }
};

}  // namespace slackness::host
