#include "tools/io/mechanics.hpp"

#include <Eigen/SparseLU>
#include <algorithm>

#include "tools/io/sparse_table.hpp"

namespace slackness::io {
namespace {

Eigen::SparseMatrix<double> to_eigen(const SparseMatrix& matrix) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(matrix.entries.size());
  for (const auto [place, value] : matrix.entries)
    triplets.emplace_back(place / matrix.columns, place % matrix.columns, value);
  Eigen::SparseMatrix<double> result(static_cast<int>(matrix.rows),
                                     static_cast<int>(matrix.columns));
  result.setFromTriplets(triplets.begin(), triplets.end());
  return result;
}

Table vector_of(std::vector<double> values) { return {{values.size()}, std::move(values)}; }

}  // namespace

void SparseMatrix::add(std::size_t top, std::size_t left, const SparseMatrix& part,
                       bool transposed) {
  for (const auto [place, value] : part.entries) {
    const std::size_t i = place / part.columns, j = place % part.columns;
    add(top + (transposed ? j : i), left + (transposed ? i : j), value);
  }
}

bool SparseMatrix::is_symmetric() const {
  const Eigen::SparseMatrix<double> matrix = to_eigen(*this);
  const Eigen::VectorXd roots = matrix.diagonal().cwiseAbs().cwiseSqrt();
  return std::ranges::all_of(entries, [&](const Entry& entry) {
    const auto i = static_cast<int>(entry.place / columns),
               j = static_cast<int>(entry.place % columns);
    return !(std::abs(matrix.coeff(i, j) - matrix.coeff(j, i)) > 1e-13 * roots[i] * roots[j]);
  });
}

Table SparseMatrix::table() const { return sparse_table({rows, columns}, entries); }

void Rows::add_contacts(std::size_t dimension, const std::vector<double>& mu,
                        const std::vector<double>& rolling) {
  const std::size_t sliding = rolling.empty() ? dimension - 1 : dimension / 2;
  for (std::size_t contact = 0; contact < mu.size(); ++contact) {
    for (std::size_t row = 0; row < dimension; ++row) {
      kinds_.push_back(row == 0         ? RowKind::normal
                       : row <= sliding ? RowKind::sliding
                                        : RowKind::rolling);
      mu_.push_back(row <= sliding ? mu[contact] : rolling[contact]);
      lower_.push_back(0);
    }
  }
}

void Rows::add_others(std::size_t count, bool equalities) {
  kinds_.insert(kinds_.end(), count, RowKind::bounded);
  mu_.insert(mu_.end(), count, 0);
  lower_.insert(lower_.end(), count, equalities ? -HUGE_VAL : 0);
}

// Leading triples need no kinds, and every engine takes them.
Dataset Rows::arrays(std::vector<double> q) const {
  Dataset arrays{{"q", vector_of(std::move(q))}};
  if (std::ranges::min(lower_) < 0) arrays["lower"] = vector_of(lower_);
  constexpr RowKind kTriple[] = {RowKind::normal, RowKind::sliding, RowKind::sliding};
  std::vector<double> mu;
  std::span rest(kinds_);
  for (; rest.size() >= 3 && std::ranges::equal(rest.first(3), kTriple); rest = rest.subspan(3))
    mu.push_back(mu_[3 * mu.size()]);
  if (std::ranges::count(rest, RowKind::bounded) == std::ssize(rest)) {
    if (!mu.empty()) arrays["mu"] = vector_of(mu);
    return arrays;
  }
  arrays["mu"] = vector_of(mu_);
  Table& kinds = arrays["kinds"] = {{size()}, {}};
  for (const RowKind kind : kinds_) kinds.values.push_back(static_cast<int>(kind));
  return arrays;
}

Dataset Rows::local_problem(const SparseMatrix& m, std::vector<double> q) const {
  Dataset problem = arrays(std::move(q));
  problem["M"] = m.table();
  return problem;
}

// The solver takes only a symmetric mass matrix, so one with gyroscopic terms gives M here.
Dataset Rows::global_problem(const SparseMatrix& mass, const SparseMatrix& jacobian,
                             const std::vector<double>& force, std::vector<double> offset) const {
  using Eigen::VectorXd;
  const Eigen::SparseMatrix<double> h = to_eigen(mass), j = to_eigen(jacobian);
  if (!h.coeffs().allFinite() || !(h.diagonal().array() > 0).all())
    throw std::invalid_argument("the mass matrix must be finite, with a positive diagonal");
  const Eigen::SparseLU<Eigen::SparseMatrix<double>> lu(h);
  if (lu.info() != Eigen::Success) throw std::invalid_argument("the mass matrix is singular");
  const auto response = [&](const VectorXd& impulse) -> VectorXd {
    return j * VectorXd(lu.solve(impulse));
  };
  VectorXd::Map(offset.data(), j.rows()) += response(VectorXd::Map(force.data(), h.rows()));
  if (mass.is_symmetric()) {
    Dataset problem = arrays(std::move(offset));
    problem["H"] = mass.table();
    problem["J"] = jacobian.table();
    return problem;
  }
  SparseMatrix m{size(), size()};
  for (std::size_t column = 0; column < size(); ++column) {
    const VectorXd entries =
        response(j.transpose() * VectorXd::Unit(j.rows(), static_cast<int>(column)));
    for (std::size_t row = 0; row < size(); ++row)
      m.add(row, column, entries[static_cast<int>(row)]);
  }
  return local_problem(m, std::move(offset));
}

}  // namespace slackness::io
