// Dantzig's principal pivoting, for an affine problem in any box, with the lanes along its rows.
//
// A row is basic if F_i = 0 determines its x_i. The most violated other row is driven: its x_j
// moves until F_j = 0 and it becomes basic, or it meets its own bound. A basic x_i that meets a
// bound on the way leaves the basis. As in Lawson and Hanson's method, the other F_i may take any
// sign meanwhile. With a symmetric semidefinite M each drive lowers x'Mx / 2 + q'x, so this ends,
// and no pivot is ever taken on a dependent row. Other matrices mostly end too, if they are
// definite.
//
// With s_i = M_ii, let y_i be F_i, or -s_i x_i in a basic row. The tableau T gives the change of y
// with the other variable of each row. Exchanging the two in row j is an update of rank one:
//
//   T <- T - u v' / d,   u = column j - s_j e_j,   v = row j - s_j e_j,   d = T_jj,
//
// but for 2 s_j on the diagonal while j is basic. So only the u and v are kept, and a column of T
// is made when it is wanted. They are those of an LDU factorization, and v = u if M is symmetric.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/linear/left_looking.hpp"
#include "kernels/steps/pivoting_limits.hpp"

namespace slackness::kernels {

enum class PivotingEnd : std::uint8_t {
  solved,
  full,  // out of pivots, or of room for them; it can go on from x
  ray,   // there is no solution, or M is not semidefinite
};

// Stands for the rate / room of a row that has no room, since a score must be finite.
template <class Real>
inline constexpr Real kSoonest = kIsDouble<Real> ? 1e250 : 1e30;

inline constexpr int kPivotingVectors = 6;

template <class Value>
constexpr std::size_t pivoting_storage(int n) {
  const auto capacity = static_cast<std::size_t>(pivot_capacity(n));
  return (kPivotingVectors + 2 * capacity) * static_cast<std::size_t>(odd_pitch<Value>(n)) +
         capacity;
}

// `Matrix` has kSymmetric, and row(j, i) and column(j, i), which give the lanes from entry i on,
// with 0 past the end.
template <class Value, class Vector, class Matrix>
class PrincipalPivoting {
 public:
  using Real = RealOf<Value>;
  using Lanes = RowLanes<Value>;

  // p.f is F at p.x.
  SLACKNESS_HOST_DEVICE PrincipalPivoting(const RowVectors<Vector>& p, const Matrix& m,
                                          Vector storage)
      : p_(p),
        m_(m),
        end_(Lanes::padded(p.n)),
        pitch_(odd_pitch<Value>(p.n)),
        low_(storage),
        high_(low_ + pitch_),
        basic_(high_ + pitch_),
        now_{p.f, basic_ + pitch_},
        next_{now_.pivots + pitch_, now_.pivots + 2 * pitch_},
        columns_(storage + kPivotingVectors * pitch_),
        rows_(Matrix::kSymmetric ? columns_ : columns_ + pivot_capacity(p.n) * pitch_),
        inverses_(columns_ + 2 * pivot_capacity(p.n) * pitch_) {}

  // Moves x towards a solution, and spoils f. If `warm`, the rows inside their bounds enter first.
  SLACKNESS_HOST_DEVICE PivotingEnd run(int most_steps, bool warm) {
    for (bool goes_on = begin(most_steps, warm); goes_on; goes_on = settle_step()) try_step();
    return finish();
  }

  // The parts of `run`, for a caller that lets problems take turns. True while there is a step.
  SLACKNESS_HOST_DEVICE bool begin(int most_steps, bool warm) {
    most_steps_ = most_steps;
    for (int i = 0; i < end_; i += kWidth) {
      const Value infinity(kInfinity<Real>), x = load(p_.x, i);
      store(select(x < load(p_.upper, i), Value(0), -infinity), low_, i);
      store(select(x > load(p_.lower, i), Value(0), infinity), high_, i);
      store(0, basic_, i);
      store(load(p_.diagonal, i), now_.pivots, i);
    }
    scan_ = look();
    first_score_ = scan_.score;
    if (warm) scan_ = enter_interior();
    return goes_on();
  }

