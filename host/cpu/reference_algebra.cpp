#include "host/cpu/reference_algebra.hpp"

// A program that compiles Eigen for wider vectors allocates differently. Under its own name, our
// copy cannot be merged with that one by the linker.
#define Eigen slackness_eigen
#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <deque>

namespace slackness::host {
namespace {

template <class Real>
using Vector = Eigen::Matrix<Real, Eigen::Dynamic, 1>;

template <class Real>
auto view(const Real* entries, Eigen::Index n) {
  return Eigen::Map<const Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>(
      entries, n, n);
}

template <class Real>
auto column(const Real* entries, Eigen::Index n) {
  return Eigen::Map<const Vector<Real>>(entries, n);
}

// Solves systems up to some size. Smaller ones are filled up with the identity, since Eigen would
// allocate to resize. Full pivoting is the most stable of its LUs, and the one that otherwise
// allocates at no size.
template <class Real>
class PaddedLu {
 public:
  explicit PaddedLu(int size)
      : system_(size, size), row_sizes_(size), step_(size), solution_(size), lu_(size, size) {}

  int size() const { return static_cast<int>(system_.rows()); }

  void solve(const kernels::LinearSystem<Real>& s) {
    system_.setIdentity();
    system_.topLeftCorner(s.n, s.n) = column(s.weight, s.n).asDiagonal() * view(s.matrix, s.n);
    system_.diagonal().head(s.n) += column(s.diagonal, s.n);
    row_sizes_ = system_.cwiseAbs().rowwise().maxCoeff();
    system_.array().colwise() /= row_sizes_.array();
    lu_.compute(system_);

    step_.setZero();
    step_.head(s.n) = column(s.rhs, s.n).cwiseQuotient(row_sizes_.head(s.n));
    solution_.noalias() = lu_.permutationP() * step_;
    lu_.matrixLU().template triangularView<Eigen::UnitLower>().solveInPlace(solution_);
    lu_.matrixLU().template triangularView<Eigen::Upper>().solveInPlace(solution_);
    step_.noalias() = lu_.permutationQ() * solution_;
    Eigen::Map<Vector<Real>>(s.step, s.n) = step_.head(s.n);
  }

 private:
  using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;

  Matrix system_;
  Vector<Real> row_sizes_, step_, solution_;
  Eigen::FullPivLU<Matrix> lu_;
};

template <class Real>
class ReferenceAlgebra final : public DenseAlgebra<Real> {
 public:
  ReferenceAlgebra(int smallest, int largest) {
    for (int size = smallest; size < largest; size += 1 + size / 8) solvers_.emplace_back(size);
    solvers_.emplace_back(largest);
  }

  void affine_map(int n, const Real* matrix, const Real* x, const Real* q, Real* f) override {
    Eigen::Map<Vector<Real>>(f, n) = view(matrix, n).lazyProduct(column(x, n)) + column(q, n);
  }

  void solve(const kernels::LinearSystem<Real>& system) override {
    std::ranges::lower_bound(solvers_, system.n, {}, &PaddedLu<Real>::size)->solve(system);
  }

 private:
  std::deque<PaddedLu<Real>> solvers_;  // ascending, and never copied
};

}  // namespace

template <class Real>
std::unique_ptr<DenseAlgebra<Real>> make_reference_algebra(int smallest, int largest) {
  return std::make_unique<ReferenceAlgebra<Real>>(smallest, largest);
}

template std::unique_ptr<DenseAlgebra<double>> make_reference_algebra(int, int);
template std::unique_ptr<DenseAlgebra<float>> make_reference_algebra(int, int);

}  // namespace slackness::host
