#include "host/cpu/contact/world.hpp"

#include "host/cpu/contact/nonzero_columns.hpp"

namespace slackness::host {

World::World(const WorldCapacity& capacity, const kernels::PanelAlgebra& algebra)
    : rows_(capacity.rows, arena_), matrix_(capacity.rows / 3, arena_) {
  const auto size = static_cast<std::size_t>(capacity.rows);
  for (double** vector : {&f_, &doubt_, &scratch_}) *vector = arena_.take<double>(size);
  wide_ = arena_.take<long double>(size);
  bits_ = arena_.take<std::uint64_t>(size + 1) + 1;
  if (capacity.dofs == 0) return;
  delassus_.emplace(capacity.rows,
                    bodies_.emplace(capacity.rows, capacity.dofs, algebra, arena_).most_panels(),
                    arena_);
}

template <class Real>
void World::load_matrix(const MatrixView<Real>& given) {
  const int blocks = rows_.blocks();
  for (int a = 0; a < blocks; ++a) {
    const int* const rows = rows_.source + 3 * a;
    for (int r = 0; r < 3 && !given.is_dense(); ++r) {
      if (rows[r] < 0) continue;
      double* block = nullptr;
      int first = -3;  // of its columns
      given.for_each_in_row(rows[r], [&](int j, double value) {
        if (value == 0) return;
        const int place = rows_.place[j];
        if (place < first || place >= first + 3) {
          first = place - place % 3;
          block = matrix_.at(a, place / 3).rows[r];
        }
        block[place - first] += value;
      });
    }
    if (!given.is_dense()) continue;
    find_nonzero_columns(given, rows, bits_);
    for (int b = 0; b < blocks; ++b) {
      const int* const columns = rows_.source + 3 * b;
      if ((bits_[columns[0]] | bits_[columns[1]] | bits_[columns[2]]) == 0) continue;
      Triple& block = matrix_.add(a, b);
      for (int r = 0; r < 3; ++r)
        for (int c = 0; c < 3; ++c)
          block.rows[r][c] = (rows[r] | columns[c]) < 0
                                 ? 0
                                 : given.values[rows[r] * given.down + columns[c] * given.across];
    }
  }
}

// A dummy is as stiff as the row before it, so that it changes no scale.
void World::complete_diagonal() {
  double last = 1;
  for (int k = 0; k < rows_.n; ++k) {
    double& entry = matrix_.at(k / 3, k / 3).rows[k % 3][k % 3];
    entry = rows_.source[k] < 0 ? last : entry + rows_.compliance[k];
    last = entry > 0 ? entry : 1;
  }
  has_matrix_ = true;
}

template <class Real>
bool World::load(const WorldView<Real>& view) {
  has_matrix_ = false;
  if (!rows_.load(view)) return false;
  matrix_.clear(rows_.blocks());
  if (bodies_) return bodies_->load(view, rows_);
  load_matrix(view.m);
  complete_diagonal();
  double sizes[3][3] = {};
  matrix_.for_each([&](int, int, const Triple& block) {
    for (int k = 0; k < 9; ++k) sizes[k / 3][k % 3] += 0 * block.rows[k / 3][k % 3];
  });
  return std::all_of(&sizes[0], &sizes[3],
                     [](const auto& row) { return row[0] + row[1] + row[2] == 0; });
}

const BlockMatrix& World::matrix() {
  if (has_matrix_ || !bodies_ || !delassus_) return matrix_;
  delassus_->form(*bodies_, matrix_);
  complete_diagonal();
  return matrix_;
}

// In double, the doubt is a bound. In more than that, it is what a check in double could plausibly
// be off by.
template <class Sum>
void World::multiply(Sum* sums) {
  const double* const x = rows_.x;
  double* const products = scratch_;  // by block
  for (int k = 0; k < rows_.n; ++k) {
    sums[k] = rows_.q[k];
    doubt_[k] = abs(rows_.q[k]);
    products[k] = 0;
  }
  matrix_.for_each([&](int a, int b, const Triple& block) {
    products[a] += 3;
    for (int r = 0; r < 3; ++r) {
      const auto term = [&](int c) { return static_cast<Sum>(block.rows[r][c]) * x[3 * b + c]; };
      sums[3 * a + r] += term(0) + term(1) + term(2);
      doubt_[3 * a + r] +=
          static_cast<double>(std::abs(term(0)) + std::abs(term(1)) + std::abs(term(2)));
    }
  });
  for (int k = 0; k < rows_.n; ++k) {
    f_[k] = static_cast<double>(sums[k]);
    doubt_[k] = kernels::doubt_of_sum(
        sizeof(Sum) > sizeof(double) ? 0 : static_cast<int>(products[k / 3]), doubt_[k]);
  }
}

SLACKNESS_FLATTEN kernels::Assessment World::assess(bool precisely) {
  const double* const x = rows_.x;
  if (bodies_) {
    bodies_->evaluate(x, f_, doubt_);
    for (int k = 0; k < rows_.n; ++k) {
      const double own = rows_.compliance[k] * x[k];
      f_[k] += rows_.q[k] + own;
      doubt_[k] += kernels::doubt_of_sum(1, abs(rows_.q[k]) + abs(own));
    }
  } else {
    precisely ? multiply(wide_) : multiply(f_);
  }
  kernels::Assessment result;
  kernels::for_each_set<double>(rows_, [&](const auto& set, int first) {
    const auto point = block_of(set, x, first), f = block_of(set, f_, first);
    const auto doubt = block_of(set, doubt_, first);
    const bool finite = kernels::is_finite(
        sum_over(set, [&](int r) { return abs(point[r]) + abs(f[r]) + doubt[r]; }));
    result.add(std::max(rows_.source[first], 0),
               finite ? set.residual(point, f) : kernels::kInfinity<double>);
    if (finite) result.pessimistic = max(result.pessimistic, set.worst_residual(point, f, doubt));
  });
  return result;
}

kernels::Assessment World::assess_against(const kernels::Tolerance& tolerance) {
  kernels::Assessment result = assess(false);
  if (result.pessimistic > tolerance.absolute && !bodies_) result = assess(true);
  result.solved =
      result.pessimistic <= tolerance.absolute ||
      (tolerance.relative > 0 && kernels::is_finite(result.residual) && meets_relative(tolerance));
  return result;
}

// A unit of x_j is worth the most that it changes any F_i.
bool World::meets_relative(const kernels::Tolerance& tolerance) {
  double* const stiffness = scratch_;
  std::fill_n(stiffness, rows_.n, 0);
  matrix().for_each([&](int, int b, const Triple& block) {
    for (int k = 0; k < 9; ++k)
      if (const int j = 3 * b + k % 3; rows_.source[j] >= 0)
        stiffness[j] = max(stiffness[j], abs(block.rows[k / 3][k % 3]));
  });
  bool met = true;
  kernels::for_each_set<double>(rows_, [&]<class Set>(const Set& set, int first) {
    const auto x = block_of(set, rows_.x, first), f = block_of(set, f_, first);
    const auto doubt = block_of(set, doubt_, first);
    const double stiffest = *std::max_element(stiffness + first, stiffness + first + Set::kRows);
    met = met && (set.worst_residual(x, f, doubt) <= tolerance.absolute ||
                  residual_in_units_of_f(set, x, f, doubt, stiffest) <=
                      tolerance.relative * rows_.largest_q);
  });
  return met;
}

// Iterates that run off to infinity also drown in rounding, but are nowhere near a solution.
bool World::is_at_floor(double tolerance, double epsilon) const {
  constexpr double kRoundings = 64;  // of a stable solve
  bool at_floor = true;
  kernels::for_each_set<double>(rows_, [&](const auto& set, int first) {
    const auto x = block_of(set, rows_.x, first), f = block_of(set, f_, first);
    const double doubt = set.doubt(sum_over(set, [&](int r) { return doubt_[first + r]; }),
                                   sum_over(set, [&](int r) { return abs(x[r]) + abs(f[r]); }));
    const double floor =
        min(kRoundings * epsilon / kernels::kEpsilon<double> * doubt, 1e-3 * rows_.largest_q);
    at_floor = at_floor && set.residual(x, f) <= max(tolerance, floor);
  });
  return at_floor;
}

template bool World::load(const WorldView<double>&);
template bool World::load(const WorldView<float>&);

}  // namespace slackness::host
