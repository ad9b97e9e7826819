// Newton's method on min(J_ii x_i, F_i) with full steps, for affine problems.
//
// A step guesses which rows sit at a bound, and solves F_i = 0 for the others (block principal
// pivoting). Nothing is faster on a well-conditioned problem. But firm guesses can cycle, and with
// redundant rows they free more unknowns than M has rank. From the first sign of either, the
// guesses turn soft: row i asks that a weighted mean of its distance from the bound and of F_i be
// 0. The weights are the gradient of the smoothed min of Chen, Harker, Kanzow and Smale, and they
// sharpen as the error falls.
//
// From a cold start, a few sweeps of relaxation make the first guess, which is then mostly right.
#pragma once

#include <cstddef>

#include "kernels/core/problem.hpp"
#include "kernels/core/scaling.hpp"
#include "kernels/sets/box.hpp"
#include "kernels/steps/line_search.hpp"
#include "kernels/steps/relaxation.hpp"

namespace slackness::kernels {

struct ActiveSet {
  // The weight w of x_i against F_i / J_ii in min(w J_ii x_i, F_i). A small one trusts the sign of
  // F_i, which is the better guide where M is singular and x is not determined. Near 1, a large
  // x_i stays free although F_i says that it should not be.
  static constexpr double kXWeight = 0.02;
  // The width of the smoothing, relative to the error. Much less is a firm guess again, which
  // cycles. Near 1, the smoothing itself keeps the error from falling.
  static constexpr double kSoftness = 0.55;
  // Soft steps add this times the relative error to the scaled diagonal. It bounds the step along
  // the null space of M; more shortens the other steps too, and convergence turns linear.
  static constexpr double kRegularization = 0.01;
  // A firm step is undone if it multiplies the first error by this much: it has freed dependent
  // rows. A smaller factor also undoes the good steps that overshoot once.
  static constexpr double kGrowth = 4;
  // The steps in which the error has to halve. Firm steps that settle do so at once, so waiting
  // only repeats a cycle. Soft ones cross plateaus, and what follows them costs more.
  static constexpr int kFirmPatience = 3;
  static constexpr int kSoftPatience = 10;

  // Beyond this size the sweeps are not on lanes, and cost more than they save.
  static constexpr int kLargestSwept = 64;
  // For a symmetric M with more than 8 rows. So few sweeps cannot repay the overshoot of a larger
  // factor, and without symmetry any factor above 1 may diverge.
  static constexpr double kOverRelaxation = 1.15;

  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t n) { return {3 * n}; }

  template <class Value>
  struct State {
    Value error;  // the mean square of the scaled residual
    Value first_error;
    Patience<Value> progress;
    MaskOf<Value> soft;
    MaskOf<Value> boxed;   // some row has an upper bound
    MaskOf<Value> guided;  // the next guess is that of the sweeps
  };

  struct Initialize {};
  struct PoseSystem {};
  struct TakeStep {};
  struct AcceptStep {};

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void start(Group& group) const {
    group.each(Initialize{});
  }

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void iterate(Group& group) const {
    group.each(PoseSystem{});
    group.solve(System::jacobian);
    group.each(TakeStep{});
    group.evaluate_trial();
    group.each(AcceptStep{});
  }

