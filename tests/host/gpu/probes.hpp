// Kernels that test the emulator itself.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>

namespace probes {

enum class Flaw : std::uint8_t {
  none,
  no_block_barrier,
  no_warp_barrier,
  early_return,
  overrun,
  shared_overrun,
  unwritten,
  same_value_race,
  misaligned,
};

inline constexpr int kThreads = 64;

// Without a flaw, reverses kThreads values.
void reverse(const int* in, int* out, Flaw flaw, cudaStream_t stream);

inline constexpr int kResults = 25;

// The same calculations on either side: kResults for each pair of inputs.
void calculate_on_device(const double* pairs, double* results, int count);
void calculate_on_host(const double* pair, double* results);

}  // namespace probes
