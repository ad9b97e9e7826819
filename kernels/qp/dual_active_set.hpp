// Goldfarb and Idnani, "A numerically stable dual method for solving strictly convex quadratic
// programs". The vector lanes run along the rows of one problem.
//
// With P = LL' and u = L'x + L^-1 q, the problem is to find the shortest u that meets the
// constraints, whose normals are a = L^-1 c. From u = 0, each iteration takes in the most violated
// one, and drops those whose multipliers fall to 0 on the way. The active normals are the columns
// of Q'R, where Q has orthonormal rows and R is upper triangular.
#pragma once

#include <cstddef>

#include "kernels/qp/program.hpp"
#include "kernels/simd/interleave.hpp"

namespace slackness::kernels {

template <class Value>
class DualActiveSet {
 public:
  // memory.take<T>(count) gives zeros.
  template <class Memory>
  DualActiveSet(int n, int rows, Memory& memory)
      : n_(n), rows_(rows), pitch_(padded(n)), count_(n + rows) {
    const auto numbers = [&](int lines, int length) {
      return memory.template take<double>(static_cast<std::size_t>(lines) *
                                          static_cast<std::size_t>(length));
    };
    for (double** matrix : {&factor_, &inverse_, &q_, &r_}) *matrix = numbers(pitch_, pitch_);
    c_ = numbers(padded(rows), pitch_);
    for (double** vector : {&x_, &w_, &normal_, &along_, &again_, &multipliers_, &signs_})
      *vector = numbers(1, pitch_ + kWidth);
    for (double** vector : {&values_, &lows_, &highs_, &norms_, &weights_})
      *vector = numbers(1, count_ + 2 * kWidth);
    active_ = memory.template take<int>(static_cast<std::size_t>(pitch_));
  }

  // A P counts as convex if adding `rounding` times its largest diagonal entry makes it definite.
  QpRun solve(const QuadraticProgram& program, double rounding) {
    for (int i = 0; i < count_; ++i) program.unknowns[i] = 0;
    if (!factorize(program.P, 0)) {
      double largest = DBL_MIN;
      for (int i = 0; i < n_; ++i) largest = max(largest, program.P[std::ptrdiff_t{i} * (n_ + 1)]);
      return {factorize(program.P, n_ * rounding * largest) ? QpEnd::undecided : QpEnd::not_convex,
              0};
    }
    load(program);
    // Each constraint comes in about once. Far more turns mean that rounding has made a cycle.
    const int limit = 20 + 5 * count_;
    for (iterations_ = 0; iterations_ < limit;) {
      const int worst = most_violated();
      if (worst < 0) return {store(program), iterations_};
      if (!take_in(worst)) break;
    }
    return {QpEnd::undecided, iterations_};
  }

 private:
  static constexpr int kWidth = Value::kWidth;
  // A pivot, a squared normal or a violation that has cancelled to this share of its terms is 0.
  // It leaves four digits above rounding, for the condition of L.
  static constexpr double kCancelled = 1e-12;

  static int padded(int count) { return (count + kWidth - 1) / kWidth * kWidth; }
  double* row(double* matrix, int i) const { return matrix + std::ptrdiff_t{i} * pitch_; }

  // out += sign * (the sum of weights[j] times row j), in the columns from `first` up to `last`.
  void combine(double* matrix, int count, const double* weights, double sign, double* out,
               int first, int last) const {
    for (int column = first; column < last; column += kWidth) {
      Value sums[4] = {0, 0, 0, 0};
      int j = 0;
      for (; j + 4 <= count; j += 4) {
        SLACKNESS_UNROLLED
        for (int k = 0; k < 4; ++k)
          sums[k] = multiply_add(Value(weights[j + k]), Value::load(row(matrix, j + k) + column),
                                 sums[k]);
      }
      for (; j < count; ++j)
        sums[0] = multiply_add(Value(weights[j]), Value::load(row(matrix, j) + column), sums[0]);
      multiply_add(Value(sign), (sums[0] + sums[1]) + (sums[2] + sums[3]),
                   Value::load(out + column))
          .store(out + column);
    }
  }

  // out[j] = row j times `vector`. It runs on to a whole register of rows.
  void multiply(double* matrix, int count, const double* vector, double* out) const {
    for (int j = 0; j < count; j += kWidth) {
      Value sums[kWidth];
      SLACKNESS_UNROLLED
      for (Value& sum : sums) sum = 0;
      for (int column = 0; column < pitch_; column += kWidth) {
        const Value part = Value::load(vector + column);
        SLACKNESS_UNROLLED
        for (int k = 0; k < kWidth; ++k)
          sums[k] = multiply_add(Value::load(row(matrix, j + k) + column), part, sums[k]);
      }
      sum_each(sums).store(out + j);
    }
  }

