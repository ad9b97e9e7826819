#include <thrust/copy.h>
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/transform_iterator.h>

#include "kernels/cuda/compaction.hpp"
#include "kernels/cuda/grid.cuh"

namespace slackness::gpu {
namespace {

struct ItemAt {
  List list;
  __host__ __device__ int operator()(int position) const { return list[position]; }
};

struct HasFlag {
  const int* flags;
  int wanted;
  __host__ __device__ bool operator()(int item) const { return (flags[item] & wanted) != 0; }
};

// Hands Thrust pieces of memory that the engine already owns.
struct ScratchAllocator {
  using value_type = char;
  std::span<char> left;

  char* allocate(std::ptrdiff_t bytes) {
    const std::size_t rounded = (static_cast<std::size_t>(bytes) + 255) / 256 * 256;
    if (rounded > left.size())
      throw std::runtime_error("Thrust needs more scratch than was reserved");
    char* const piece = left.data();
    left = left.subspan(rounded);
    return piece;
  }
  void deallocate(char* /*piece*/, std::size_t /*bytes*/) {}
};

__global__ void empty_kernel() {}

__global__ void append_kernel(List list, HasFlag is_wanted, int* target, int* count) {
  const Task task(list.count);
  if (task.part == 0 && is_wanted(list[task.position]))
    target[atomicAdd(count, 1)] = list[task.position];
}

List compact_unordered(List list, HasFlag is_wanted, int* target, int* counter,
                       cudaStream_t stream) {
  int count = 0;
  SLACKNESS_CHECK(cudaMemsetAsync, counter, 0, sizeof count, stream);
  launch(append_kernel, list.count, stream, list, is_wanted, target, counter);
  SLACKNESS_CHECK(cudaMemcpyAsync, &count, counter, sizeof count, cudaMemcpyDeviceToHost, stream);
  SLACKNESS_CHECK(cudaStreamSynchronize, stream);
  return {target, count};
}

}  // namespace

List compact(List list, const int* flags, int wanted, int* target, std::span<char> scratch,
             cudaStream_t stream) {
  if (list.count == 0) return {};
  // Thrust would take a pending error for its own, and clear it.
  if (cudaPeekAtLastError() != cudaSuccess)
    return compact_unordered(list, {flags, wanted}, target, reinterpret_cast<int*>(scratch.data()),
                             stream);
  ScratchAllocator allocator{scratch};
  const auto items =
      thrust::make_transform_iterator(thrust::counting_iterator<int>(0), ItemAt{list});
  const int* const end = thrust::copy_if(thrust::cuda::par_nosync(allocator).on(stream), items,
                                         items + list.count, target, HasFlag{flags, wanted});
  return {target, static_cast<int>(end - target)};
}

cudaError_t probe_device_code() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, empty_kernel);
}

}  // namespace slackness::gpu
