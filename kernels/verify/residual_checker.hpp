// Recomputes the residual of one problem from the caller's data, in double or better. It shares
// only each set's residual with the code that found the point.
#pragma once

#include <cmath>
#include <cstddef>

#include "kernels/core/inputs.hpp"
#include "kernels/core/scatter.hpp"
#include "kernels/sets/table.hpp"

namespace slackness::kernels {

// A sum, and how far from it another order of summation could land.
struct Estimate {
  double value = 0;
  double doubt = 0;
};

// constant + the sum of row[j] x[j], with a bound on its error.
template <class Row, class Point>
SLACKNESS_HOST_DEVICE Estimate plain_sum(double constant, const Row& row, const Point& x) {
  // Two chains, so that one addition need not wait for the last.
  double sums[2] = {constant, 0};
  double magnitudes[2] = {abs(constant), 0};
  const auto add = [&](int chain, int j) {
    const double term = row[j] * x[j];
    sums[chain] += term;
    magnitudes[chain] += abs(term);
  };
  for (int j = 0; j + 1 < row.size(); j += 2) {
    add(0, j);
    add(1, j + 1);
  }
  if (row.size() % 2 != 0) add(0, row.size() - 1);
  return {sums[0] + sums[1], (row.size() + 2) * kEpsilon<double> * (magnitudes[0] + magnitudes[1])};
}

// The same in twice the precision (Ogita, Rump and Oishi's Dot2). The doubt is now what a
// check in plain double could plausibly be off by, and none if the sum is exact in double.
template <class Row, class Point>
SLACKNESS_HOST_DEVICE Estimate compensated_sum(double constant, const Row& row, const Point& x) {
  double sum = constant;
  double lost = 0;
  double squares = 0;
  double magnitude = abs(constant);
  for (int j = 0; j < row.size(); ++j) {
    const double entry = row[j];
    // An explicit fma cannot be merged into the sum below, which would spoil the error terms.
    const double term = std::fma(entry, x[j], 0.0);
    const double next = sum + term;
    const double added = next - sum;
    const double error = std::fma(entry, x[j], -term) + ((sum - (next - added)) + (term - added));
    lost += error;
    squares += error * error;
    magnitude += abs(term);
    sum = next;
  }
  const double likely = max(3 * sqrt(squares), kEpsilon<double> * magnitude);
  return {sum + lost, squares == 0 ? 0 : max(abs(lost), likely)};
}

struct Assessment {
  double residual = 0;
  double pessimistic = 0;  // allowing for doubt
  int worst_row = 0;

  SLACKNESS_HOST_DEVICE void add(int row, double its_residual) {
    if (its_residual > residual) worst_row = row;
    residual = max(residual, its_residual);
    pessimistic = max(pessimistic, its_residual);
  }
};

inline constexpr int kCheckerVectors = 4;  // of n doubles, as scratch

// `Function` is called as function(problem, x, f) for models that are not affine.
template <class Real, class Function>
class ResidualChecker {
 public:
  SLACKNESS_HOST_DEVICE ResidualChecker(const Inputs<Real>& inputs, const Function& function,
                                        Span<double> scratch)
      : in_(inputs),
        function_(function),
        x_(scratch.subspan(0, in_.n)),
        f_(scratch.subspan(in_.n, in_.n)),
        doubt_(scratch.subspan(2 * in_.n, in_.n)),
        pending_(scratch.subspan(3 * in_.n, in_.n)) {}

  SLACKNESS_RARE SLACKNESS_HOST_DEVICE Assessment assess(std::size_t problem, const Real* point,
                                                         bool precisely) {
    for (int i = 0; i < in_.n; ++i) x_[i] = point[i];
    evaluate(problem, precisely);
    Assessment result;
    for_each_set<double>(in_.constraints(problem), [&](const auto& set, int first) {
      result.add(first, residual_of(set, first, f_));
      if (in_.affine) result.pessimistic = max(result.pessimistic, worst_residual_of(set, first));
    });
    return result;
  }

