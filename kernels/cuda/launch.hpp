// What the host hands to the kernels. Plain C++, so that the engine itself needs no nvcc.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <stdexcept>
#include <string>
#include <type_traits>

#include "kernels/control/input_check.hpp"
#include "kernels/control/ladder_policy.hpp"
#include "kernels/core/inputs.hpp"
#include "kernels/derivatives/changes.hpp"
#include "kernels/methods/alart_curnier.hpp"
#include "kernels/methods/newton.hpp"

namespace slackness::gpu {

inline void check(cudaError_t status, const char* call) {
  if (status != cudaSuccess)
    throw std::runtime_error(std::string(call) + " failed: " + cudaGetErrorString(status));
}

#define SLACKNESS_CHECK(function, ...) check(function(__VA_ARGS__), #function)

// Kernels also ask for just one block per multiprocessor, or ptxas would spill registers
// to fit more.
inline constexpr int kBlockSize = 128;

inline unsigned blocks_for(std::size_t items, int per_block) {
  return static_cast<unsigned>((items + static_cast<std::size_t>(per_block) - 1) /
                               static_cast<std::size_t>(per_block));
}

struct Grid {
  unsigned blocks;
  int threads = kBlockSize;  // in each
  std::size_t shared_bytes = 0;
};

// A launch is judged by its own status. The thread's last error may be one that the caller had
// pending.
template <class... Parameters>
void launch(void (*kernel)(Parameters...), const Grid& grid, cudaStream_t stream,
            std::type_identity_t<Parameters>... arguments) {
  if (grid.blocks == 0) return;
  void* addresses[] = {&arguments...};
  SLACKNESS_CHECK(cudaLaunchKernel, reinterpret_cast<const void*>(kernel), dim3(grid.blocks),
                  dim3(static_cast<unsigned>(grid.threads)), addresses, grid.shared_bytes, stream);
}

// Runs at least `threads` threads.
template <class Kernel, class... Arguments>
void launch(Kernel kernel, std::size_t threads, cudaStream_t stream,
            const Arguments&... arguments) {
  launch(kernel, Grid{blocks_for(threads, kBlockSize)}, stream, arguments...);
}

// Some of the numbers from 0 to the capacity.
struct List {
  const int* items = nullptr;  // null: the first `count`
  int count = 0;

  SLACKNESS_HOST_DEVICE int operator[](int position) const {
    return items == nullptr ? position : items[position];
  }
};

// What a problem waits for. Thrust turns these into lists.
inline constexpr int kUnchecked = 1;
inline constexpr int kRepeating = 2;
inline constexpr int kClimbing = 4;

// What a slot waits for. Each step's kernel queues its slots afresh, so a list costs no launch.
struct Queues {
  enum Kind : std::uint8_t { running, solving, cholesky, lu, after_cholesky };
  static constexpr int kKinds = after_cholesky + 1;

  int* slots[kKinds];
  int* lengths;
  int* next_lengths;  // a step clears them for the next

#ifdef __CUDACC__
  __device__ void add(Kind kind, int slot) const {
    slots[kind][atomicAdd(lengths + kind, 1)] = slot;
  }
#endif
};

// Dual numbers need this many threads per problem, each with its own x and f.
inline constexpr int kDualThreads = 8;

// The staged engine's memory. Each problem on a rung has a slot, and entry k of slot s is at
// k * pitch + s, so that neighbouring threads touch neighbouring addresses.
template <class Real>
struct Slots {
  kernels::Shape shape;
  kernels::Arrays<Real*> arrays;
  int pitch;
  bool shared_matrix;  // `entries` is one plain matrix
  kernels::Progress<Real>* progress;
  void* states;
  Queues queues;
};

// The counts that the policy keeps for the host.
struct StatusCounts {
  int statuses[kStatusCount];
  int repeating;
  int climbing;
  unsigned long long worst_residual;  // the bits of a double, which order as it does

#ifdef __CUDACC__
  __device__ void add(Status status, int count, double residual) {
    atomicAdd(&statuses[static_cast<int>(status)], count);
    atomicMax(&worst_residual, static_cast<unsigned long long>(__double_as_longlong(residual)));
  }
#endif
};

SLACKNESS_HOST_DEVICE inline bool has_converged(const kernels::Attempt& attempt) {
  return attempt.ending == kernels::Ending::converged || attempt.ending == kernels::Ending::certain;
}

// The problems of one part of a batch, on their way up the ladder.
template <class Real>
struct Chunk {
  kernels::Inputs<Real> inputs;
  kernels::Rules rules;
  kernels::Record* records;
  kernels::Attempt* attempts;
  Real* best;    // a row per problem
  Real* points;  // the same, from the last attempt
  int* flags;
  StatusCounts* counts;
  const void* functor;
  double* checker_scratch;  // interleaved, like slots
  Real* dual_scratch;
  std::byte* functor_scratch;
  int scratch_width;  // bytes per number in it, enough for any type that a kernel uses
  int pitch;
  bool first_attempt;    // the records hold nothing yet
  bool checked = false;  // check_rows has finished those whose flags are 0
  // Of each problem, where only the device knows them. Either may be null.
  const int* sizes = nullptr;
  const int* contacts = nullptr;

