// Recomputes the residual of one problem from the caller's data, in double or better. It shares
// only each set's residual with the code that found the point.
#pragma once

#include <cstddef>

#include "kernels/core/inputs.hpp"
#include "kernels/core/scatter.hpp"
#include "kernels/core/tolerance.hpp"
#include "kernels/sets/table.hpp"
#include "kernels/verify/sums.hpp"

namespace slackness::kernels {

struct Assessment {
  double residual = 0;
  double pessimistic = 0;  // allowing for doubt
  int worst_row = 0;
  bool solved = false;  // by a tolerance, if one was given

  // A failure never reports a residual within the tolerance.
  SLACKNESS_HOST_DEVICE double shown(double tolerance) const {
    return residual > tolerance ? residual : pessimistic;
  }

  SLACKNESS_HOST_DEVICE void add(int row, double its_residual) {
    if (its_residual > residual) worst_row = row;
    residual = max(residual, its_residual);
    pessimistic = max(pessimistic, its_residual);
  }
};

// The most that it can be, for the relative tolerance. Where x changes nothing, its distance from a
// bound has no measure, and F itself must vanish.
template <class Set, class Rows = typename Set::Rows>
SLACKNESS_HOST_DEVICE double residual_in_units_of_f(const Set& set, const Rows& x, const Rows& f,
                                                    const Rows& doubt, double stiffness) {
  if (!(stiffness > 0 && is_finite(stiffness)))
    return sum_over(set, [&](int r) { return abs(f[r]) + doubt[r]; });
  return set.scaled(stiffness).worst_residual(
      make_block(set, [&](int r) { return stiffness * x[r]; }), f, doubt);
}

inline constexpr int kCheckerVectors = 5;  // of n doubles, as scratch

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
        pending_(scratch.subspan(3 * in_.n, in_.n)),
        stiffness_(scratch.subspan(4 * in_.n, in_.n)) {}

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

  // Pays for the higher precision, and for the relative rule, only where they decide the matter.
  SLACKNESS_HOST_DEVICE Assessment assess_against(std::size_t problem, const Real* point,
                                                  const Tolerance& tolerance) {
    Assessment result = assess(problem, point, false);
    const double doubt = result.pessimistic - result.residual;
    const bool clear = result.pessimistic <= tolerance.absolute ||
                       result.residual > tolerance.absolute + 16 * doubt;
    if (in_.affine && !clear) result = assess(problem, point, true);
    result.solved = result.pessimistic <= tolerance.absolute ||
                    (tolerance.relative > 0 && is_finite(result.residual) &&
                     meets_relative(problem, point, tolerance));
    return result;
  }

  // Whether each row is as close to solved as a few roundings of x can move it.
  SLACKNESS_RARE SLACKNESS_HOST_DEVICE bool is_at_floor(std::size_t problem, const Real* point,
                                                        double tolerance) {
    constexpr int kProbes = 4;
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
  // A relative change of x whose effect on F is far above rounding, and yet linear.
  static constexpr double kNudge = 1e-7;

  // A unit of x_j is worth the most that it changes any F_i, or for a nonlinear F its own row.
  SLACKNESS_RARE SLACKNESS_HOST_DEVICE bool meets_relative(std::size_t problem, const Real* point,
                                                           const Tolerance& tolerance) {
    if (in_.affine) {
      assess(problem, point, true);
      measure_columns(problem);
    } else {
      measure_terms(problem);
    }
    bool met = true;
    for_each_set<double>(in_.constraints(problem), [&]<class Set>(const Set& set, int first) {
      if (worst_residual_of(set, first) <= tolerance.absolute) return;
      double stiffness = 0;
      for (int r = 0; r < Set::kRows; ++r) stiffness = max(stiffness, stiffness_[first + r]);
      const double residual =
          residual_in_units_of_f(set, block_of(set, x_, first), block_of(set, f_, first),
                                 block_of(set, doubt_, first), stiffness);
      met = met && is_finite(pending_[first]) && residual <= tolerance.relative * pending_[first];
    });
    return met;
  }

  // Both fill stiffness_, and leave in pending_ what the tolerance is relative to.
  SLACKNESS_HOST_DEVICE void measure_columns(std::size_t problem) {
    const double largest_q = in_.largest_q(problem);
    for (int i = 0; i < in_.n; ++i) {
      pending_[i] = largest_q;
      stiffness_[i] = 0;
    }
    for (int i = 0; i < in_.n; ++i) {
      const auto row = in_.row_of_m(problem, i);
      const auto columns = stiffness_.subspan(in_.columns(i).first, row.size());
      for (int j = 0; j < row.size(); ++j) columns[j] = max<double>(columns[j], abs(row[j]));
    }
  }

  // The terms of row i are the sum of |x_j dF_i/dx_j|, here by differences within the bounds.
  SLACKNESS_HOST_DEVICE void measure_terms(std::size_t problem) {
    for (int i = 0; i < in_.n; ++i) pending_[i] = stiffness_[i] = 0;
    for (int j = 0; j < in_.n; ++j) {
      const double x = x_[j];
      const Box<double> box{in_.lower_of(problem, j), in_.upper_of(problem, j)};
      x_[j] = x * (box.contains({{x * (1 - kNudge)}}) ? 1 - kNudge : 1 + kNudge);
      if (x != 0 && box.contains({{x_[j]}})) {
        function_(problem, x_, doubt_);
        for (int i = 0; i < in_.n; ++i) pending_[i] += abs(doubt_[i] - f_[i]) / kNudge;
        stiffness_[j] = abs((doubt_[j] - f_[j]) / (kNudge * x));
      }
      x_[j] = x;
    }
    for (int i = 0; i < in_.n; ++i) doubt_[i] = 0;
  }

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
  Span<double> stiffness_;
};

}  // namespace slackness::kernels
