#include "kernels/cuda/row_verdict.cuh"
#include "kernels/cuda/rows.hpp"
#include "kernels/cuda/tableau.cuh"

namespace slackness::gpu {
namespace {

// Two warps: a block's memory is free again soon, and 16 blocks fill a multiprocessor.
constexpr int kThreads = 64;

// A team's problem. One that is past the end, or whose size is invalid, has no rows.
template <class Real, int Size>
struct Seat {
  using Shared = Line<Real, Size>[kThreads / Size][Size + 1];

  WarpTeam<Size> team{threadIdx.x};
  int problem;
  bool exists;
  kernels::Shape shape;
  bool has_row;
  Line<Real, Size>* lines;  // M, and one more

  __device__ Seat(const Chunk<Real>& chunk, Shared& shared)
      : problem(static_cast<int>((blockIdx.x * kThreads + threadIdx.x) / Size)),
        exists(problem < static_cast<int>(chunk.inputs.count)),
        shape(exists ? chunk.shape_of(problem) : kernels::Shape{}),
        has_row(team.rank < shape.n),
        lines(shared[threadIdx.x / Size]) {}

  // Neighbouring lanes read neighbouring entries, and shared memory turns them into rows. The last
  // row and column are repeated, for unknowns that stay 0.
  __device__ void load_matrix(const kernels::Inputs<Real>& in) const {
    Real across[Size] = {};
    if (shape.n > 0) {
      const Real* entry = in.m.of(problem) + ::min(team.rank, shape.n - 1);
      const std::ptrdiff_t pitch = in.pitch;
#pragma unroll
      for (int k = 0; k < Size; entry += ++k < shape.n ? pitch : 0) across[k] = *entry;
    }
    if (in.column_major) {
      write_line<Size>(across, lines[team.rank].at);
    } else {
#pragma unroll
      for (int k = 0; k < Size; ++k) lines[k].at[team.rank] = across[k];
    }
    __syncwarp();
  }
};

template <class Real, int Size>
__global__ void __launch_bounds__(kThreads, 1)
    pivot_kernel(const __grid_constant__ Chunk<Real> chunk) {
  const kernels::Inputs<Real>& in = chunk.inputs;
  __shared__ typename Seat<Real, Size>::Shared shared;
  const Seat<Real, Size> seat(chunk, shared);
  const int i = seat.team.rank;
  seat.load_matrix(in);
  OwnRow<Real> own;
  if (seat.has_row)
    own = {seat.lines[i].at[i], in.q.of(seat.problem)[i], in.lower_of(seat.problem, i),
           in.upper_of(seat.problem, i), in.x_of(seat.problem)[i]};
  const kernels::Attempt attempt =
      Tableau<Real, Size>(seat.team, seat.lines[Size], own)
          .solve([&](Real* row) { read_line<Size>(seat.lines[i].at, row); }, seat.shape.n,
                 chunk.rules.tolerance);
  if (seat.has_row) chunk.row(chunk.points, seat.problem)[i] = own.x;
  if (seat.exists && i == 0) chunk.attempts[seat.problem] = attempt;
}

// The sets of a problem, of which each lane takes up to one cone and one bounded row.
template <class Real>
struct SharedConstraints : kernels::Constraints<Real> {
  int rank;

