// The engine code that depends on the instruction set. The build compiles this file once for each
// set and precision; SLACKNESS_SET and SLACKNESS_ARCH name the set. Every symbol that it emits must
// carry one of the two, or the linker could give this code to a CPU that cannot run it; a test
// checks that.
#include "host/cpu/group_runner.hpp"
#include "kernels/linear/table.hpp"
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
  static constexpr int kWidth = Value::kWidth;

  host::GroupMemory<Value> memory;
  Value* scratch;

  explicit VectorLanes(const host::RunnerSetup<Real>& setup)
      : memory(setup),
        scratch(memory.arena.template take<Value>(
            kernels::LaneSolvers<Value>::analyse(setup.pattern))) {}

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

  [[gnu::noinline]] SLACKNESS_FLATTEN void solve(const System& system, Mask wanted) {
    kernels::LaneSolvers<Value>::solve(system, wanted, scratch);
  }
};

template <class Real>
class BlockedAlgebra final : public host::DenseAlgebra<Real> {
 public:
  using Solvers = kernels::BlockedSolvers<Pack<Real>>;

  explicit BlockedAlgebra(int n)
      : scratch_(arena_.take<Real>(Solvers::analyse({static_cast<std::size_t>(n)}))) {}

  void affine_map(int n, const Real* matrix, const Real* x, const Real* q, Real* f) override {
    for (int i = 0; i < n; ++i) f[i] = q[i] + kernels::dot<Pack<Real>>(n, matrix + i * n, x);
  }

  void solve(const kernels::LinearSystem<Real>& system) override {
    Solvers::solve(system, true, scratch_);
  }

 private:
  host::Arena arena_;
  Real* scratch_;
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

template struct host::VectorPath<InstructionSet::SLACKNESS_SET, SLACKNESS_REAL>;

}  // namespace slackness
