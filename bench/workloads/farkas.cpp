#include "bench/workloads/farkas.hpp"

#include <Eigen/QR>
#include <cmath>
#include <vector>

namespace slackness::workloads {
namespace {

using Matrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
using Vector = Eigen::Matrix<long double, Eigen::Dynamic, 1>;

// A column (a, b) for each inequality a'x >= b.
Matrix inequalities(const Plain& problem, bool tridiagonal) {
  const int n = problem.size();
  Matrix all = Matrix::Zero(n + 1, 2 * n);
  for (int i = 0; i < n; ++i) {
    for (const int sign : {1, -1}) {
      auto column = all.col(sign > 0 ? i : n + i);
      const double bound = sign > 0 ? problem.upper(i) : problem.lower(i);
      if (std::isfinite(bound)) {
        column[i] = -sign;
        column[n] = -sign * bound;
        continue;
      }
      for (int j = 0; j < n; ++j)
        if (!tridiagonal || std::abs(i - j) <= 1)
          column[j] = sign * problem.m()[tridiagonal ? 2 * i + j + 1 : i * n + j];
      column[n] = -sign * problem.q()[i];
    }
  }
  return all;
}

// Positive factors on rows and columns change neither the signs of y nor the zeros of A'y.
void equilibrate(Matrix& all) {
  const auto scale = [](auto line) {
    if (const long double largest = line.cwiseAbs().maxCoeff(); largest > 0)
      line /= std::sqrt(largest);
  };
  for (int sweep = 0; sweep < 30; ++sweep) {
    for (Eigen::Index i = 0; i < all.rows(); ++i) scale(all.row(i));
    for (Eigen::Index j = 0; j < all.cols(); ++j) scale(all.col(j));
  }
}

// The y >= 0 with the least |matrix y - target|, by Lawson and Hanson's method.
Vector nonnegative_least_squares(const Matrix& matrix, const Vector& target) {
  Vector y = Vector::Zero(matrix.cols());
  std::vector<Eigen::Index> positive;
  for (Eigen::Index round = 0; round < 4 * matrix.cols(); ++round) {
    Vector descent = matrix.transpose() * (target - matrix * y);
    for (const Eigen::Index k : positive) descent[k] = 0;
    Eigen::Index entering = 0;
    if (!(descent.maxCoeff(&entering) > 0)) break;
    positive.push_back(entering);
    for (Eigen::Index leaving = 0; leaving >= 0 && !positive.empty();) {
      const Vector best = Matrix(matrix(Eigen::seqN(0, matrix.rows()), positive))
                              .colPivHouseholderQr()
                              .solve(target);
      const Vector now = y(positive);
      long double step = 1;
      leaving = -1;
      for (Eigen::Index k = 0; k < best.size(); ++k) {
        if (best[k] >= 0 || now[k] / (now[k] - best[k]) > step) continue;
        step = now[k] / (now[k] - best[k]);
        leaving = k;
      }
      y(positive) = (now + step * (best - now)).cwiseMax(0);
      if (leaving < 0) break;
      y[positive[static_cast<std::size_t>(leaving)]] = 0;
      positive.erase(positive.begin() + leaving);
    }
  }
  return y;
}

}  // namespace

bool has_farkas_certificate(const Plain& problem, bool tridiagonal, double noise) {
  const int n = problem.size();
  Matrix all = inequalities(problem, tridiagonal);
  equilibrate(all);
  const Vector y = nonnegative_least_squares(all, Vector::Unit(n + 1, n));
  const Vector sums = all * y;
  const Vector terms = all.cwiseAbs() * y;
  return sums[n] > 0.5 && sums.head(n).cwiseAbs().maxCoeff() <= noise * terms.maxCoeff();
}

}  // namespace slackness::workloads
