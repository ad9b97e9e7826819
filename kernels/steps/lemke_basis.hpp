// A basis of w - Az - z0 e = b, kept as its explicit inverse, with the lexicographic ratio test.
#pragma once

#include <cstdint>

#include "kernels/steps/standard_lcp.hpp"

namespace slackness::kernels {

enum class Ties : std::uint8_t {
  lexicographic,
  lowest_row,  // the textbook's rule, which can cycle
};

// Unknowns are numbered w_0 to w_(m-1), then z_0 to z_(m-1), then the artificial z0.
template <class P>
class LemkeBasis {
 public:
  using Real = typename P::Value;
  using Vector = typename P::Vector;

  static constexpr int kVectors = 5;  // of m entries each, beside the m x m inverse
  static constexpr int kNoRow = -1;

  SLACKNESS_HOST_DEVICE LemkeBasis(const StandardLcp<P>& lcp, Ties ties, Vector storage)
      : lcp_(lcp),
        lexicographic_(ties == Ties::lexicographic),
        m_(lcp.size()),
        unknown_(storage),
        value_(unknown_ + m_),
        column_(value_ + m_),
        scratch_(column_ + m_),
        tied_(scratch_ + m_),
        inverse_(tied_ + m_) {
    for (int k = 0; k < m_; ++k) {
      unknown_[k] = static_cast<Real>(k);
      value_[k] = lcp.b(k);
      slack_ = max(slack_, -kTie * value_[k]);
      for (int i = 0; i < m_; ++i) inverse_column(k)[i] = i == k ? 1 : 0;
    }
  }

  SLACKNESS_HOST_DEVICE int artificial() const { return 2 * m_; }
  SLACKNESS_HOST_DEVICE int complement(int id) const { return id < m_ ? id + m_ : id - m_; }
  SLACKNESS_HOST_DEVICE int unknown(int row) const { return static_cast<int>(unknown_[row]); }
  SLACKNESS_HOST_DEVICE bool is_zero(int row) const { return value_[row] <= slack_; }

  // The row that z0 replaces: the most negative, and the last of equals.
  SLACKNESS_HOST_DEVICE int first_row() const {
    int row = kNoRow;
    for (int i = 0; i < m_; ++i) {
      const Real lowest = row == kNoRow ? 0 : value_[row];
      if (value_[i] < lowest || (lexicographic_ && row != kNoRow && value_[i] == lowest)) row = i;
    }
    return row;
  }

  // The row that the unknown that was brought up makes feasible last.
  SLACKNESS_HOST_DEVICE int last_to_rise() const {
    int row = kNoRow;
    for (int i = 0; i < m_; ++i)
      if (column_[i] < 0 && (row == kNoRow || value_[i] / column_[i] >= value_[row] / column_[row]))
        row = i;
    return row;
  }

  // Finds how the basic unknowns fall as `id` rises.
  SLACKNESS_HOST_DEVICE void bring_up(int id) {
    for (int i = 0; i < m_; ++i) {
      scratch_[i] = entry(i, id);
      column_[i] = 0;
    }
    add_inverse_times_scratch(column_);
  }

  // The row that reaches 0 first, or kNoRow on a ray. z0 leaves whenever it ties.
  SLACKNESS_HOST_DEVICE int blocking_row(int artificial_row) {
    int count = collect_ties();
    for (int t = 0; t < count; ++t)
      if (tied(t) == artificial_row) return artificial_row;
    for (int k = 0; lexicographic_ && k < m_ && count > 1; ++k)
      count = keep_lowest(inverse_column(k), count);
    return count == 0 ? kNoRow : tied(0);
  }

  // Lets the unknown that was brought up replace the one in `row`.
  SLACKNESS_HOST_DEVICE void pivot(int row, int id) {
    const Real reciprocal = 1 / column_[row];
    eliminate(value_, row, reciprocal);
    for (int k = 0; k < m_; ++k) eliminate(inverse_column(k), row, reciprocal);
    unknown_[row] = static_cast<Real>(id);
  }

  SLACKNESS_HOST_DEVICE void write_point(Vector x) {
    refine(value_, [&](int i) { return lcp_.b(i); });
    for (int row = 0; row < m_; ++row) move(x, unknown(row), max(value_[row], Real(0)));
  }

