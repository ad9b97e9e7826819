// An island's systems as dense ones. The factors take the place of L, and the row exchanges that of
// the pivots. Eigen's LU in place would allocate its permutation.
#include <Eigen/Core>

#include "host/cpu/contact/block_algebra.hpp"

namespace slackness::host {
namespace {

using kernels::BlockRows, kernels::kSegment;
using Dense = Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;

// Calls visit(column, value) for what a row of M stores.
template <class Visit>
void for_each_entry(const BlockRows& m, int row, const Visit& visit) {
  for (int k = m.segments.starts[row / 3]; k < m.segments.starts[row / 3 + 1]; ++k)
    for (int j = m.segments.items[k]; j < std::min(m.segments.items[k] + kSegment, 3 * m.count);
         ++j)
      visit(j, m.entries[row * m.pitch + j]);
}

void multiply_plainly(const BlockRows& m, const double* x, double* product) {
  for (int i = 0; i < 3 * m.count; ++i) {
    product[i] = 0;
    for_each_entry(m, i, [&](int j, double entry) { product[i] += entry * x[j]; });
  }
}

void factorize_plainly(const BlockRows& m, const kernels::RowMixture* rows) {
  const int n = 3 * m.count;
  Dense lu(m.lower_values, n, n);
  lu.setZero();
  for (int i = 0; i < n; ++i) {
    const auto add = [&](const kernels::RowMixture::Part& part, int first) {
      for (int c = 0; c < 3; ++c) {
        lu(i, first + c) += part.own[i % 3][c];
        for_each_entry(m, first + c,
                       [&](int j, double entry) { lu(i, j) += part.mix[i % 3][c] * entry; });
      }
    };
    const kernels::RowMixture& row = rows[i / 3];
    add(row.diagonal, i - i % 3);
    if (row.partner != 0) add(row.beside, i - i % 3 + 3 * row.partner);
  }
  for (int k = 0; k < n; ++k) {
    int below = 0;
    lu.col(k).tail(n - k).cwiseAbs().maxCoeff(&below);
    m.pivots[k] = k + below;
    lu.row(k).swap(lu.row(k + below));
    for (int i = k + 1; i < n; ++i) {
      lu(i, k) /= lu(k, k);
      if (lu(i, k) != 0) lu.row(i).tail(n - k - 1) -= lu(i, k) * lu.row(k).tail(n - k - 1);
    }
  }
}

void substitute_plainly(const BlockRows& m, const double* b, double* solution) {
  const int n = 3 * m.count;
  const Dense lu(m.lower_values, n, n);
  Eigen::Map<Eigen::VectorXd> x(solution, n);
  std::copy_n(b, n, solution);
  for (int k = 0; k < n; ++k) std::swap(x[k], x[static_cast<int>(m.pivots[k])]);
  for (int k = 0; k < n; ++k) x[k] -= lu.row(k).head(k).dot(x.head(k));
  for (int k = n - 1; k >= 0; --k)
    x[k] = (x[k] - lu.row(k).tail(n - k - 1).dot(x.tail(n - k - 1))) / lu(k, k);
}

}  // namespace

kernels::BlockAlgebra reference_block_algebra() {
  return {multiply_plainly, factorize_plainly, substitute_plainly};
}

}  // namespace slackness::host
