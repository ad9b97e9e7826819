// The engine code that depends on the instruction set. The build compiles this file once for each,
// with SLACKNESS_SET and SLACKNESS_ARCH naming it. Every symbol that it emits must carry one of the
// two, or the linker could give this code to a CPU that cannot run it; a test checks that.
#include "host/cpu/group_runner.hpp"
#include "kernels/linear/blocked.hpp"
#include "kernels/linear/free_rows.hpp"
#include "kernels/linear/lane_ldlt.hpp"
#include "kernels/linear/lane_lu.hpp"
#include "kernels/simd/interleave.hpp"

namespace slackness {
namespace {

template <class Real>
using Pack = kernels::Pack<Real, SLACKNESS_ARCH>;

template <class Real>
struct VectorLanes {
  using Value = Pack<Real>;
  using Mask = kernels::MaskOf<Value>;
  using System = kernels::LinearSystem<Value>;
  using FreeRows = kernels::FreeRows<Value>;
  static constexpr int kWidth = Value::kWidth;
  // SSE2 is a last resort, and not worth the time to compile them.
  static constexpr int kLargestUnrolled =
      InstructionSet::SLACKNESS_SET == InstructionSet::sse2 ? 0 : 8;

  host::GroupMemory<Value> memory;
  Value* scratch;
  Value* free_rows;

  explicit VectorLanes(const host::RunnerSetup<Real>& setup) : memory(setup) {
    const auto n = static_cast<std::size_t>(setup.dense_systems ? setup.shape.n : 0);
    scratch = memory.arena.template take<Value>(
        max(kernels::LaneLdlt<Value>::scratch_size(n), kernels::LaneLu<Value>::scratch_size(n)));
    free_rows = memory.arena.template take<Value>(FreeRows::scratch_size(n));
  }

  static int count(Mask mask) {
    return static_cast<int>(sum_of_lanes(select(mask, Value(1), Value(0))));
  }

  static void load(const Real* const* sources, int count, Mask where, Value* target) {
    kernels::interleave(sources, count, where, target);
  }

  [[gnu::noinline]] SLACKNESS_FLATTEN static void affine_map(int n, const Value* matrix,
                                                             const Value* x, const Value* q,
                                                             Value* f) {
    kernels::affine_map(n, matrix, x, q, f);
  }

  // Each lane's own matrix decides its factorization, whatever the neighbours need.
  [[gnu::noinline]] void solve(const System& system, Mask wanted, Mask symmetric) {
    if (const Mask some = wanted && symmetric; any(some))
      wanted = wanted && !(some && solve_on_free_rows(system, some, true));
    if (any(wanted)) solve_on_free_rows(system, wanted, false);
  }

  // For a size that the compiler knows.
  void solve_unrolled(const System& system, Mask wanted, Mask symmetric) {
    if (any(wanted && symmetric))
      wanted = wanted && !(symmetric && kernels::LaneLdlt<Value>(system, scratch).solve());
    if (any(wanted)) factorize(system, wanted, false);
  }

  static void map_unrolled(int n, const Value* matrix, const Value* x, const Value* q, Value* f) {
    kernels::affine_map(n, matrix, x, q, f);
  }

 private:
  // Both return the lanes that they could solve.
  [[gnu::noinline]] SLACKNESS_FLATTEN Mask factorize(const System& system, Mask wanted,
                                                     bool symmetric) {
    if (symmetric) return kernels::LaneLdlt<Value>(system, scratch).solve();
    kernels::LaneLu<Value>(system, scratch).solve(wanted);
    return wanted;
  }

  [[gnu::noinline]] SLACKNESS_FLATTEN Mask solve_on_free_rows(const System& system, Mask wanted,
                                                              bool symmetric) {
    if (system.n < FreeRows::kSmallest || !FreeRows::has_pinned(system, wanted))
      return factorize(system, wanted, symmetric);
    Mask solved = wanted;
    FreeRows(system, free_rows).solve(wanted, symmetric, [&](const System& part) {
      solved = factorize(part, wanted, symmetric);
    });
    return solved;
  }
};

template <class Real>
class BlockedAlgebra final : public host::DenseAlgebra<Real> {
 public:
  using Solver = kernels::BlockedSolver<Pack<Real>>;

  explicit BlockedAlgebra(int n)
      : scratch_(arena_.take<Real>(Solver::scratch_size(static_cast<std::size_t>(n)))),
        indices_(arena_.take<int>(2 * static_cast<std::size_t>(n))) {}

  void affine_map(int n, const Real* matrix, const Real* x, const Real* q, Real* f) override {
    for (int i = 0; i < n; ++i) f[i] = q[i] + kernels::dot<Pack<Real>>(n, matrix + i * n, x);
  }

  void solve(const kernels::LinearSystem<Real>& system, bool symmetric) override {
    Solver(system, scratch_, indices_).solve(symmetric);
  }

 private:
  host::Arena arena_;
  Real* scratch_;
  int* indices_;
};

}  // namespace

template <InstructionSet Set, class Real>
host::Runner<Real>* host::VectorPath<Set, Real>::new_lane_runner(const RunnerSetup<Real>& setup) {
  return new GroupRunner<VectorLanes<Real>>(setup);
}

template <InstructionSet Set, class Real>
host::DenseAlgebra<Real>* host::VectorPath<Set, Real>::new_blocked_algebra(int n) {
  return new BlockedAlgebra<Real>(n);
}

template struct host::VectorPath<InstructionSet::SLACKNESS_SET, double>;
template struct host::VectorPath<InstructionSet::SLACKNESS_SET, float>;

}  // namespace slackness