  double squared_norm(const double* vector) const {
    Value sum = 0;
    for (int column = 0; column < pitch_; column += kWidth)
      sum = multiply_add(Value::load(vector + column), Value::load(vector + column), sum);
    return sum_of_lanes(sum);
  }

  // out = factor * vector, which has `count` entries, and 0 in the padding.
  void copy(const double* vector, int count, double factor, double* out) const {
    for (int column = 0; column < pitch_; column += kWidth) {
      const int left = count - column;
      const Value part = left >= kWidth ? Value::load(vector + column)
                         : left > 0     ? Value::load_first(vector + column, left)
                                        : Value(0);
      (part * Value(factor)).store(out + column);
    }
  }

  // Cholesky's elimination turns [P + shift I, I] into [L', L^-1], row by row.
  bool factorize(const double* p, double shift) {
    for (int k = 0; k < n_; ++k) {
      double* const upper = row(factor_, k);
      double* const lower = row(inverse_, k);
      copy(upper, 0, 0, upper);
      copy(lower, 0, 0, lower);
      for (int j = k; j < n_; ++j)
        upper[j] = (p[std::ptrdiff_t{k} * n_ + j] + p[std::ptrdiff_t{j} * n_ + k]) / 2;
      for (int j = 0; j < k; ++j) along_[j] = row(factor_, j)[k];
      const double diagonal = upper[k] += shift;
      combine(factor_, k, along_, -1, upper, k / kWidth * kWidth, pitch_);
      combine(inverse_, k, along_, -1, lower, 0, k);
      if (!(upper[k] > (shift > 0 ? 0 : kCancelled * abs(diagonal)))) return false;
      const double scale = 1 / sqrt(upper[k]);
      copy(upper, n_, scale, upper);
      copy(lower, k, scale, lower);
      lower[k] = scale;
    }
    return true;
  }

  // The bounds are constraints 0 to n - 1, and the rows follow. w = u - L^-1 q, so x = L^-T w.
  void load(const QuadraticProgram& program) {
    for (int i = 0; i < n_; ++i) {
      lows_[i] = program.lower[i];
      highs_[i] = program.upper[i];
      norms_[i] = weights_[i] = 1;
    }
    for (int j = 0; j < rows_; ++j) {
      const int equality = j - program.inequalities;
      copy(equality < 0 ? program.G + std::ptrdiff_t{j} * n_
                        : program.A + std::ptrdiff_t{equality} * n_,
           n_, 1, row(c_, j));
      lows_[n_ + j] = equality < 0 ? -kInfinity<double> : program.b[equality];
      highs_[n_ + j] = equality < 0 ? program.h[j] : program.b[equality];
      norms_[n_ + j] = sqrt(squared_norm(row(c_, j)));
      weights_[n_ + j] = 1 / norms_[n_ + j];
    }
    copy(program.q, n_, -1, x_);
    multiply(inverse_, n_, x_, w_);
    size_ = 0;
  }

  // Finds x, and returns the inactive constraint that it is furthest from meeting, or -1.
  int most_violated() {
    copy(x_, 0, 0, x_);
    for (int column = 0; column < pitch_; column += kWidth)
      combine(row(inverse_, column), n_ - column, w_ + column, 1, x_, column, column + 1);
    copy(x_, n_, 1, values_);
    multiply(c_, rows_, x_, values_ + n_);
    const double noise = kCancelled * sqrt(squared_norm(x_));
    Value furthest = noise, place = -1;
    for (int i = 0; i < count_; i += kWidth) {
      const Value value = Value::load(values_ + i);
      const Value distance = max(Value::load(lows_ + i) - value, value - Value::load(highs_ + i)) *
                             Value::load(weights_ + i);
      place = select(distance > furthest, Value::counting() + Value(i), place);
      furthest = select(distance > furthest, distance, furthest);
    }
    return static_cast<int>(
        largest_of_lanes(select(furthest == Value(largest_of_lanes(furthest)), place, Value(-1))));
  }

  // Splits the normal into Q' along + what is left in `normal_`, and returns |that|^2, or 0.
  double orthogonalize(int constraint, double sign) {
    if (constraint < n_) {
      for (int i = 0; i < pitch_; ++i) normal_[i] = row(inverse_, i)[constraint];
    } else {
      multiply(inverse_, n_, row(c_, constraint - n_), normal_);
    }
    copy(normal_, n_, sign, normal_);
    const double whole = squared_norm(normal_);
    multiply(q_, size_, normal_, along_);
    combine(q_, size_, along_, -1, normal_, 0, pitch_);
    if (squared_norm(normal_) <
        whole / 100) {  // a digit is lost, and Gram and Schmidt need a second pass
      multiply(q_, size_, normal_, again_);
      combine(q_, size_, again_, -1, normal_, 0, pitch_);
      for (int k = 0; k < size_; ++k) along_[k] += again_[k];
    }
    const double left = squared_norm(normal_);
    return size_ < n_ && left > kCancelled * kCancelled * whole ? left : 0;
  }

