// The kernels that give each row of a dense affine problem a lane, with the size a constant.
#pragma once

#include "kernels/cuda/launch.hpp"

namespace slackness::gpu {

inline constexpr int kMostRowsInLanes = 32;

// Principal pivoting on problems without contacts. Leaves Chunk::attempts and Chunk::points.
template <class Real>
void pivot_rows(const Chunk<Real>& chunk, cudaStream_t stream);

// Checks the first attempts against the caller's arrays, in double. One that is clearly within the
// tolerance gets its x, its outcome and the flags 0. The others are left to the review.
template <class Real>
void check_rows(const Chunk<Real>& chunk, cudaStream_t stream);

}  // namespace slackness::gpu
