// Runs a kernel: one block at a time, and one thread at a time from barrier to barrier, both in
// shuffled order.
#pragma once

#include <vector_types.h>

#include <vector>

#include "tests/emulator/ptx.hpp"

namespace emulator {

struct Launch {
  const Function* kernel;
  dim3 grid;
  dim3 block;
  std::size_t dynamic_shared;
  std::vector<std::byte> parameters;
};

// Throws Fault, with the kernel, the thread and the source line.
void run_grid(const Launch& launch);

}  // namespace emulator
