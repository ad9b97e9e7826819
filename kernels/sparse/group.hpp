// What the sparse methods share: F and its Jacobian, linear systems, the line search, and the test
// that ends a run.
#pragma once

#include "kernels/core/problem.hpp"
#include "kernels/linear/sparse_lu.hpp"
#include "kernels/sets/box.hpp"
#include "kernels/sparse/pass.hpp"

namespace slackness::kernels {

template <class Value>
class SparseGroup {
 public:
  using Mask = MaskOf<Value>;

  explicit SparseGroup(SparsePass& pass) : pass_(pass) {
    for (int lane = 0; lane < kLanes; ++lane)
      for_each_count(
          [&](Value& value, auto member) { numbers(&value)[lane] = pass.progress[lane].*member; });
    Value used = 0;
    for (int lane = 0; lane < pass.used_lanes; ++lane) numbers(&used)[lane] = 1;
    active = used > 0;
  }

  template <class Method>
  void run() {
    // A method may move the start, and F's slopes may be defined only where it moves to.
    for (int i = 0; i < n; ++i) weight[i] = x_weight[i] = 1;
    if (pass_.affine) choose_weights();
    Method method(*this);
    evaluate(x, f, active);
    if (!pass_.affine) choose_weights();
    method.start();
    for (review(); any(active); review()) {
      const Mask stepping = active;
      method.iterate();
      increment(stepping, iterations_);
      ++steps;
      if (!pass_.affine) differentiate();
    }
    for (int lane = 0; lane < kLanes; ++lane)
      for_each_count(
          [&](Value& value, auto member) { pass_.progress[lane].*member = numbers(&value)[lane]; });
  }

  const SparseRung& rung() const { return pass_.rung; }
  Range row(int i) const { return {pass_.row_starts[i], pass_.row_starts[i + 1]}; }
  int column(int entry) const { return pass_.columns[entry]; }
  Value* spare(int k) const { return lanes(pass_.spare) + k * n; }

  // Row i of (diag(a) + diag(b) J) step = c, regularized, and scaled to a size of 1.
  void set_row(int i, const Value& a, const Value& b, const Value& c) {
    const Value size = b * stiffness[i];
    const Value scale = 1 / (a + size), factor = b * scale;
    Value diagonal = 0;
    for (const int k : row(i)) {
      entries[k + i + 1] = factor * jacobian[k];
      if (column(k) == i) diagonal = abs(entries[k + i + 1]);
    }
    const Value own =
        rung().scaled ? factor * min(stiffness[i], x_weight[i] / weight[i]) : size * scale;
    entries[pass_.row_starts[i] + i] =
        a * scale + pull_ * own + max(rung().regularization * own - diagonal, Value(0));
    rhs[i] = c * scale;
  }

  SLACKNESS_COMPILED_ONCE void solve() {
    SparseLu<Value> lu(pass_.schedule, entries, lanes(pass_.factors), lanes(pass_.work));
    for_each_lane(lu.solve(rhs, step, active),
                  [&](int lane) { pass_.services->solve_with_pivoting(lane); });
  }

  void evaluate(const Value* point, Value* values, Mask counted) {
    pass_.services->evaluate(numbers(point), numbers(values));
    increment(counted, evaluations_);
  }

  void move_to_trial(Mask where) {
    for (int i = 0; i < n; ++i) {
      assign(where, x[i], trial[i]);
      assign(where, f[i], f_trial[i]);
    }
  }

  // Halves the step until a squared norm falls from `before`, by Armijo's rule, and ends the lanes
  // in which it does not. place(length) writes the trial point, and merit() judges it.
  template <class Place, class Merit>
  void search(const Value& before, int halvings, const Place& place, const Merit& merit_at_trial) {
    constexpr double kDecrease = 2e-4;
    Mask searching = active;
    length = 1;
    for (int k = 0; k <= halvings && any(searching); ++k) {
      if (k > 0) assign(searching, length, length / 2);
      place(length);
      evaluate(trial, f_trial, searching);
      merit = merit_at_trial();
      searching = searching && !(merit <= (1 - kDecrease * length) * before);
    }
    stuck = searching;
    move_to_trial(active && !stuck);
  }

 private:
  SparsePass& pass_;

  static Value* lanes(double* values) { return reinterpret_cast<Value*>(values); }
  static double* numbers(Value* values) { return reinterpret_cast<double*>(values); }
  static const double* numbers(const Value* values) {
    return reinterpret_cast<const double*>(values);
  }

 public:
  const int n = pass_.n;
  const Value *const lower = lanes(pass_.lower), *const upper = lanes(pass_.upper);
  const Value *const floor = lanes(pass_.floor), *const ceiling = lanes(pass_.ceiling);
  Value *const x = lanes(pass_.x), *const f = lanes(pass_.f);
  Value *const trial = lanes(pass_.trial), *const f_trial = lanes(pass_.f_trial);
  Value* const jacobian = lanes(pass_.jacobian);
  Value* const stiffness = lanes(pass_.stiffness);  // each row's largest entry
  Value* const weight = lanes(pass_.weight);        // the methods solve for weight_i F_i
  Value* const x_weight = lanes(pass_.x_weight);    // and measure x_i times this
  Value *const entries = lanes(pass_.entries), *const rhs = lanes(pass_.rhs);
  Value* const step = lanes(pass_.step);
  Mask active;
  Mask stuck = false;  // a method sets this to end a lane after one more review
  int steps = 0;
  Value merit = NAN, length = 0;  // of the last step

 private:
  // NOLINTNEXTLINE(bugprone-sizeof-expression): a Value may be one double
  static constexpr int kLanes = sizeof(Value) / sizeof(double);

