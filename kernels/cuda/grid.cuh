// Finding one's way in a kernel's grid and in the interleaved layout.
#pragma once

#include <cstddef>

#include "kernels/cuda/launch.hpp"

namespace slackness::gpu {

// A thread's work: a position in a list, which varies fastest, and a part of that item.
struct Task {
  int position;
  int part;

  __device__ explicit Task(int count) {
    const unsigned thread = blockIdx.x * blockDim.x + threadIdx.x;
    part = static_cast<int>(thread / static_cast<unsigned>(count));
    position = static_cast<int>(thread % static_cast<unsigned>(count));
  }
};

template <class T>
struct Strided {
  T* first;
  int stride;

  __host__ __device__ T& operator[](int k) const { return first[std::ptrdiff_t{k} * stride]; }
  __host__ __device__ Strided operator+(int offset) const { return {&(*this)[offset], stride}; }
  __host__ __device__ Span<T> span(int size) const { return {first, size, stride}; }
};

template <class Real>
__device__ Strided<Real> slot_of(const Slots<Real>& slots, Real* array, int slot) {
  return {array + slot, slots.pitch};
}

template <class Real, class Method = kernels::Stateless>
using SlotProblem = kernels::Problem<Real, Strided<Real>, kernels::Alone, Method>;

// A slot's shape and arrays; its progress and state are left to the caller.
template <class Method = kernels::Stateless, class Real>
__device__ SlotProblem<Real, Method> view_of(const Slots<Real>& slots, int slot) {
  SlotProblem<Real, Method> p;
  static_cast<kernels::Shape&>(p) = slots.shape;
  p.derive(slots.arrays, [&](Real* array) { return slot_of(slots, array, slot); });
  if (slots.shared_matrix) p.entries = {slots.arrays.entries, 1};
  return p;
}

inline constexpr int kTileSide = 32;

// Moves `size` values for each of `count` items between the interleaved layout and one item after
// another. It goes through shared memory, so that both sides are coalesced.
template <class Real, bool FromInterleaved, class Mover>
__global__ void __launch_bounds__(kBlockSize, 1) tiled_kernel(Mover mover, int count, int size) {
  __shared__ Real tile[kTileSide][kTileSide + 1];
  const int tiles_across = (count + kTileSide - 1) / kTileSide;
  const int first_item = static_cast<int>(blockIdx.x) % tiles_across * kTileSide;
  const int first_value = static_cast<int>(blockIdx.x) / tiles_across * kTileSide;
  const auto sweep = [&](bool items_fastest, const auto& visit) {
    const int fast = static_cast<int>(threadIdx.x) % kTileSide;
#pragma unroll 1
    for (int slow = static_cast<int>(threadIdx.x) / kTileSide; slow < kTileSide;
         slow += kBlockSize / kTileSide) {
      const int item = items_fastest ? fast : slow;
      const int value = items_fastest ? slow : fast;
      if (first_item + item < count && first_value + value < size)
        visit(first_item + item, first_value + value, tile[item][value]);
    }
  };
  sweep(FromInterleaved, [&](int item, int k, Real& held) { held = mover.read(item, k); });
  __syncthreads();
  sweep(!FromInterleaved, [&](int item, int k, Real& held) { mover.write(item, k, held); });
}

template <class Real, bool FromInterleaved, class Mover>
void move_in_tiles(const Mover& mover, int count, int size, cudaStream_t stream) {
  const std::size_t tiles = std::size_t{blocks_for(count, kTileSide)} * blocks_for(size, kTileSide);
  launch(tiled_kernel<Real, FromInterleaved, Mover>, tiles * kBlockSize, stream, mover, count,
         size);
}

}  // namespace slackness::gpu