  // Drives the row that the last scan names. Mostly nothing blocks, so the whole step is tried
  // before any ratio test.
  // Given the number of registers in a row, the compiler writes it in a straight line.
  template <int Registers = 0>
  SLACKNESS_HOST_DEVICE void try_step() {
    const int end = Registers > 0 ? Registers * kWidth : end_;
    const int j = scan_.row;
    tried_ = is_independent(j);
    if (!tried_) return;
    violation_ = now_.y[j];
    const Real inverse = -1 / now_.pivots[j];
    mark_basic(j);
    bring_up(j, end);
    entered_ = try_pivot(violation_ * inverse, inverse, end);
  }

  SLACKNESS_HOST_DEVICE bool settle_step() {
    if (tried_ && !entered_.blocked) {
      keep_pivot();
      scan_ = entered_;
    } else if (!take_shorter_step()) {
      ending_ = PivotingEnd::ray;
      return false;
    }
    return goes_on();
  }

  SLACKNESS_HOST_DEVICE PivotingEnd finish() const {
    write_x();
    return ending_;
  }

  // Pivots, and moves from one bound to another.
  SLACKNESS_HOST_DEVICE int steps() const { return count_ + flips_; }

 private:
  static constexpr int kWidth = Lanes::kWidth;
  using Limits = PivotingLimits<Real>;
  // Above any score of 0 with a row's number in it.
  static constexpr Real kLeastScore = kIsDouble<Real> ? Real(1e-300) : Real(1e-37);
  // A warm start lists its rows in no useful order, so it leaves the doubtful ones to the drives.
  static constexpr Real kDoubtful = kIsDouble<Real> ? Real(1e-6) : Real(1e-3);

  struct State {
    Vector y;
    Vector pivots;  // the diagonal of T, plus 2 s in basic rows
  };

  struct Scan {
    int row;       // the most violated
    Real score;    // its violation squared, over s
    bool blocked;  // a basic x is outside its bounds
  };

  SLACKNESS_HOST_DEVICE static Value load(Vector from, int i) { return Lanes::load(from, i); }
  SLACKNESS_HOST_DEVICE static void store(const Value& value, Vector to, int i) {
    Lanes::store(value, to, i);
  }

  // As a whole register: the load of one would have to wait for a narrower store to reach the
  // cache.
  SLACKNESS_HOST_DEVICE static void set(Vector to, int j, Real value) {
    const int first = j & -kWidth;
    store(select(Lanes::is_row(first, j), Value(value), load(to, first)), to, first);
  }

  SLACKNESS_HOST_DEVICE Vector u() const { return columns_ + count_ * pitch_; }
  SLACKNESS_HOST_DEVICE bool has_room() const {
    return count_ < pivot_capacity(p_.n) && steps() < most_steps_;
  }
  SLACKNESS_HOST_DEVICE bool is_independent(int j) const {
    return now_.pivots[j] > Limits::kDependent * p_.scale[j];
  }

  // Writes u and v of row j in the next free place.
  SLACKNESS_HOST_DEVICE void bring_up(int j, int end) const {
    const Value scale(p_.scale[j]);
    const auto less_scale = [&](const Value& entries, int i) {
      return entries - select(Lanes::is_row(i, j), scale, Value(0));
    };
    reduce_line<Value>(EarlierLines<Vector>{columns_, rows_, inverses_, pitch_, count_}, j, 0, end,
                       [&](int i) { return less_scale(m_.column(j, i), i); });
    if constexpr (!Matrix::kSymmetric)
      reduce_line<Value>(EarlierLines<Vector>{rows_, columns_, inverses_, pitch_, count_}, j, 0,
                         end, [&](int i) { return less_scale(m_.row(j, i), i); });
  }
  SLACKNESS_COMPILED_ONCE SLACKNESS_HOST_DEVICE void bring_up_rarely(int j) const {
    bring_up(j, end_);
  }

  // Of the y that y_at(i) gives.
  template <class Y>
  SLACKNESS_HOST_DEVICE Scan scan_rows(int end, const Y& y_at) const {
    typename Lanes::ArgMax worst;
    Value outside = 0;
    for (int i = 0; i < end; i += kWidth) {
      const Value y = y_at(i);
      const Value excess = max(Value(0), max(load(low_, i) - y, y - load(high_, i)));
      outside = max(outside, min(excess, load(basic_, i)));
      worst.add(excess * load(p_.weight, i) * excess, i);
    }
    return {worst.row(), worst.score(), any(outside > 0)};
  }

