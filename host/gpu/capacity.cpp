#include "host/gpu/capacity.hpp"

#include <algorithm>

namespace slackness::gpu {

int fitting_problems(std::size_t bytes_each, int n, std::size_t wanted) {
  // The vendor's batched routines and SpMM are kept under 65,536 items.
  constexpr std::size_t kLargestCapacity = 65536 - kAlignment;
  std::size_t free = 0;
  std::size_t total = 0;
  SLACKNESS_CHECK(cudaMemGetInfo, &free, &total);
  // Kernels number their threads, up to one per row of each problem, in 32 bits.
  const std::size_t numbered = (std::size_t{1} << 31U) / static_cast<std::size_t>(n);
  std::size_t fitting = (wanted == 0 ? free / 4 : free / 4 * 3) / bytes_each;
  if (fitting > kAlignment) fitting -= fitting % kAlignment;
  return static_cast<int>(std::min({std::max<std::size_t>(fitting, 1), numbered, kLargestCapacity,
                                    wanted == 0 ? kLargestCapacity : wanted}));
}

}  // namespace slackness::gpu
