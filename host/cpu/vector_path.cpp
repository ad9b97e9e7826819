// The engine code that depends on the instruction set. The build compiles this file once for each,
// with SLACKNESS_SET and SLACKNESS_ARCH naming it. Every symbol that it emits must carry one of the
// two, or the linker could give this code to a CPU that cannot run it; a test checks that.
#include "host/cpu/group_runner.hpp"
#include "kernels/linear/blocked.hpp"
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
  static constexpr int kWidth = Value::kWidth;

  host::GroupMemory<Value> memory;
  Value* scratch;

  explicit VectorLanes(const host::RunnerSetup<Real>& setup) : memory(setup) {
    const auto n = static_cast<std::size_t>(setup.dense_systems ? setup.shape.n : 0);
    scratch = memory.arena.template take<Value>(
        max(kernels::LaneLdlt<Value>::scratch_size(n), kernels::LaneLu<Value>::scratch_size(n)));
  }

  static int count(Mask mask) {
    return static_cast<int>(sum_of_lanes(select(mask, Value(1), Value(0))));
  }

  static void load(const Real* const* sources, int count, Mask where, Value* target) {
    kernels::interleave(sources, count, where, target);
  }

  [[gnu::noinline, gnu::flatten]] static void affine_map(int n, const Value* matrix, const Value* x,
                                                         const Value* q, Value* f) {
    kernels::affine_map(n, matrix, x, q, f);
  }

  // Each lane's own matrix decides its factorization, whatever the neighbours need.
  [[gnu::noinline, gnu::flatten]] void solve(const kernels::LinearSystem<Value>& system,
                                             Mask wanted, Mask symmetric) {
    if (any(wanted && symmetric))
      wanted = wanted && !(symmetric && kernels::LaneLdlt<Value>(system, scratch).solve());
    if (any(wanted)) kernels::LaneLu<Value>(system, scratch).solve(wanted);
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
