// Block principal pivoting on one problem, with the lanes along its rows.
#pragma once

#include "kernels/linear/dense_rows.hpp"
#include "kernels/linear/gathered_ldu.hpp"
#include "kernels/steps/block_pivoting.hpp"

namespace slackness::kernels {

template <class Value>
struct RowBlockPivoting {
  using Real = RealOf<Value>;
  static constexpr int kWidth = Value::kWidth;

  const RowVectors<Real*>& p;
  const DenseRows<Value>& m;

  // Judged by the first rows alone, and as if M were symmetric.
  bool is_weakly_coupled() const {
    Value rows[1];
    m.sum_rows(0, rows, [&](Value* sums, const Value& entries, int j) {
      sums[0] = multiply_add(entries * load(p.weight, j), entries, sums[0]);
    });
    return sum_of_lanes(rows[0] * load(p.weight, 0)) <= Real((1 + kMostCoupling) * kWidth);
  }

  // x_i = project(x_i - omega F_i / M_ii), for a register of rows at once. Returns how many sweeps.
  template <class Prefetch>
  int sweep(const Prefetch& prefetch) const {
    // More rows give more chances of a wrong guess, and make a step dearer than a sweep.
    const int sweeps = p.n <= 48 ? 5 : 6;
    for (int pass = 0; pass < sweeps; ++pass) {
      for (int i = 0; i < p.n; i += kWidth) {
        const Value step =
            (m.times(i, p.x) + load(p.q, i)) * (Value(kOverRelaxation) * load(p.weight, i));
        project(load(p.x, i) - step, load(p.lower, i), load(p.upper, i)).store(p.x + i);
        prefetch();
      }
    }
    return sweeps;
  }

  // Guesses from x and f, and solves for the free rows. x may then be outside its bounds. If that
  // fails, x is rubbish. `chosen` and `solution` have room for n, padded, and another register.
  bool step(bool symmetric, int* chosen, Real* solution, Real* storage) const {
    int size = 0;
    MaskOf<Value> pinned_at_zero = true;
    for (int i = 0; i < p.n; i += kWidth) {
      const Value x = load(p.x, i), lower = load(p.lower, i), upper = load(p.upper, i);
      const auto free = is_free(x, load(p.f, i), lower, upper);
      const Value pinned = select(free, Value(0), project(x, lower, upper));
      pinned.store(p.x + i);
      pinned_at_zero = pinned_at_zero && pinned == 0;
      const unsigned bits = bits_of(free);
      SLACKNESS_UNROLLED
      for (int lane = 0; lane < kWidth; ++lane) {
        chosen[size] = i + lane;
        size += static_cast<int>(bits >> static_cast<unsigned>(lane) & 1U);
      }
    }
    const Real* constants = p.q;
    if (any(!pinned_at_zero)) {
      for (int i = 0; i < p.n; i += kWidth) (m.times(i, p.x) + load(p.q, i)).store(p.f + i);
      constants = p.f;
    }
    for (int k = 0; k < size; ++k) solution[k] = -constants[chosen[k]];
    SLACKNESS_UNROLLED
    for (int lane = 0; lane < kWidth; ++lane) chosen[size + lane] = 0;
    Value(0).store(solution + size);
    if (!GatheredLdu<Value>(m.first, m.pitch, chosen, size, storage).solve(symmetric, solution))
      return false;
    for (int k = 0; k < size; ++k) p.x[chosen[k]] = solution[k] + 0;
    return true;
  }

 private:
  // It speeds up the sweeps of a symmetric M, and more would risk those of another diverging.
  static constexpr double kOverRelaxation = 1.1;

  static Value load(const Real* from, int i) { return Value::load(from + i); }
};

}  // namespace slackness::kernels