  SLACKNESS_HOST_DEVICE Scan look() const {
    return scan_rows(end_, [&](int i) { return load(now_.y, i); });
  }

  // The next state has y + step u, and the pivots less u v / d.
  SLACKNESS_HOST_DEVICE Scan try_pivot(Real step, Real inverse, int end) const {
    const Vector column = u(), row = rows_ + count_ * pitch_;
    inverses_[count_] = inverse;
    return scan_rows(end, [&](int i) {
      const Value rate = load(column, i);
      const Value y = multiply_add(Value(step), rate, load(now_.y, i));
      store(y, next_.y, i);
      store(multiply_add(Value(inverse) * rate, Matrix::kSymmetric ? rate : load(row, i),
                         load(now_.pivots, i)),
            next_.pivots, i);
      return y;
    });
  }

  SLACKNESS_HOST_DEVICE void keep_pivot() {
    const State kept = now_;
    now_ = next_;
    next_ = kept;
    ++count_;
  }

  // u lacks s_j in row j, so the step that takes F_j to 0 then takes this y_j to -s_j x_j.
  SLACKNESS_HOST_DEVICE void mark_basic(int j) const {
    set(now_.y, j, now_.y[j] - p_.scale[j] * p_.x[j]);
    set(low_, j, -p_.scale[j] * p_.upper[j]);
    set(high_, j, -p_.scale[j] * p_.lower[j]);
    set(basic_, j, kInfinity<Real>);
  }

  SLACKNESS_HOST_DEVICE void mark_other(int j, Real y) const {
    set(now_.y, j, y);
    set(low_, j, p_.x[j] < p_.upper[j] ? 0 : -kInfinity<Real>);
    set(high_, j, p_.x[j] > p_.lower[j] ? 0 : kInfinity<Real>);
    set(basic_, j, 0);
  }

  // Row j becomes basic with F_j = 0, whatever the bounds say. u is its own.
  SLACKNESS_HOST_DEVICE Scan enter(int j) {
    const Real inverse = -1 / now_.pivots[j];
    const Real step = now_.y[j] * inverse;
    mark_basic(j);
    const Scan scan = try_pivot(step, inverse, end_);
    keep_pivot();
    return scan;
  }

  // Basic row i goes to the upper bound or the lower one, and leaves.
  SLACKNESS_HOST_DEVICE Scan leave(int i, bool to_upper) {
    const Real inverse = -1 / (now_.pivots[i] - 2 * p_.scale[i]);
    const Real gap = now_.y[i] - (to_upper ? low_[i] : high_[i]);
    p_.x[i] = to_upper ? p_.upper[i] : p_.lower[i];
    mark_other(i, gap);
    bring_up_rarely(i);
    const Scan scan = try_pivot(gap * inverse, inverse, end_);
    keep_pivot();
    return scan;
  }

  // Those that this pushes beyond their bounds leave again.
  SLACKNESS_HOST_DEVICE Scan enter_interior() {
    for (int j = 0; j < p_.n && has_room(); ++j) {
      if (!(p_.lower[j] < p_.x[j] && p_.x[j] < p_.upper[j] &&
            now_.pivots[j] > kDoubtful * p_.scale[j]))
        continue;
      bring_up_rarely(j);
      enter(j);
    }
    Scan scan = look();
    for (int i = 0; scan.blocked && has_room(); i = i + 1 < p_.n ? i + 1 : 0)
      if (basic_[i] > 0 && (now_.y[i] < low_[i] || now_.y[i] > high_[i]))
        scan = leave(i, now_.y[i] < low_[i]);
    return scan;
  }

  SLACKNESS_HOST_DEVICE bool goes_on() {
    if (!(scan_.score > Limits::kNoise * Limits::kNoise * first_score_ + kLeastScore)) return false;
    if (has_room()) return true;
    ending_ = PivotingEnd::full;
    return false;
  }

  // False on a ray.
  SLACKNESS_COMPILED_ONCE SLACKNESS_HOST_DEVICE bool take_shorter_step() {
    const int j = scan_.row;
    if (tried_) {
      mark_other(j, violation_);
    } else if (scan_.score <= Limits::kDependentNoise * Limits::kDependentNoise * first_score_) {
      set(low_, j, -kInfinity<Real>);
      set(high_, j, kInfinity<Real>);
      scan_ = look();
      return true;
    } else {
      bring_up_rarely(j);
    }
    return drive_until_blocked(scan_);
  }