  __device__ kernels::Range share(int count) const { return {rank, count, kMostRowsInLanes}; }
  __device__ kernels::Range bounded_rows() const {
    return {this->cone_rows() + rank, this->n, kMostRowsInLanes};
  }
};

template <class Real, int Size>
__device__ RowVerdict judge_rows(const Chunk<Real>& chunk, const Seat<Real, Size>& seat, Real x) {
  const kernels::Inputs<Real>& in = chunk.inputs;
  const int i = seat.team.rank;
  Real row[Size], point[Size];
  read_line<Size>(seat.lines[i].at, row);
  seat.lines[Size].exchange(i, x, point);
  const double q = seat.has_row ? in.q.of(seat.problem)[i] : 0;
  RowSum<double> sum{q, slackness::abs(q)};
  sum.add(row, point);
  const double doubt = kernels::doubt_of_sum(seat.shape.n, sum.terms);
  const double tolerance = chunk.rules.tolerance.absolute;
  RowVerdict verdict{.clear = kernels::is_finite(sum.terms)};
  if (in.contacts() == 0) {
    if (seat.has_row)
      verdict.add(kernels::Box<double>{in.lower_of(seat.problem, i), in.upper_of(seat.problem, i)},
                  {{x}}, {{sum.f}}, {{doubt}}, tolerance);
    return verdict;
  }
  // A cone needs its neighbours' rows.
  __shared__ double xs[kThreads], fs[kThreads], doubts[kThreads];
  xs[threadIdx.x] = x;
  fs[threadIdx.x] = sum.f;
  doubts[threadIdx.x] = doubt;
  __syncwarp();
  if (!seat.has_row) return verdict;
  SharedConstraints<Real> sets{in.constraints(seat.problem), i};
  static_cast<kernels::Shape&>(sets) = seat.shape;
  kernels::for_each_set<double>(sets, [&](const auto& set, int first) {
    first += static_cast<int>(threadIdx.x) - i;
    verdict.add(set, block_of(set, xs, first), block_of(set, fs, first),
                block_of(set, doubts, first), tolerance);
  });
  return verdict;
}

// A kernel of its own, which takes nothing on trust from the one that found the point.
template <class Real, int Size>
__global__ void __launch_bounds__(kThreads, 1)
    check_kernel(const __grid_constant__ Chunk<Real> chunk) {
  using Team = WarpTeam<Size>;
  const kernels::Inputs<Real>& in = chunk.inputs;
  __shared__ typename Seat<Real, Size>::Shared shared;
  const Seat<Real, Size> seat(chunk, shared);
  const int i = seat.team.rank;
  seat.load_matrix(in);
  const Real x = seat.has_row ? chunk.row(chunk.points, seat.problem)[i] : 0;
  const RowVerdict verdict = judge_rows(chunk, seat, x);
  const bool claimed = seat.shape.n > 0 && has_converged(chunk.attempts[seat.problem]);
  const bool solved = seat.team.all(verdict.clear) && claimed;
  const double residual = Team::largest(solved ? verdict.residual : 0);

  // Adding 0 turns -0 into 0.
  if (solved) {
    Real* const answer = in.x_of(seat.problem);
    if (i < in.pitch) answer[i] = x + 0;
#pragma unroll 1
    for (int rest = i + Size; rest < in.pitch; rest += Size) answer[rest] = 0;
  }
  if (seat.exists && i == 0) chunk.flags[seat.problem] = solved ? 0 : kUnchecked;
  if (solved && i == 0 && in.outcomes != nullptr) {
    kernels::Record record{};
    record.add(chunk.attempts[seat.problem]);
    in.outcomes[in.index_of(seat.problem)] = {
        Status::solved, record.reported_iterations(chunk.rules.max_iterations), record.evaluations,
        residual};
  }

  // One pair of atomics for the warp.
  double worst = residual;
#pragma unroll
  for (int distance = Size; distance < 32; distance *= 2)
    worst = ::max(worst, __shfl_xor_sync(kWholeWarp, worst, distance));
  const int count = __popc(__ballot_sync(kWholeWarp, solved && i == 0));
  if (threadIdx.x % 32 == 0) chunk.counts->add(Status::solved, count, worst);
}

// `kernel_for` takes a size as a constant.
template <class Real, class KernelFor>
void launch_by_size(const Chunk<Real>& chunk, cudaStream_t stream, const KernelFor& kernel_for) {
  const auto run = [&]<int Size>() {
    launch(kernel_for(std::integral_constant<int, Size>{}),
           Grid{blocks_for(chunk.inputs.count, kThreads / Size), kThreads}, stream, chunk);
  };
  const int n = chunk.inputs.n;
  if (n <= 4) return run.template operator()<4>();
  if (n <= 8) return run.template operator()<8>();
  if (n <= 16) return run.template operator()<16>();
  run.template operator()<kMostRowsInLanes>();
}

}  // namespace

template <class Real>
void pivot_rows(const Chunk<Real>& chunk, cudaStream_t stream) {
  launch_by_size(chunk, stream,
                 [](auto size) { return pivot_kernel<Real, decltype(size)::value>; });
}

template <class Real>
void check_rows(const Chunk<Real>& chunk, cudaStream_t stream) {
  launch_by_size(chunk, stream,
                 [](auto size) { return check_kernel<Real, decltype(size)::value>; });
}

template void pivot_rows(const Chunk<double>&, cudaStream_t);
template void pivot_rows(const Chunk<float>&, cudaStream_t);
template void check_rows(const Chunk<double>&, cudaStream_t);
template void check_rows(const Chunk<float>&, cudaStream_t);

}  // namespace slackness::gpu