  // Pays for the higher precision only where it decides the matter.
  SLACKNESS_HOST_DEVICE Assessment assess_against(std::size_t problem, const Real* point,
                                                  double tolerance) {
    const Assessment quick = assess(problem, point, false);
    const double doubt = quick.pessimistic - quick.residual;
    const bool clear = quick.pessimistic <= tolerance || quick.residual > tolerance + 16 * doubt;
    return clear || !in_.affine ? quick : assess(problem, point, true);
  }

  // Whether each row is as close to solved as a few roundings of x can move it.
  SLACKNESS_RARE SLACKNESS_HOST_DEVICE bool is_at_floor(std::size_t problem, const Real* point,
                                                        double tolerance) {
    constexpr int kProbes = 4;
    constexpr double kNudge = 1e-7;
    constexpr double kRoundings = 16;
    assess(problem, point, false);
    bool cones_at_floor = true;
    for_each_cone<double>(in_.constraints(problem), [&](const auto& cone, int first) {
      const double residual = residual_of(cone, first, f_);
      const double doubt =
          kEpsilon<Real> / kEpsilon<double> * (worst_residual_of(cone, first) - residual);
      cones_at_floor =
          cones_at_floor && is_finite(residual) && residual <= max(tolerance, 4 * doubt);
    });
    if (!cones_at_floor) return false;
    for (int i = 0; i < in_.n; ++i) pending_[i] = i < in_.cone_rows() ? kInfinity<double> : f_[i];
    // Each probe adds its evidence, so a row may pass on any of them.
    for (int probe = 0; probe < kProbes; ++probe) {
      for (int i = 0; i < in_.n; ++i) {
        const double nudged = point[i] * (1 + kNudge * (4 * scatter(probe, i) - 2));
        x_[i] = project<double>(nudged, in_.lower_of(problem, i), in_.upper_of(problem, i));
      }
      evaluate(problem, false);
      for (int i = 0; i < in_.n; ++i) {
        if (pending_[i] == kInfinity<double>) continue;
        x_[i] = point[i];
        const double change = abs(f_[i] - pending_[i]) + kNudge * abs(x_[i]);
        const double floor = kRoundings * kEpsilon<Real> / kNudge * change;
        const Box<double> box{in_.lower_of(problem, i), in_.upper_of(problem, i)};
        if (is_finite(floor) && residual_of(box, i, pending_) <= max(tolerance, floor))
          pending_[i] = kInfinity<double>;
      }
    }
    for (int i = 0; i < in_.n; ++i)
      if (pending_[i] != kInfinity<double>) return false;
    return true;
  }

  // F at the point that was last assessed.
  SLACKNESS_HOST_DEVICE Span<const double> f() const { return f_; }

 private:
  template <class Set>
  SLACKNESS_HOST_DEVICE double residual_of(const Set& set, int first, Span<double> f) const {
    bool usable = set.is_valid();
    for (int i = first; i < first + Set::kRows; ++i)
      usable = usable && is_finite(x_[i]) && is_finite(f[i]);
    return usable ? set.residual(block_of(set, x_, first), block_of(set, f, first))
                  : kInfinity<double>;
  }

  template <class Set>
  SLACKNESS_HOST_DEVICE double worst_residual_of(const Set& set, int first) const {
    const double worst = set.worst_residual(block_of(set, x_, first), block_of(set, f_, first),
                                            block_of(set, doubt_, first));
    return worst == worst ? worst : kInfinity<double>;
  }

  SLACKNESS_RARE SLACKNESS_HOST_DEVICE void evaluate(std::size_t problem, bool precisely) {
    if (!in_.affine) function_(problem, x_, f_);
    for (int i = 0; i < in_.n; ++i) {
      doubt_[i] = 0;
      if (!in_.affine) continue;
      const double q = in_.q.of(problem)[i];
      const auto row = in_.row_of_m(problem, i);
      const auto x = x_.subspan(in_.columns(i).first, row.size());
      const Estimate sum = precisely ? compensated_sum(q, row, x) : plain_sum(q, row, x);
      f_[i] = sum.value;
      doubt_[i] = sum.doubt;
    }
  }

  const Inputs<Real>& in_;
  Function function_;
  Span<double> x_, f_, doubt_;
  Span<double> pending_;  // F at the point itself, or infinity once the row has passed
};

}  // namespace slackness::kernels
