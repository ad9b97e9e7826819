// The threads that share a problem in the fused kernel: one, or an aligned part of a warp, and the
// memory that they share.
#pragma once

#include "kernels/core/problem.hpp"

namespace slackness::gpu {

// An array in shared memory. An offset takes half the registers of a pointer.
template <class Real>
struct SharedVector {
  int offset;

  __device__ Real& operator[](int k) const {
    extern __shared__ double shared_memory[];
    return reinterpret_cast<Real*>(shared_memory)[offset + k];
  }
  __device__ SharedVector operator+(int k) const { return {offset + k}; }
  __device__ Span<Real> span(int size) const { return {&(*this)[0], size}; }
};

// Every member must make the same calls. Each gets the same bits from a reduction, so a team never
// disagrees about a branch.
struct Team {
  // The p-norm's powers would cost the kernel its registers.
  static constexpr bool kHasEveryNcpFunction = false;

  int members;  // a power of two, up to 32
  int rank;
  unsigned lanes;

  // An odd stride keeps the members' rows in different banks of shared memory.
  __device__ static int padded(int row_stride) { return row_stride | 1; }
  __device__ kernels::Range share(int n) const { return {rank, n, members}; }
  __device__ bool owns(int row) const { return (row & (members - 1)) == rank; }
  __device__ static void prefetch() {}

  template <class Real>
  __device__ Real sum(Real partial) const {
    return combine(partial, [](Real a, Real b) { return a + b; });
  }
  template <class Real>
  __device__ Real largest(Real partial) const {
    // Not `max`: with a NaN, its result would depend on which member asks.
    return combine(partial, [](Real a, Real b) { return a < b || a != a ? b : a; });
  }
  __device__ unsigned largest_key(unsigned partial) const {
    return combine(partial, [](unsigned a, unsigned b) { return ::max(a, b); });
  }
  __device__ bool all(bool partial) const {
    if (members > 1) return __all_sync(lanes, partial) != 0;
    return partial;
  }
  __device__ void synchronize() const {
    if (members > 1) __syncwarp(lanes);
  }

 private:
  template <class Real, class Operation>
  __device__ Real combine(Real value, Operation operation) const {
    const auto step = [&](int distance) {
      value = operation(value, __shfl_xor_sync(lanes, value, distance));
    };
#pragma unroll 1
    for (int distance = members / 2; distance > 2; distance /= 2) step(distance);
    // Small teams have so few steps that the loop would cost as much as they do.
    if (members > 2) step(2);
    if (members > 1) step(1);
    return value;
  }
};

}  // namespace slackness::gpu
