#include "host/cpu/sparse/pivoted_lu.hpp"

#include <Eigen/SparseLU>
#include <cmath>
#include <vector>

namespace slackness::host {

struct PivotedLu::Factors {
  Eigen::SparseMatrix<double> matrix;
  std::vector<double*> places;  // of the schedule's entries
  Eigen::SparseLU<Eigen::SparseMatrix<double>> lu;

  explicit Factors(const kernels::SparseSchedule& s) : matrix(s.n, s.n) {
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve(static_cast<std::size_t>(s.entries));
    for (int k = 0; k < s.entries; ++k)
      entries.emplace_back(s.entry_rows[k], s.entry_columns[k], 1);
    matrix.setFromTriplets(entries.begin(), entries.end());
    for (const auto& entry : entries) places.push_back(&matrix.coeffRef(entry.row(), entry.col()));
    lu.analyzePattern(matrix);
  }
};

PivotedLu::PivotedLu(const kernels::SparseSchedule& schedule) : schedule_(schedule) {}
PivotedLu::~PivotedLu() = default;

void PivotedLu::solve(const double* entries, const double* rhs, double* x, int stride) {
  using Stride = Eigen::InnerStride<>;
  if (!factors_) factors_ = std::make_unique<Factors>(schedule_);
  auto& [matrix, places, lu] = *factors_;
  matrix.coeffs() = 0;
  for (double* const place : places) {
    *place += *entries;
    entries += stride;
  }
  Eigen::Map<Eigen::VectorXd, 0, Stride> solution(x, schedule_.n, Stride(stride));
  solution.setConstant(NAN);
  if (!matrix.coeffs().allFinite()) return;
  lu.factorize(matrix);
  if (lu.info() != Eigen::Success) {
    factors_.reset();  // Eigen does not promise that it can go on
    return;
  }
  const Eigen::VectorXd given =
      Eigen::Map<const Eigen::VectorXd, 0, Stride>(rhs, schedule_.n, Stride(stride));
  solution = Eigen::VectorXd(lu.solve(given));
}

}  // namespace slackness::host