  // False if no u meets it together with the active ones. Row k of `r_` is column k of R.
  bool take_in(int constraint) {
    const bool is_low = values_[constraint] < lows_[constraint];
    const double sign = is_low ? 1 : -1;
    double violation = sign * ((is_low ? lows_ : highs_)[constraint] - values_[constraint]);
    for (double multiplier = 0;;) {
      ++iterations_;
      const double left = orthogonalize(constraint, sign);
      // As its multiplier grows by t, u moves by t normal_, and the others fall by t R^-1 along.
      double* const rates = again_;
      copy(along_, size_, 1, rates);
      double step = left > 0 ? violation / left : kInfinity<double>;
      int blocking = -1;
      for (int k = size_ - 1; k >= 0; --k) {
        const double rate = rates[k] / row(r_, k)[k];
        for (int column = 0; column < k; column += kWidth)
          subtract_product(Value::load(rates + column), Value(rate),
                           Value::load(row(r_, k) + column))
              .store(rates + column);
        rates[k] = rate;
        if (rate > 0 && multipliers_[k] < step * rate && lows_[active_[k]] < highs_[active_[k]]) {
          step = multipliers_[k] / rate;
          blocking = k;
        }
      }
      if (!(step < kInfinity<double>)) return false;
      for (int k = 0; k < size_; ++k) multipliers_[k] -= step * rates[k];
      if (left > 0) combine(normal_, 1, &step, 1, w_, 0, pitch_);
      multiplier += step;
      violation -= step * left;
      if (blocking >= 0) {
        drop(blocking);
        continue;
      }
      copy(normal_, n_, 1 / sqrt(left), row(q_, size_));
      copy(along_, size_, 1, row(r_, size_));
      row(r_, size_)[size_] = sqrt(left);
      multipliers_[size_] = multiplier;
      signs_[size_] = sign;
      weights_[constraint] = 0;
      active_[size_++] = constraint;
      return true;
    }
  }

  // Without that column R has entries below its diagonal, which Givens rotations remove.
  void drop(int place) {
    weights_[active_[place]] = 1 / norms_[active_[place]];
    --size_;
    for (int k = place; k < size_; ++k) {
      active_[k] = active_[k + 1];
      multipliers_[k] = multipliers_[k + 1];
      signs_[k] = signs_[k + 1];
      copy(row(r_, k + 1), n_, 1, row(r_, k));
    }
    for (int k = place; k < size_; ++k) {
      double* const pair = row(r_, k) + k;
      const double length = sqrt(pair[0] * pair[0] + pair[1] * pair[1]);
      const double cosine = pair[0] / length, sine = pair[1] / length;
      for (int j = k + 1; j < size_; ++j) {
        double* const entries = row(r_, j) + k;
        const double first = entries[0];
        entries[0] = cosine * first + sine * entries[1];
        entries[1] = cosine * entries[1] - sine * first;
      }
      pair[0] = length;
      pair[1] = 0;
      for (int column = 0; column < pitch_; column += kWidth) {
        const Value first = Value::load(row(q_, k) + column),
                    second = Value::load(row(q_, k + 1) + column);
        (Value(cosine) * first + Value(sine) * second).store(row(q_, k) + column);
        (Value(cosine) * second - Value(sine) * first).store(row(q_, k + 1) + column);
      }
    }
  }

  // Px + q is the sum of sign * multiplier * c over the active constraints.
  QpEnd store(const QuadraticProgram& program) const {
    double* const out = program.unknowns;
    for (int i = 0; i < n_; ++i) out[i] = min(max(x_[i], lows_[i]), highs_[i]);
    for (int k = 0; k < size_; ++k) {
      const int i = active_[k];
      const double multiplier = lows_[i] < highs_[i] ? max(multipliers_[k], 0.0) : multipliers_[k];
      out[i] = i >= n_ ? -signs_[k] * multiplier : signs_[k] > 0 ? lows_[i] : highs_[i];
    }
    double total = 0;
    for (int i = 0; i < count_; ++i) taint(total, out[i]);
    if (total == 0) return QpEnd::optimal;
    for (int i = 0; i < count_; ++i) out[i] = 0;
    return QpEnd::undecided;
  }

  int n_, rows_, pitch_, count_;
  int size_ = 0;  // of the active set
  int iterations_ = 0;
  double *factor_, *inverse_, *q_, *r_, *c_;
  double *x_, *w_, *normal_, *along_, *again_, *multipliers_, *signs_;
  double *values_, *lows_, *highs_, *norms_, *weights_;  // an active one has no weight
  int* active_;
};

}  // namespace slackness::kernels