  // The direction of x on the ray along which `id` rises.
  SLACKNESS_HOST_DEVICE void write_ray(int id, Vector direction) {
    refine(column_, [&](int i) { return entry(i, id); });
    const Real noise = kPivot * largest_in_column();
    move(direction, id, 1);
    for (int row = 0; row < m_; ++row)
      if (column_[row] < -noise) move(direction, unknown(row), -column_[row]);
  }

 private:
  // Relative sizes under which a column entry is 0, and two ratios are equal.
  static constexpr Real kPivot = kIsDouble<Real> ? Real(1e-11) : Real(1e-5);
  static constexpr Real kTie = kIsDouble<Real> ? Real(1e-14) : Real(1e-7);

  SLACKNESS_HOST_DEVICE Vector inverse_column(int k) const { return inverse_ + k * m_; }
  SLACKNESS_HOST_DEVICE int tied(int t) const { return static_cast<int>(tied_[t]); }

  SLACKNESS_HOST_DEVICE Real entry(int row, int id) const {
    if (id < m_) return row == id ? 1 : 0;
    return id == artificial() ? -1 : -lcp_.a(row, id - m_);
  }

  SLACKNESS_HOST_DEVICE void move(Vector x, int id, Real change) const {
    if (id >= m_ && id != artificial()) lcp_.move(x, id - m_, change);
  }

  SLACKNESS_HOST_DEVICE void add_inverse_times_scratch(Vector sum) const {
    for (int k = 0; k < m_; ++k) {
      const Real factor = scratch_[k];
      if (factor == 0) continue;
      const Vector column = inverse_column(k);
      for (int i = 0; i < m_; ++i) sum[i] += factor * column[i];
    }
  }

  // Removes the error that the pivots have left in a solution of B v = rhs.
  template <class Rhs>
  SLACKNESS_HOST_DEVICE void refine(Vector v, const Rhs& rhs) {
    for (int pass = 0; pass < 2; ++pass) {
      for (int i = 0; i < m_; ++i) scratch_[i] = rhs(i);
      for (int row = 0; row < m_; ++row) {
        const int id = unknown(row);
        if (id < m_) scratch_[id] -= v[row];
        for (int i = 0; id >= m_ && i < m_; ++i) scratch_[i] -= entry(i, id) * v[row];
      }
      add_inverse_times_scratch(v);
    }
  }

  SLACKNESS_HOST_DEVICE void eliminate(Vector v, int row, Real reciprocal) const {
    const Real factor = v[row] * reciprocal;
    if (factor == 0) return;
    for (int i = 0; i < m_; ++i) v[i] -= factor * column_[i];
    v[row] = factor;
  }

  SLACKNESS_HOST_DEVICE Real largest_in_column() const {
    Real largest = 0;
    for (int i = 0; i < m_; ++i) largest = max(largest, abs(column_[i]));
    return largest;
  }

  // Harris's test: the rows that block no later than any row would with a little slack.
  SLACKNESS_HOST_DEVICE int collect_ties() {
    const Real smallest_pivot = kPivot * largest_in_column();
    Real reach = kInfinity<Real>;
    for (int i = 0; i < m_; ++i)
      if (column_[i] > smallest_pivot)
        reach = min(reach, (max(value_[i], Real(0)) * (1 + kTie) + slack_) / column_[i]);
    int count = 0;
    for (int i = 0; i < m_; ++i)
      if (column_[i] > smallest_pivot && value_[i] <= reach * column_[i])
        tied_[count++] = static_cast<Real>(i);
    return count;
  }

  SLACKNESS_HOST_DEVICE int keep_lowest(Vector key, int count) {
    Real lowest = kInfinity<Real>;
    for (int t = 0; t < count; ++t) lowest = min(lowest, key[tied(t)] / column_[tied(t)]);
    const Real limit = lowest + kPivot * max(abs(lowest), Real(1));
    int kept = 0;
    for (int t = 0; t < count; ++t)
      if (key[tied(t)] / column_[tied(t)] <= limit) tied_[kept++] = tied_[t];
    return kept;
  }

  const StandardLcp<P>& lcp_;
  bool lexicographic_;
  int m_;
  Vector unknown_, value_, column_, scratch_, tied_;
  Vector inverse_;  // column after column
  Real slack_ = 0;
};

}  // namespace slackness::kernels
