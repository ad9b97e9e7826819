#include "tools/models/families.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace slackness::models {
namespace {

Matrix half_sparse(Random& random, int n) {
  return random.uniform(n, n, -1, 1).unaryExpr([&](double entry) {
    return random.below(2) == 0 ? 0 : entry;
  });
}

}  // namespace

Problem planted_semidefinite(Random& random, Matrix m) {
  const Matrix symmetric_part = (m + m.transpose()) / 2;
  const Eigen::SelfAdjointEigenSolver<Matrix> spectrum(symmetric_part, Eigen::EigenvaluesOnly);
  m.diagonal().array() += std::max(-spectrum.eigenvalues()[0], 0.0);
  return planted(random, m, 0, random.uniform(static_cast<int>(m.rows()), 1, 0, 1000));
}

Problem random_psd(Random& random, int n) {
  return planted_semidefinite(random, half_sparse(random, n));
}

Problem random_symmetric(Random& random, int n) {
  const Matrix m = half_sparse(random, n);
  return planted_semidefinite(random, m.selfadjointView<Eigen::Upper>());
}

Problem luo_tseng(Random& random, int n) {
  const Matrix m = gram(random.uniform(n, std::max(n / 3, 1), -1, 1));
  const auto draw = [&] { return random.below(2) == 0 ? 0 : random.uniform(0, 10); };
  const Vector x = Vector::NullaryExpr(n, draw);
  const Vector f = x.unaryExpr([&](double entry) { return entry > 0 ? 0 : draw(); });
  return {{"M", m}, {"q", f - m * x}};
}

Problem random_quartic(Random& random, int n, double rho) {
  Matrix sparse = Matrix::Zero(n, n);
  for (int i = 0; i < n; ++i) {
    const int column = (i + 1 + random.below(n - 1)) % n;
    sparse(i, column) = rho * random.uniform(-5, 5);
  }
  return {{"M", Matrix::Identity(n, n) + sparse - sparse.transpose()},
          {"q", random.uniform(n, 1, -25, 25)},
          {"params", random.uniform(n, 1, 0.001, 0.006)}};
}

}  // namespace slackness::models