  template <class Visit>
  void for_each_count(const Visit& visit) {
    using Progress = SparsePass::Progress;
    visit(budget_, &Progress::budget);
    visit(iterations_, &Progress::iterations);
    visit(evaluations_, &Progress::evaluations);
    visit(score_, &Progress::score);
    visit(accepted_, &Progress::accepted);
    visit(at_floor_, &Progress::at_floor);
  }

  template <class Visit>
  static void for_each_lane(Mask mask, const Visit& visit) {
    const Value chosen = select(mask, Value(1), Value(0));
    for (int lane = 0; lane < kLanes; ++lane)
      if (numbers(&chosen)[lane] > 0) visit(lane);
  }

  // An infinite slope, as of a root at 0, counts as none.
  SLACKNESS_COMPILED_ONCE void differentiate() {
    pass_.services->differentiate(pass_.x, pass_.jacobian);
    for (int i = 0; i < n; ++i) {
      Value largest = 0;
      for (const int k : row(i)) {
        jacobian[k] = select(is_finite(jacobian[k]), jacobian[k], Value(0));
        largest = max(largest, abs(jacobian[k]));
      }
      stiffness[i] = select(largest > 0, largest, Value(1));
    }
  }

  // Ruiz's equilibration divides each row and column by the root of its largest entry, in turn.
  SLACKNESS_COMPILED_ONCE void choose_weights() {
    differentiate();
    constexpr int kPasses = 6;  // each halves the logarithm of an imbalance
    Value *const in_column = trial, *const unit = f_trial;
    for (int pass = 0; pass < kPasses && rung().scaled; ++pass) {
      for (int j = 0; j < n; ++j) {
        in_column[j] = 0;
        unit[j] = 1 / x_weight[j];
      }
      for (int i = 0; i < n; ++i) {
        Value in_row = 0;
        for (const int k : row(i)) {
          const Value entry = abs(weight[i] * jacobian[k] * unit[column(k)]);
          in_row = max(in_row, entry);
          in_column[column(k)] = max(in_column[column(k)], entry);
        }
        assign(in_row > 0, weight[i], weight[i] / sqrt(in_row));
      }
      for (int j = 0; j < n; ++j)
        assign(in_column[j] > 0, x_weight[j], x_weight[j] * sqrt(in_column[j]));
    }
  }

  // As in backward_error.hpp. Where a row's terms all but vanish, a little of the largest unknown
  // stands in (Arioli, Demmel and Duff). Rows within `excused` are left out.
  Value backward_error(const Value& largest_x, double share, double excused) const {
    Value error = 0;
    for (int i = 0; i < n; ++i) {
      Value terms = multiply_add(stiffness[i], share * largest_x, abs(f[i]));
      for (const int k : row(i)) terms += abs(jacobian[k] * x[column(k)]);
      const Value residual =
          abs(project(f[i], stiffness[i] * (x[i] - upper[i]), stiffness[i] * (x[i] - lower[i])));
      const Mask counts = row_residual(x[i], f[i], lower[i], upper[i]) > excused;
      error = max(error, select(counts, residual / terms, Value(0)));
    }
    return error;
  }

  SLACKNESS_COMPILED_ONCE void review() {
    const Tolerance& tolerance = pass_.tolerance;
    Value residual = 0, largest_x = 0, fault = 0;
    for (int i = 0; i < n; ++i) {
      residual = max(residual, row_residual(x[i], f[i], lower[i], upper[i]));
      largest_x = max(largest_x, abs(x[i]));
      taint(fault, f[i] + x[i]);
    }
    active = active && fault == 0;
    pull_ = rung().pull * min(residual, Value(1));
    if (steps == 0) {
      first_residual_ = residual;
      first_x_ = largest_x;
    }
    if (pass_.traced) for_each_lane(active, [&](int lane) { record(lane); });

    const Mask within = active && residual <= tolerance.absolute;
    const Mask hopeful = tolerance.relative > 0 ? active : within;
    const Value error = any(hopeful) ? backward_error(largest_x, 1e-2, 0) : Value(1);
    for_each_lane(hopeful && error <= pass_.backward, [&](int lane) {
      if (pass_.services->accepts(lane)) numbers(&accepted_)[lane] = 1;
    });
    const Value score = select(within, tolerance.absolute * min(error, Value(1)), residual);
    const Mask better = active && (score < score_ || accepted_ > 0);
    assign(better, score_, score);
    for (int i = 0; i < n && any(better); ++i) assign(better, lanes(pass_.best)[i], x[i]);

    const Mask ended = active && accepted_ == 0 && (stuck || budget_ <= steps);
    // Iterates that run off to infinity also drown in rounding, but are nowhere near a solution.
    const Mask near = residual <= 1e-3 * first_residual_ || largest_x <= 2 * first_x_;
    if (any(ended && near)) {
      const Value rest = backward_error(largest_x, 0, tolerance.absolute);
      assign(ended && near && !within && rest <= 64 * kEpsilon<double>, at_floor_, 1);
    }
    active = active && accepted_ == 0 && !ended;
  }

  void record(int lane) {
    const auto of = [&](const Value& value) { return numbers(&value)[lane]; };
    pass_.services->record(lane, {.iteration = static_cast<int>(of(iterations_)),
                                  .evaluations = static_cast<int>(of(evaluations_)),
                                  .merit = of(merit) / 2,
                                  .step = of(length)});
  }

  Value budget_, iterations_, evaluations_, score_, accepted_, at_floor_;
  Value first_residual_ = 0, first_x_ = 0, pull_ = 0;
};

}  // namespace slackness::kernels
