// A batch in memory, with its model.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "slackness/batch.hpp"
#include "tools/io/dataset.hpp"
#include "tools/models/built_in.hpp"

namespace slackness::tools {

// Compressed rows, which all problems share. Empty for a dense matrix.
struct SharedPattern {
  std::vector<int> row_starts, columns;

  SparsityPattern view() const { return {row_starts, columns}; }
};

// What is the same in either precision.
struct Structure {
  std::vector<int> sizes, contacts;  // empty unless they differ
  std::vector<RowKind> kinds;
  SharedPattern m_pattern, h_pattern, j_pattern;
};

template <class Real>
struct Arrays : Structure {
  std::vector<Real> m, q, mu, params, lower, upper, h, j, compliance;
  std::vector<Real> x0;  // one for each problem

  Batch<Real> batch(std::vector<Real>& x, std::span<Outcome> outcomes = {}) const {
    return {m,
            q,
            mu,
            params,
            lower,
            upper,
            x,
            outcomes,
            sizes,
            {},
            contacts,
            {},
            h,
            j,
            compliance,
            kinds,
            m_pattern.view(),
            h_pattern.view(),
            j_pattern.view()};
  }
};

// The arrays of numbers, to treat them all alike.
template <class Real>
inline constexpr std::array kNumberArrays = {
    &Arrays<Real>::m,     &Arrays<Real>::q,         &Arrays<Real>::mu, &Arrays<Real>::params,
    &Arrays<Real>::lower, &Arrays<Real>::upper,     &Arrays<Real>::x0, &Arrays<Real>::h,
    &Arrays<Real>::j,     &Arrays<Real>::compliance};

struct Outline {
  models::Functor functor;
  int n = 0;
  int parameter_count = 0;
  int most_contacts = 0;  // as leading triples
  std::size_t count = 0;
  bool is_contact_model = false;
  int dofs = 0;
  FrictionLaw law = FrictionLaw::coulomb;
  std::shared_ptr<const detail::SparseMatrix<double>> sparse_m{};  // in the place of `m`

  template <class Real>
  Model<Real> model() const {
    if (is_contact_model) return contact_model<Real>(n, {most_contacts, dofs, law});
    if (sparse_m)
      return sparse_model<Real>(
          n, sparse_m->row_starts, sparse_m->columns,
          std::vector<Real>(sparse_m->values.begin(), sparse_m->values.end()));
    if (most_contacts > 0) return friction_model<Real>(n, most_contacts);
    return models::make_model<Real>(functor, n, parameter_count);
  }
};

struct Job : Arrays<double>, Outline {
  // One problem of the batch whose points are `x`.
  Batch<double> batch_of(std::size_t problem, std::vector<double>& x) const;
};

// With every matrix dense. `model` may be null. Throws std::invalid_argument, naming the array at
// fault.
Job make_job(io::Dataset arrays, const models::BuiltIn* model);

}  // namespace slackness::tools
