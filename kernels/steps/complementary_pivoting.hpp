// Lemke's method with the lanes along one problem's rows, for lower bounds alone.
//
// The tableau T gives the basic unknowns' change with the others, and starts as (M, e) for
// F = M z + e z0. A pivot on entry (r, s) = d is an update of rank one,
//
//   T <- T - u v' / d,   u = column s + |d| e_r,   v = row r - |d| e_s,
//
// which also divides the unit of the entering unknown by |d|, and multiplies the leaving one's. So
// as in PrincipalPivoting, only the u and v are kept. Ties go to whichever row rounding favours: a
// run that cycles, or ends on a ray, is left to the lexicographic method and its certificates.
#pragma once

#include "kernels/linear/dense_rows.hpp"
#include "kernels/steps/principal_pivoting.hpp"

namespace slackness::kernels {

template <class Value>
class ComplementaryPivoting {
 public:
  using Real = RealOf<Value>;

  // p.x is on its lower bounds, and p.f is F there. `storage` has pivoting_storage(n + 1), and
  // `indices` has 3n + 1 entries.
  ComplementaryPivoting(const RowVectors<Real*>& p, const DenseRows<Value>& rows,
                        const DenseRows<Value>& columns, Real* storage, int* indices)
      : p_(p),
        m_rows_(rows),
        m_columns_(columns),
        n_(p.n),
        pitch_(odd_pitch<Value>(n_ + 1)),
        cover_(storage),
        row_units_(cover_ + pitch_),
        column_units_(row_units_ + pitch_),
        columns_(column_units_ + pitch_),
        rows_(columns_ + pivot_capacity(n_) * pitch_),
        inverses_(rows_ + pivot_capacity(n_) * pitch_),
        basic_(indices),
        column_of_(basic_ + n_) {}

  // Returns whether z0 has left. If so, x is the solution. It spoils f.
  bool run(int most_pivots) {
    const int artificial_row = start();
    for (int row = artificial_row, entering = 2 * n_; row >= 0; row = first_to_block()) {
      const int leaving = basic_[row];
      pivot(row, entering);
      if (count_ == 1) first_value_ = p_.f[row];
      if (leaving == 2 * n_ || p_.f[artificial_row] <= 64 * kEpsilon<Real> * first_value_)
        return write_x();
      if (count_ >= most_pivots || count_ >= pivot_capacity(n_)) break;
      entering = leaving < n_ ? leaving + n_ : leaving - n_;
      bring_up(column_of_[entering]);
    }
    return false;
  }

  int steps() const { return count_; }

 private:
  using Lanes = RowLanes<Value>;
  static constexpr int kWidth = Lanes::kWidth;
  // An entry this far below its column's largest is 0 but for rounding.
  static constexpr Real kPivot = kIsDouble<Real> ? Real(1e-11) : Real(1e-5);

  Real* u() const { return columns_ + count_ * pitch_; }

  // z_i is unknown i, F_i is n + i, and z0 is 2n. Returns the row that z0 replaces, or -1.
  int start() {
    typename Lanes::ArgMax lowest;
    for (int i = 0; i < n_; i += kWidth) {
      const Value cover =
          select(Value::lanes_below(n_ - i), sqrt(Value::load(p_.scale + i)), Value(0));
      cover.store(cover_ + i);
      lowest.add(select(cover > 0, max(Value(0), -Value::load(p_.f + i) / cover), Value(0)), i);
    }
    for (int i = 0; i <= n_; ++i) row_units_[i] = column_units_[i] = 1;
    for (int i = 0; i < n_; ++i) {
      basic_[i] = n_ + i;
      column_of_[i] = i;
    }
    column_of_[2 * n_] = n_;
    bring_up(n_);
    return p_.f[lowest.row()] < 0 ? lowest.row() : -1;
  }

  void bring_up(int s) const {
    reduce_line<Value>(
        EarlierLines<Real*>{columns_, rows_, inverses_, pitch_, count_}, s, 0, Lanes::padded(n_),
        [&](int i) { return s < n_ ? m_columns_.at(s, i) : Value::load(cover_ + i); });
  }

  // The row with the largest rate / value, or -1 on a ray.
  int first_to_block() const {
    Value sizes = 0;
    for (int i = 0; i < n_; i += kWidth) sizes = max(sizes, abs(Value::load(u() + i)));
    const Value least(kPivot * largest_of_lanes(sizes));
    typename Lanes::ArgMax first;
    for (int i = 0; i < n_; i += kWidth) {
      const Value rate = -Value::load(u() + i);
      first.add(select(rate > least, min(rate / abs(Value::load(p_.f + i)), Value(kSoonest<Real>)),
                       Value(0)),
                i);
    }
    return -u()[first.row()] > least.lanes[0] ? first.row() : -1;
  }

  // u is the entering unknown's column.
  void pivot(int r, int entering) {
    const int s = column_of_[entering];
    const Real d = u()[r];
    const Value size(__builtin_fabs(d));
    reduce_line<Value>(EarlierLines<Real*>{rows_, columns_, inverses_, pitch_, count_}, r, 0,
                       Lanes::padded(n_ + 1), [&](int j) {
                         const Value entries = j < n_ ? m_rows_.at(r, j) : Value(0);
                         return select(Lanes::is_row(j, n_), Value(cover_[r]), entries) -
                                select(Lanes::is_row(j, s), size, Value(0));
                       });
    const Value step(p_.f[r] * (inverses_[count_] = -1 / d));
    for (int i = 0; i < n_; i += kWidth) {
      const Value rate = Value::load(u() + i) + select(Lanes::is_row(i, r), size, Value(0));
      rate.store(u() + i);
      max(multiply_add(step, rate, Value::load(p_.f + i)), Value(0)).store(p_.f + i);
    }
    const Real leaving_unit = row_units_[r];
    row_units_[r] = column_units_[s] / size.lanes[0];
    column_units_[s] = leaving_unit * size.lanes[0];
    column_of_[basic_[r]] = s;
    basic_[r] = entering;
    ++count_;
  }

  bool write_x() const {
    for (int r = 0; r < n_; ++r)
      if (basic_[r] < n_) p_.x[basic_[r]] += p_.f[r] * row_units_[r];
    return true;
  }

  const RowVectors<Real*> p_;
  const DenseRows<Value> m_rows_, m_columns_;
  const int n_, pitch_;
  Real* const cover_;  // e
  Real *const row_units_, *const column_units_;
  Real *const columns_, *const rows_, *const inverses_;  // u, v and -1 / d of each pivot
  int* const basic_;                                     // the unknown of each row
  int* const column_of_;                                 // each unknown that is not basic
  int count_ = 0;
  Real first_value_ = 0;  // of z0
};

}  // namespace slackness::kernels