  // slope_i = w_i J_ii, with w_i = kXWeight, or up to 1 where the box is less than four typical
  // steps |F| / J_ii wide.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Initialize, P& p) const {
    using Value = typename P::Value;
    Value typical = 0;  // the mean square of the scaled F
    for (const int i : p.rows()) {
      const Value diagonal = stiffness(p, i);
      stiffnesses(p)[i] = diagonal;
      compliances(p)[i] = 1 / diagonal;
      typical = multiply_add(p.f[i] * compliances(p)[i], p.f[i], typical);
    }
    typical = p.sum(typical) * Value(1.0 / p.n);
    typename P::Mask unbounded = true;
    // In a narrow box, a small weight would throw x_i from one bound straight to the other.
    for (const int i : p.rows()) {
      const Value range = p.upper[i] - p.lower[i];
      unbounded = unbounded && !is_finite(p.upper[i]);
      Value weight(kXWeight);
      if (any(is_finite(range))) {
        const Value needed = 4 * sqrt(typical * compliances(p)[i]) / range;
        assign(needed > weight, weight, min(needed, Value(1)));
      }
      assign(p.fresh, slopes(p)[i], weight * stiffnesses(p)[i]);
    }
    auto& state = p.state;
    state.boxed = !p.all(unbounded);
    state.error = error_at(p, p.x, p.f);
    assign(p.fresh, state.first_error, state.error);
    state.guided = sweep(p) || (state.guided && !p.fresh);
    state.soft = state.soft && !p.fresh;
    state.progress.restart(p.fresh);
  }

  // Row i is a mean of slope (x - lower) = 0, slope (x - upper) = 0 and F = 0, linearized at x.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(PoseSystem, P& p) const {
    p.solving = p.running();
    if (!any(p.solving && p.state.soft))
      pose<false, true>(p);
    else if (any(p.state.boxed))
      pose<true, true>(p);
    else
      pose<true, false>(p);
  }

  // trial = x + step in the free rows. The pinned ones are on their bounds already.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(TakeStep, P& p) const {
    for (const int i : p.rows())
      assign(p.weight[i] > 0, p.trial[i],
             snap_into_box(p.x[i] + p.step[i], p.lower[i], p.upper[i], p.reach));
  }

  // x = trial, unless a firm step has made error > kGrowth^2 first_error. The error is a square,
  // so it has halved when it is down to 0.25.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(AcceptStep, P& p) const {
    using Value = typename P::Value;
    auto& state = p.state;
    const auto running = p.running();
    const Value error = error_at(p, p.trial, p.f_trial);
    const auto undone =
        running && !state.soft && !(error <= Value(kGrowth * kGrowth) * state.first_error);
    p.conclude_trial(running && !undone);
    increment(undone, p.iterations);
    assign(running && !undone, state.error, error);

    const Value idle = state.progress.observe(running, error, 0.25);
    p.give_up(state.soft && idle >= Value(kSoftPatience));
    const auto soften = !state.soft && (undone || idle >= Value(kFirmPatience));
    state.progress.restart(soften);
    state.soft = state.soft || soften;
    state.guided = false;
  }

 private:
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Vector stiffnesses(P& p) {
    return p.work;
  }
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Vector compliances(P& p) {
    return p.work + p.n;
  }
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Vector slopes(P& p) {
    return p.work + 2 * p.n;
  }

  // The mean of clamp(F_i, slope_i (x_i - upper_i), slope_i (x_i - lower_i))^2 / J_ii
  template <class P>
  SLACKNESS_HOST_DEVICE typename P::Value error_at(P& p, typename P::Vector x,
                                                   typename P::Vector f) const {
    using Value = typename P::Value;
    Value squares = 0;
    for (const int i : p.rows()) {
      const Value slope = slopes(p)[i];
      const Value residual =
          project(f[i], slope * (x[i] - p.upper[i]), slope * (x[i] - p.lower[i]));
      squares = multiply_add(residual * compliances(p)[i], residual, squares);
    }
    return p.sum(squares) * Value(1.0 / p.n);
  }

  // Leaves a point in `trial`, and returns where it is a better guide than the signs of F. A warm
  // start is the better guide, and sweeps that do not settle are none.
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Mask sweep(P& p) {
    using Value = typename P::Value;
    if (p.tridiagonal || p.n > kLargestSwept) return false;
    typename P::Mask cold = p.fresh && p.running();
    for (const int i : p.rows()) {
      assign(p.fresh, p.trial[i], p.x[i]);
      cold = cold && p.x[i] == project(Value(0), p.lower[i], p.upper[i]);
    }
    cold = p.all(cold);
    const Value omega = select(p.symmetric, Value(p.n > 8 ? kOverRelaxation : 1), Value(1));
    const Relaxation<P> relaxation{p, p.trial, compliances(p), omega};
    // Together they cost about one factorization, which is what a right guess saves.
    const int sweeps = p.n <= 4 ? 3 : p.n <= 16 ? 5 : 6;
    auto going = cold;
    Value first = 0;
    Value last(kInfinity<Value>);
    for (int k = 0; k < sweeps && any(going); ++k) {
      const Value moved = relaxation.sweep(going);
      increment(going && moved > 0, p.sweeps);
      // At a slower rate, the sweeps that are left would not halve the distance moved.
      const auto settling = moved < Value(0.8) * last;
      if (k == 0) first = moved;
      assign(going, last, moved);
      going = going && settling;
    }
    return cold && last < Value(0.25) * first;
  }

  // The weight of the less likely side, when the evidence for a bound is `lead`:
  //   (1 - |lead| / sqrt(lead^2 + 4 width^2)) / 2
  template <class Value>
  SLACKNESS_HOST_DEVICE static Value doubt(const Value& lead, const Value& width_squared) {
    const Value cosine = abs(lead) * reciprocal_sqrt(multiply_add(lead, lead, 4 * width_squared));
    return select(width_squared > 0 && cosine < 1 && is_finite(lead * lead),
                  multiply_add(Value(-0.5), cosine, Value(0.5)), Value(0));
  }

  // The weights of a row's equations, which add up to 1.
  template <class Value>
  struct Weights {
    Value free;
    Value bound;  // of both bounds
    Value pull;   // the weighted sum of slope (bound - x)

    // Gives one side its share of the weight that the firm guess has put wholly on it or off it.
    SLACKNESS_HOST_DEVICE void soften(const MaskOf<Value>& guessed, const Value& to_bound,
                                      const Value& share) {
      const Value change = select(guessed, -share, share);
      free -= change;
      bound += change;
      pull += select(share > 0, change * to_bound, Value(0));
    }
  };

  // A firm guess pins row i at its lower bound if F_i >= slope_i (x_i - lower_i), or where the
  // sweeps did. Leaves in `trial` the bound that it would go to.
  template <bool Soft, bool Boxed, class P, class Value = typename P::Value>
  SLACKNESS_HOST_DEVICE static Weights<Value> guess(P& p, int i, bool any_guided,
                                                    const Value& width_squared) {
    const auto& guided = p.state.guided;
    const Value to_lower = slopes(p)[i] * (p.lower[i] - p.x[i]);
    const Value to_upper = slopes(p)[i] * (p.upper[i] - p.x[i]);
    auto at_lower = p.f[i] + to_lower >= 0;
    auto at_upper = Boxed ? p.f[i] + to_upper <= 0 : typename P::Mask(false);
    if (any_guided) {
      at_lower = (guided && p.trial[i] <= p.lower[i]) || (!guided && at_lower);
      at_upper = (guided && p.trial[i] >= p.upper[i]) || (!guided && at_upper);
    }
    const auto pinned = at_lower || at_upper;
    p.trial[i] = select(at_lower, p.lower[i], p.upper[i]);
    const Value free = select(pinned, Value(0), Value(1));
    Weights<Value> weights{free, 1 - free,
                           select(pinned, select(at_lower, to_lower, to_upper), Value(0))};
    if constexpr (Soft) weights.soften(at_lower, to_lower, doubt(p.f[i] + to_lower, width_squared));
    if constexpr (Soft && Boxed) {
      weights.soften(pinned && !at_lower, to_upper, doubt(p.f[i] + to_upper, width_squared));
      weights.free = max(weights.free, Value(0));
    }
    return weights;
  }

  // (bound slope + free shift J_ii) step_i + free (J step)_i = pull - free F_i
  //
  // Firm lanes get the same numbers whether or not `Soft` is set, and so do lanes without upper
  // bounds for `Boxed`.
  template <bool Soft, bool Boxed, class P>
  SLACKNESS_HOST_DEVICE void pose(P& p) const {
    using Value = typename P::Value;
    const auto& state = p.state;
    // Enough to keep the pivots of a semidefinite matrix positive, so that LU is not needed.
    Value shift = Value(kEpsilon<Value>) * Value(32);
    Value width_squared = 0;
    const bool any_guided = any(state.guided);
    if constexpr (Soft) {
      const Value relative = sqrt(min(Value(1), state.error / state.first_error));
      assign(state.soft, shift, multiply_add(Value(kRegularization), relative, shift));
      assign(state.soft, width_squared, Value(kSoftness * kSoftness) * state.error);
    }
    for (const int i : p.rows()) {
      const Value diagonal = stiffnesses(p)[i];
      const Weights<Value> row = guess<Soft, Boxed>(p, i, any_guided, width_squared * diagonal);
      // Heavy enough that pivoting leaves a pinned row where it is. A power of two rounds nothing.
      const Value heavy = select(row.free > 0, Value(1), Value(1 << 20));
      p.diagonal[i] = heavy * multiply_add(row.bound, slopes(p)[i], row.free * shift * diagonal);
      p.weight[i] = row.free;
      p.rhs[i] = heavy * (row.pull - row.free * p.f[i]);
    }
  }
};

}  // namespace slackness::kernels
