#include "host/cpu/single_runner.hpp"

#include <algorithm>

#include "host/cpu/group_runner.hpp"
#include "kernels/linear/tridiagonal.hpp"

namespace slackness::host {
namespace {

template <class Real>
struct SingleLane {
  using Value = Real;
  using SparseSolvers = kernels::SolverChain<kernels::TridiagonalLu<Real>>;
  static constexpr int kWidth = 1;

  GroupMemory<Real> memory;
  std::unique_ptr<DenseAlgebra<Real>> algebra;
  Real* scratch;

  SingleLane(const RunnerSetup<Real>& setup, std::unique_ptr<DenseAlgebra<Real>> dense)
      : memory(setup),
        algebra(std::move(dense)),
        scratch(memory.arena.template take<Real>(SparseSolvers::analyse(setup.pattern))) {}

  static int count(bool mask) { return mask ? 1 : 0; }

  static void load(const Real* const* sources, int count, bool /*where*/, Real* target) {
    std::copy_n(sources[0], count, target);
  }

  void affine_map(int n, const Real* matrix, const Real* x, const Real* q, Real* f) {
    algebra->affine_map(n, matrix, x, q, f);
  }

  void solve(const kernels::LinearSystem<Real>& system, bool wanted) {
    if (SparseSolvers::solve(system, wanted, scratch)) algebra->solve(system);
  }
};

}  // namespace

template <class Real>
std::unique_ptr<Runner<Real>> make_single_runner(const RunnerSetup<Real>& setup,
                                                 std::unique_ptr<DenseAlgebra<Real>> algebra) {
  return std::make_unique<GroupRunner<SingleLane<Real>>>(setup, std::move(algebra));
}

template std::unique_ptr<Runner<double>> make_single_runner(const RunnerSetup<double>&,
                                                            std::unique_ptr<DenseAlgebra<double>>);
template std::unique_ptr<Runner<float>> make_single_runner(const RunnerSetup<float>&,
                                                           std::unique_ptr<DenseAlgebra<float>>);

}  // namespace slackness::host
