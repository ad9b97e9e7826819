// Moves linear systems between the slots and the layouts of the vendor libraries.
#pragma once

#include "kernels/cuda/launch.hpp"

namespace slackness::gpu {

enum class Factorization : std::uint8_t { cholesky, lu, tridiagonal };

// The system of slot `list[k]` goes to place k of `storage`. A dense one is n x n, column-major,
// with the right-hand side after the room for the largest. Tridiagonal ones are four interleaved
// arrays of `n * pitch`: the diagonals from the lowest up, then the right-hand sides.
template <class Real>
struct Systems {
  Slots<Real> slots;
  List list;
  kernels::System system;
  Factorization factorization;
  Real* storage;
  int largest;      // n
  const int* info;  // per place, from a dense factorization

  SLACKNESS_HOST_DEVICE Real* dense(int place) const {
    return storage + std::ptrdiff_t{place} * largest * (largest + 1);
  }
  SLACKNESS_HOST_DEVICE Real* right_side(int place) const {
    return dense(place) + largest * largest;
  }
  SLACKNESS_HOST_DEVICE Real* band(int which) const {
    return storage + std::ptrdiff_t{which} * slots.shape.n * slots.pitch;
  }
};

template <class Real>
void write_systems(const Systems<Real>& systems, cudaStream_t stream);

// A slot on which Cholesky failed then wants LU, and one on which LU failed gets NaN.
template <class Real>
void read_steps(const Systems<Real>& systems, cudaStream_t stream);

}  // namespace slackness::gpu
