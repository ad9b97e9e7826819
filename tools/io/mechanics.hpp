// The contact problems of FCLIB and Siconos, as our arrays. Errors are std::invalid_argument.
#pragma once

#include "slackness/contacts.hpp"
#include "tools/io/dataset.hpp"

namespace slackness::io {

struct SparseMatrix {
  std::size_t rows = 0, columns = 0;
  std::vector<Entry> entries{};

  void add(std::size_t i, std::size_t j, double value) {
    if (value != 0) entries.push_back({i * columns + j, value});
  }
  // Adds another matrix, or its transpose, with its first entry at (top, left).
  void add(std::size_t top, std::size_t left, const SparseMatrix& part, bool transposed = false);
  // But for the rounding of J H^-1 J'.
  bool is_symmetric() const;
  Table table() const;
};

// Rows of any kinds, one after the other.
class Rows {
 public:
  // `dimension` is 2 or 3, or with rolling coefficients 3 or 5.
  void add_contacts(std::size_t dimension, const std::vector<double>& mu,
                    const std::vector<double>& rolling = {});
  void add_others(std::size_t count, bool equalities);

  std::size_t size() const { return kinds_.size(); }

  // With the velocities M x + q.
  Dataset local_problem(const SparseMatrix& m, std::vector<double> q) const;
  // With mass v = J' x + force, and the velocities J v + offset.
  Dataset global_problem(const SparseMatrix& mass, const SparseMatrix& jacobian,
                         const std::vector<double>& force, std::vector<double> offset) const;

 private:
  Dataset arrays(std::vector<double> q) const;

  std::vector<RowKind> kinds_;
  std::vector<double> mu_, lower_;
};

}  // namespace slackness::io
