#include "host/cpu/reference_algebra.hpp"

// A program that compiles Eigen for wider vectors allocates differently. Under its own name, our
// copy cannot be merged with that one by the linker.
#define Eigen slackness_eigen
#include <Eigen/Core>
#include <Eigen/LU>

namespace slackness::host {
namespace {

template <class Real>
class ReferenceAlgebra final : public DenseAlgebra<Real> {
 public:
  explicit ReferenceAlgebra(int n) : n_(n), system_(n, n), row_sizes_(n), solution_(n), lu_(n, n) {}

  void affine_map(const Real* matrix, const Real* x, const Real* q, Real* f) override {
    Eigen::Map<Vector>(f, n_) = view(matrix).lazyProduct(column(x)) + column(q);
  }

  // Full pivoting is the most stable of Eigen's LUs, and the one that allocates at no size.
  void solve(const kernels::LinearSystem<Real>& system, bool /*symmetric*/) override {
    system_ = column(system.weight).asDiagonal() * view(system.matrix);
    system_.diagonal() += column(system.diagonal);
    row_sizes_ = system_.cwiseAbs().rowwise().maxCoeff();
    system_.array().colwise() /= row_sizes_.array();
    lu_.compute(system_);

    Eigen::Map<Vector> step(system.step, n_);
    step = column(system.rhs).cwiseQuotient(row_sizes_);
    solution_.noalias() = lu_.permutationP() * step;
    lu_.matrixLU().template triangularView<Eigen::UnitLower>().solveInPlace(solution_);
    lu_.matrixLU().template triangularView<Eigen::Upper>().solveInPlace(solution_);
    step.noalias() = lu_.permutationQ() * solution_;
  }

 private:
  using Vector = Eigen::Matrix<Real, Eigen::Dynamic, 1>;
  using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
  using RowMajor = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  Eigen::Map<const RowMajor> view(const Real* entries) const { return {entries, n_, n_}; }
  Eigen::Map<const Vector> column(const Real* entries) const { return {entries, n_}; }

  Eigen::Index n_;
  Matrix system_;
  Vector row_sizes_;
  Vector solution_;
  Eigen::FullPivLU<Matrix> lu_;
};

}  // namespace

template <class Real>
std::unique_ptr<DenseAlgebra<Real>> make_reference_algebra(int n) {
  return std::make_unique<ReferenceAlgebra<Real>>(n);
}

template std::unique_ptr<DenseAlgebra<double>> make_reference_algebra(int);
template std::unique_ptr<DenseAlgebra<float>> make_reference_algebra(int);

}  // namespace slackness::host
