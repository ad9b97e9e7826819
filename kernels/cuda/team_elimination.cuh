// A team's linear solve with its rows in registers: Gauss-Jordan elimination with threshold
// pivoting.
//
// Only the pivot's row passes through shared memory. No rows are exchanged: each remembers the
// column whose pivot it was. Every step shifts the rows left by one, so the pivot's column is
// always the first, and the loop over the columns need not be unrolled.
#pragma once

#include "kernels/cuda/launch.hpp"
#include "kernels/cuda/warp.cuh"

namespace slackness::gpu {

// For up to `Rows` rows in each member, and n up to `Width`.
template <class P, int Rows, int Width>
class TeamElimination {
 public:
  using Real = typename P::Value;

  // Solves (diag(diagonal) + diag(weight) A) step = rhs, where row i of A begins at matrix + i
  // pitch. `line` is aligned as a Wide is.
  __device__ static void solve(P& p, typename P::Vector matrix, int pitch, Real* line) {
    TeamElimination system;
    system.load(p, matrix, pitch);
    system.template eliminate<Width>(p, line, 0);
#pragma unroll
    for (int r = 0; r < Rows; ++r)
      if (system.column_[r] < p.n) p.step[system.column_[r]] = system.rhs_[r] * system.inverse_[r];
  }

 private:
  static constexpr int kNotYet = -1;
  // Added to a key, it multiplies the number by 8. The diagonal is kept unless it is that much
  // smaller than another entry, so a pinned row stays exact.
  static constexpr unsigned kFavour = 3U << (kernels::kIsDouble<Real> ? 20U : 23U);

  __device__ static int row_of(const P& p, int r) { return p.rank + r * p.members; }

  // A member's spare rows repeat the last one, and are never pivots.
  __device__ void load(const P& p, typename P::Vector matrix, int pitch) {
    Real weight[Rows], diagonal[Rows];
    const Real* from[Rows];
#pragma unroll
    for (int r = 0; r < Rows; ++r) {
      const int i = slackness::min(row_of(p, r), p.n - 1);
      column_[r] = row_of(p, r) < p.n ? kNotYet : p.n;
      weight[r] = p.weight[i];
      diagonal[r] = p.diagonal[i];
      rhs_[r] = p.rhs[i];
      inverse_[r] = 0;
      // A pinned row of A may hold an infinite slope, so any finite numbers stand in for it.
      from[r] = weight[r] == 0 ? &p.x[0] : &matrix[i * pitch];
    }
#pragma unroll
    for (int j = 0; j < Width; ++j) {
#pragma unroll
      for (int r = 0; r < Rows; ++r) a_[r][j] = 0;
      if (j >= p.n) continue;
#pragma unroll
      for (int r = 0; r < Rows; ++r)
        a_[r][j] =
            kernels::multiply_add<Real>(weight[r], from[r][j], j == row_of(p, r) ? diagonal[r] : 0);
    }
  }

  // Takes the columns from k on, of which at most `Live` are left.
  template <int Live>
  __device__ void eliminate(const P& p, Real* line, int k) {
#pragma unroll 1
    for (; p.n - k > Live - kEliminationStage; ++k) take_column<Live>(p, line, k);
    if constexpr (Live > kEliminationStage) eliminate<Live - kEliminationStage>(p, line, k);
  }

  template <int Live>
  __device__ void take_column(const P& p, Real* line, int k) {
    unsigned best = 0;
#pragma unroll
    for (int r = 0; r < Rows; ++r) {
      const int i = row_of(p, r);
      const unsigned key = key_of(slackness::abs(a_[r][0])) + (i == k ? kFavour : kRowBits + 1);
      if (column_[r] == kNotYet) best = ::max(best, (key & ~kRowBits) | static_cast<unsigned>(i));
    }
    const int pivot = static_cast<int>(p.largest_key(best) & kRowBits);
    p.synchronize();
#pragma unroll
    for (int r = 0; r < Rows; ++r) {
      if (row_of(p, r) != pivot) continue;
      write_line<Live>(a_[r], line);
      line[Live] = rhs_[r];
      column_[r] = k;
    }
    p.synchronize();
    Real row[Live];
    read_line<Live>(line, row);
    const Real rhs = line[Live];
    const Real inverse = 1 / row[0];
#pragma unroll
    for (int r = 0; r < Rows; ++r) {
      const bool is_pivot = row_of(p, r) == pivot;
      const Real factor = is_pivot ? 0 : -a_[r][0] * inverse;
      if (is_pivot) inverse_[r] = inverse;
#pragma unroll
      for (int j = 1; j < Live; ++j) a_[r][j - 1] = kernels::multiply_add(factor, row[j], a_[r][j]);
      rhs_[r] = kernels::multiply_add(factor, rhs, rhs_[r]);
    }
  }

  Real a_[Rows][Width];
  Real rhs_[Rows];
  Real inverse_[Rows];  // of the row's pivot
  int column_[Rows];
};

// For n up to 32, in a team of team_size_for(n) or more. The scratch has team_solver_size(n)
// values.
template <class P>
__device__ void eliminate_in_team(P& p, typename P::Vector matrix, int pitch,
                                  typename P::Vector scratch) {
  using Real = typename P::Value;
  Real* const line = &scratch[-scratch.offset & (Wide<Real>::kCount - 1)];
  if (p.members <= 4)
    TeamElimination<P, 3, 12>::solve(p, matrix, pitch, line);
  else if (p.members == 8)
    TeamElimination<P, 2, 16>::solve(p, matrix, pitch, line);
  else
    TeamElimination<P, 1, 32>::solve(p, matrix, pitch, line);
}

}  // namespace slackness::gpu
