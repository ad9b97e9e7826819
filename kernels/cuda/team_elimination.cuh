// A team's linear solve with its rows in registers: Gauss-Jordan elimination with threshold
// pivoting.
//
// Only the pivot's row passes through shared memory. No rows are exchanged: each remembers the
// column whose pivot it was. Every step shifts the rows left by one, so the pivot's column is
// always the first, and the loop over the columns need not be unrolled.
#pragma once

#include "kernels/cuda/launch.hpp"
#include "kernels/cuda/team.cuh"
#include "kernels/cuda/warp.cuh"

namespace slackness::gpu {

// (diag(diagonal) + diag(weight) A) step = rhs, where row i of A begins at matrix + i pitch.
template <class Real>
struct TeamSystem : Team {
  int n;
  SharedVector<Real> diagonal, weight, rhs, step, matrix;
  int pitch;
  SharedVector<Real> scratch;  // team_solver_size(n) values
};

// For up to `Rows` rows in each member, and n up to `Width`.
template <class Real, int Rows, int Width>
class TeamElimination {
 public:
  using P = TeamSystem<Real>;

  __device__ static void solve(const P& p) {
    Real* const line = &p.scratch[-p.scratch.offset & (Wide<Real>::kCount - 1)];
    TeamElimination system;
    system.load(p);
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
  __device__ void load(const P& p) {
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
      from[r] = weight[r] == 0 ? &p.weight[0] : &p.matrix[i * p.pitch];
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
      const unsigned key = key_of(a_[r][0]) + (i == k ? kFavour : kRowBits + 1);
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
    const Real inverse = 1 / line[0];
    Real factor[Rows];
#pragma unroll
    for (int r = 0; r < Rows; ++r) {
      const bool is_pivot = row_of(p, r) == pivot;
      factor[r] = is_pivot ? 0 : -a_[r][0] * inverse;
      if (is_pivot) inverse_[r] = inverse;
      rhs_[r] = kernels::multiply_add(factor[r], line[Live], rhs_[r]);
    }
#pragma unroll
    for (int first = 0; first < Live; first += kEliminationStage) {
      Real row[kEliminationStage];
      read_line<kEliminationStage>(line + first, row);
#pragma unroll
      for (int j = first == 0 ? 1 : first; j < first + kEliminationStage; ++j) {
#pragma unroll
        for (int r = 0; r < Rows; ++r)
          a_[r][j - 1] = kernels::multiply_add(factor[r], row[j - first], a_[r][j]);
      }
    }
  }

  Real a_[Rows][Width];
  Real rhs_[Rows];
  Real inverse_[Rows];  // of the row's pivot
  int column_[Rows];
};

// For n up to 32, in a team of team_size_for(n) or more. Inlined, its conditions would be hoisted
// out of the method's loop, and take its registers.
template <class Real>
__noinline__ __device__ void eliminate_in_team(TeamSystem<Real> system) {
  if (system.members <= 4)
    TeamElimination<Real, 3, 12>::solve(system);
  else if (system.members == 8)
    TeamElimination<Real, 2, 16>::solve(system);
  else
    TeamElimination<Real, 1, 32>::solve(system);
}

}  // namespace slackness::gpu