  struct Blocker {
    int row;
    Real length;  // of the step of x_j; infinite if nothing blocks
    bool at_upper;
  };

  // The ratio test. The first row to block has the largest rate / room.
  SLACKNESS_HOST_DEVICE Blocker first_to_block(int j, Real sign) const {
    typename Lanes::ArgMax first;
    for (int i = 0; i < end_; i += kWidth) {
      const Value rate = Value(sign) * load(u(), i), y = load(now_.y, i);
      const Value room = select(rate > 0, load(high_, i) - y, y - load(low_, i));
      const auto moves =
          load(basic_, i) > 0 &&
          rate * load(p_.weight, i) * rate > Value(Limits::kStill * Limits::kStill * p_.scale[j]);
      first.add(select(moves, min(abs(rate) / abs(room), Value(kSoonest<Real>)), Value(0)), i);
    }
    const int i = first.row();
    const Real rate = sign * u()[i];
    if (!(first.score() > kLeastScore)) return {i, kInfinity<Real>, false};
    return {i, ((rate > 0 ? high_[i] : low_[i]) - now_.y[i]) / rate, rate < 0};
  }

  // Moves x_j by `step`, with no pivot. The basic x stay within their bounds, despite rounding.
  SLACKNESS_HOST_DEVICE void move(Real step) const {
    for (int i = 0; i < end_; i += kWidth) {
      const Value y = multiply_add(Value(step), load(u(), i), load(now_.y, i));
      store(select(load(basic_, i) > 0, min(max(y, load(low_, i)), load(high_, i)), y), now_.y, i);
    }
  }

  // u is the driven row's.
  SLACKNESS_HOST_DEVICE bool drive_until_blocked(Scan& scan) {
    const int j = scan.row;
    const Real sign = now_.y[j] < 0 ? 1 : -1;
    const Real bound = sign > 0 ? p_.upper[j] : p_.lower[j];
    const Blocker blocker = first_to_block(j, sign);
    const Real to_bound = abs(bound - p_.x[j]);
    const Real to_zero = is_independent(j) ? abs(now_.y[j]) / now_.pivots[j] : kInfinity<Real>;
    const Real length = min(blocker.length, min(to_bound, to_zero));
    if (!is_finite(length)) return false;

    const Real f = length == to_zero ? 0 : now_.y[j] + sign * length * now_.pivots[j];
    move(sign * length);
    p_.x[j] =
        length == to_bound ? bound : min(max(p_.x[j] + sign * length, p_.lower[j]), p_.upper[j]);
    mark_other(j, f);
    if (length == to_zero) {
      scan = enter(j);
    } else if (length == to_bound) {
      ++flips_;
      scan = look();
    } else {
      set(now_.y, blocker.row, blocker.at_upper ? low_[blocker.row] : high_[blocker.row]);
      leave(blocker.row, blocker.at_upper);
    }
    return true;
  }

  // Adding 0 turns -0 into 0.
  SLACKNESS_HOST_DEVICE void write_x() const {
    for (int i = 0; i < end_; i += kWidth) {
      const Value inside =
          min(max(-load(now_.y, i) * load(p_.weight, i), load(p_.lower, i)), load(p_.upper, i));
      store(select(load(basic_, i) > 0, inside, load(p_.x, i)) + Value(0), p_.x, i);
    }
  }

  const RowVectors<Vector> p_;
  const Matrix m_;
  const int end_, pitch_;
  const Vector low_, high_;  // the range that each y has to be in
  const Vector basic_;       // infinity in a basic row, and 0 in another
  State now_, next_;
  const Vector columns_, rows_, inverses_;  // u, v and -1 / d of each pivot
  int count_ = 0;
  int flips_ = 0;
  int most_steps_ = 0;
  Real first_score_ = 0;
  PivotingEnd ending_ = PivotingEnd::solved;
  Scan scan_{};
  bool tried_ = false;  // the whole step, which gave the next two
  Real violation_ = 0;
  Scan entered_{};
};

}  // namespace slackness::kernels
