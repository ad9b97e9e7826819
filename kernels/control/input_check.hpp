// The first step of every run: validate freshly loaded problems, and give them a usable start.
#pragma once

#include <cstdint>

#include "kernels/core/problem.hpp"
#include "kernels/core/scatter.hpp"
#include "kernels/core/tolerance.hpp"
#include "kernels/sets/table.hpp"

namespace slackness::kernels {

// Where a run starts.
struct Origin {
  enum Kind : std::uint8_t { given, unprojected, best, zero, scattered };
  Kind kind = given;
  int seed = 0;       // scattered: picks one of many fixed points
  double spread = 1;  // scattered: the largest distance from a bound
};

struct InputCheck {
  Origin origin;
  Tolerance tolerance;

  // Expects the data, x, `fresh` and `budget`. Lanes that are not fresh get what they had.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(P& p) const {
    using Value = typename P::Value;
    for (const int i : p.share(p.cone_rows())) {
      p.lower[i] = Value(-kInfinity<Value>);
      p.upper[i] = Value(kInfinity<Value>);
    }
    typename P::Mask valid = place_start(p);
    for (const int k : p.share(p.parameter_count)) valid = valid && p.params[k] == p.params[k];
    if (p.affine) valid = inspect_affine(p) && valid;
    reset_progress(p, valid);
  }

  // These two are enough for a problem whose data were inspected as they were loaded. The first
  // returns whether the sets are valid.
  template <class P>
  SLACKNESS_HOST_DEVICE typename P::Mask place_start(P& p) const {
    typename P::Mask valid = true;
    for (const int i : p.rows()) {
      valid = valid && is_valid_box(p.lower[i], p.upper[i]);
      const typename P::Value start =
          repair_start(start_of(i, p.x[i], p.lower[i], p.upper[i]), p.lower[i], p.upper[i]);
      const auto kept = typename P::Mask(origin.kind == Origin::unprojected) && is_finite(p.x[i]);
      assign(p.fresh && !kept, p.x[i], start);
      assign(p.fresh, p.best[i], start);
    }
    if (p.cone_rows() > 0) valid = enter_cones(p) && valid;
    return valid;
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void reset_progress(P& p, const typename P::Mask& valid) const {
    using Value = typename P::Value;
    p.tolerance = Value(tolerance.absolute);
    // Where x is in tiny units, the tolerance alone would reach across the whole solution.
    p.reach = p.tolerance;
    if (p.affine) {
      const Value share = Value(tolerance.backward()) * p.largest_q;
      if (const auto tiny = share < p.reach * p.largest_m; any(tiny))
        assign(tiny, p.reach, share / p.largest_m);
    }
    assign(p.fresh, p.ending,
           select(p.all(valid), P::code(Ending::running), P::code(Ending::invalid)));
    assign(p.fresh, p.iterations, 0);
    assign(p.fresh, p.inner_iterations, 0);
    assign(p.fresh, p.step_length, 0);
    assign(p.fresh, p.merit, Value(NAN));
    assign(p.fresh, p.evaluations, select(p.running(), Value(1), Value(0)));
    assign(p.fresh, p.best_residual, Value(kInfinity<Value>));
    assign(p.fresh, p.best_grade, P::code(Grade::rough));
    assign(p.fresh, p.grace, 0);
    assign(p.fresh, p.sweeps, 0);
  }

 private:
  template <class Value>
  SLACKNESS_HOST_DEVICE Value start_of(int row, const Value& loaded, const Value& lower,
                                       const Value& upper) const {
    if (origin.kind == Origin::zero) return Value(0);
    if (origin.kind != Origin::scattered) return loaded;
    const Value anchor = project(Value(0), lower, upper);
    const Value from = max(lower, anchor - Value(origin.spread));
    const Value to = min(upper, anchor + Value(origin.spread));
    return from + Value(scatter(origin.seed, row)) * (to - from);
  }

  // Moves the start into the cones. Returns whether there are such cones.
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Mask enter_cones(P& p) {
    using Value = typename P::Value;
    typename P::Mask valid = true;
    p.synchronize();
    for_each_cone<Value>(p, [&](const auto& cone, int first) {
      const auto usable = cone.is_valid();
      const auto start = cone.project(block_of(cone, p.x, first));
      assign_block(p.fresh && usable, p.x, first, start);
      assign_block(p.fresh && usable, p.best, first, start);
      valid = valid && usable;
    });
    return valid;
  }

  // Finds the largest entries and whether M is symmetric. Returns whether M and q are finite.
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Mask inspect_affine(P& p) {
    using Value = typename P::Value;
    Value largest_q = 0;
    Value largest_m = 0;
    Value asymmetry = 0;  // a sum, so it is also NaN or infinite if an entry is
    Value others = 0;
    for (const int i : p.rows()) {
      taint(others, p.q[i]);
      taint(others, p.jacobian(i, i));
      largest_q = max(largest_q, abs(p.q[i]));
      Value row_largest = abs(p.jacobian(i, i));
      Value row_asymmetry = 0;
      for (int j = p.columns(i).first; j < i; ++j) {
        row_largest = max(row_largest, abs(p.jacobian(i, j)));
        row_asymmetry += abs(p.jacobian(i, j) - p.jacobian(j, i));
      }
      largest_m = max(largest_m, row_largest);
      asymmetry += row_asymmetry;
    }
    asymmetry = p.sum(asymmetry);
    p.symmetric = asymmetry == 0;
    if (any(!p.symmetric)) {
      for (const int i : p.rows()) {
        Value row_largest = 0;
        Value row_taint = 0;
        for (int j = i + 1; j < p.columns(i).last; ++j) {
          row_largest = max(row_largest, abs(p.jacobian(i, j)));
          taint(row_taint, p.jacobian(i, j));
        }
        largest_m = max(largest_m, row_largest);
        others += row_taint;
      }
    }
    Value smallest_q(kInfinity<Value>);
    for_each_set<Value>(p, [&](const auto& set, int first) {
      smallest_q = min(smallest_q, sum_over(set, [&](int r) { return abs(p.q[first + r]); }));
    });
    p.smallest_q = -p.largest(-smallest_q);
    p.largest_q = p.largest(largest_q);
    p.largest_m = p.largest(largest_m);
    return p.sum(others) == 0 && asymmetry == asymmetry && is_finite(p.largest_m);
  }
};

}  // namespace slackness::kernels