  // n is -1 if the numbers do not fit the model.
  SLACKNESS_HOST_DEVICE kernels::Shape shape_of(int problem) const {
    kernels::Shape shape = inputs;
    if (sizes == nullptr && contacts == nullptr) return shape;
    if (sizes != nullptr) shape.n = sizes[problem];
    const int most = min(inputs.parameter_count, shape.n / 3);
    shape.parameter_count = contacts == nullptr ? most : contacts[problem];
    if (shape.n < 0 || shape.n > inputs.n || shape.parameter_count < 0 ||
        shape.parameter_count > most)
      return {.n = -1};
    return shape;
  }

  SLACKNESS_HOST_DEVICE Real* row(Real* rows, int problem) const {
    return rows + static_cast<std::size_t>(problem) * static_cast<std::size_t>(inputs.n);
  }
  SLACKNESS_HOST_DEVICE kernels::Record record_of(int problem) const {
    return first_attempt ? kernels::new_record() : records[problem];
  }
};

// The derivatives of the solutions of a chunk. Its scratch is interleaved too.
template <class Real>
struct Derivation {
  Chunk<Real> chunk;
  kernels::Changes<Real> changes;
  Real* scratch;
  int* irregular;  // a count
};

enum class Review : std::uint8_t {
  may_repeat,
  must_climb,
  last,      // no attempt will follow this one
  conclude,  // there was no attempt: the ladder is at its end
};

// Up to this size, a team holds its linear system in registers. Its rows shorten in steps of a
// stage.
inline constexpr int kLargestInRegisters = 32;
inline constexpr int kEliminationStage = 4;

// As few threads as can hold the system in about 36 numbers each. One of them evaluates a functor,
// and a cone's rows belong to one, so a larger team would mostly wait.
constexpr int team_size_for(int n) {
  return n <= 3 ? 1 : n <= 6 ? 2 : n <= 12 ? 4 : n <= 16 ? 8 : 32;
}

// In registers: one row, rounded up and aligned. Beyond: a list of unknowns, and a matrix with the
// right-hand side beside it.
constexpr int team_solver_size(int n) {
  return n <= kLargestInRegisters ? n + 2 * kEliminationStage : n + n * ((n + 1) | 1);
}

// The first rungs of a ladder, as the fused kernel takes them, and its layout in shared memory.
struct FusedPlan {
  static constexpr int kMostNewtonRungs = 3;

  bool after_pivoting = false;     // pivot_rows has made a first attempt
  int active_set_iterations = -1;  // -1: there is no such rung
  int friction_iterations = -1;
  kernels::AlartCurnier friction;
  int newton_rungs = 0;
  kernels::Newton newton[kMostNewtonRungs];
  int newton_iterations[kMostNewtonRungs] = {};

  int team_size = 1;  // threads per problem
  int teams_per_block = 0;
  int team_values = 0;  // of shared memory
  kernels::Arrays<int> offsets{};
  int factor_offset = 0;
};

}  // namespace slackness::gpu
