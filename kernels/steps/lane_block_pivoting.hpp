// Block principal pivoting with a small problem in each lane, and n a constant.
//
// Each phase is compiled apart. Together, the compiler would keep copies of M from one for the
// next.
#pragma once

#include "kernels/linear/small_lu.hpp"
#include "kernels/steps/block_pivoting.hpp"

namespace slackness::kernels {

template <class Value, int N>
struct LaneBlockPivoting {
  using Mask = MaskOf<Value>;

  // Each about halves the odds of a second step, which all the lanes would have to wait for.
  static constexpr int kSweeps = N <= 4 ? 2 : N <= 8 ? 4 : 6;

  Value m[N][N], q[N], lower[N], upper[N];
  Value x[N], f[N], terms[N];
  Value compliance[N];  // -1 / M_ii
  Mask symmetric;       // a guess from the first row, which the check of the answer would expose

  // Whether M has a positive diagonal that is strong enough. False for NaN and infinity.
  SLACKNESS_COMPILED_ONCE Mask inspect() {
    Mask positive = symmetric = true;
    Value coupling = 0;
    SLACKNESS_UNROLLED
    for (int i = 0; i < N; ++i) {
      compliance[i] = -1 / m[i][i];
      positive = positive && compliance[i] < 0;
      symmetric = symmetric &&
                  abs(m[0][i] - m[i][0]) <= Value(500 * kEpsilon<Value>) * abs(m[0][i] + m[i][0]);
      Value row = 0;
      SLACKNESS_UNROLLED
      for (int j = 0; j < i; ++j) row = multiply_add(m[i][j] * compliance[j], m[j][i], row);
      coupling = multiply_add(row, compliance[i], coupling);
    }
    return positive && coupling <= Value(kMostCoupling * N / 2) && is_finite(coupling);
  }

  // f = Mx + q, and terms = |M| |x| + |q|.
  SLACKNESS_COMPILED_ONCE void evaluate() {
    constexpr int kRows = N % 4 == 0 ? 4 : N % 3 == 0 ? 3 : 2;
    for (int first = 0; first < N; first += kRows) {
      Value sums[kRows], sizes[kRows];
      SLACKNESS_UNROLLED
      for (int r = 0; r < kRows; ++r) sizes[r] = abs(sums[r] = q[first + r]);
      SLACKNESS_UNROLLED
      for (int j = 0; j < N; ++j) {
        SLACKNESS_UNROLLED
        for (int r = 0; r < kRows; ++r) {
          sums[r] = multiply_add(m[first + r][j], x[j], sums[r]);
          sizes[r] = multiply_add(abs(m[first + r][j]), abs(x[j]), sizes[r]);
        }
      }
      SLACKNESS_UNROLLED
      for (int r = 0; r < kRows; ++r) {
        f[first + r] = sums[r];
        terms[first + r] = sizes[r];
      }
    }
  }

  // x_i = project(-(q_i + sum over j != i of M_ij x_j) / M_ii), row after row, from x = 0.
  SLACKNESS_COMPILED_ONCE void sweep(const Mask& where) {
    Value sums[N];
    SLACKNESS_UNROLLED
    for (int i = 0; i < N; ++i) sums[i] = q[i];
    for (int pass = 0; pass < kSweeps; ++pass) {
      asm volatile("" ::: "memory");  // or M would be copied to the stack before the loop
      SLACKNESS_UNROLLED
      for (int j = 0; j < N; ++j) {
        const Value next = project(sums[j] * compliance[j], lower[j], upper[j]);
        terms[j] = next;
        sums[j] = q[j];
        SLACKNESS_UNROLLED
        for (int k = 1; k < N; ++k)
          sums[(j + k) % N] = multiply_add(m[(j + k) % N][j], next, sums[(j + k) % N]);
      }
    }
    SLACKNESS_UNROLLED
    for (int i = 0; i < N; ++i) {
      assign(where, x[i], terms[i]);
      assign(where, f[i], 0);
    }
  }

  // Guesses from x and f, and solves for the free rows. x may then be outside its bounds.
  SLACKNESS_COMPILED_ONCE void step(const Mask& where) {
    Mask free[N];
    Mask pinned_at_zero = true;
    SLACKNESS_UNROLLED
    for (int i = 0; i < N; ++i) {
      free[i] = is_free(x[i], f[i], lower[i], upper[i]);
      x[i] = select(free[i], Value(0), project(x[i], lower[i], upper[i]));
      pinned_at_zero = pinned_at_zero && x[i] == 0;
    }
    const bool shifted = any(where && !pinned_at_zero);
    if (shifted) shift();
    const auto add_solution = [&]<bool Symmetric>(const Mask& lanes) {
      if (!any(lanes)) return;
      solve_free<Symmetric>(free, shifted ? f : q);
      SLACKNESS_UNROLLED
      for (int i = 0; i < N; ++i) assign(lanes, x[i], x[i] + terms[i] + Value(0));
    };
    const Mask halved = Mask(N > 4) && symmetric;
    if constexpr (N > 4) add_solution.template operator()<true>(where && halved);
    add_solution.template operator()<false>(where && !halved);
  }

 private:
  // Leaves the solution in `terms`.
  template <bool Symmetric>
  SLACKNESS_COMPILED_ONCE void solve_free(const Mask* free, const Value* constant) {
    eliminate_small<Symmetric, N>(
        [&](int i, int j) { return m[i][j]; },
        [&](int i, const Value* row) { return select(free[i], -1 / row[i], Value(0)); }, constant,
        terms);
  }

  // f = Mx + q
  void shift() {
    Value sums[N];
    SLACKNESS_UNROLLED
    for (int i = 0; i < N; ++i) sums[i] = q[i];
    for (int j = 0; j < N; ++j) {
      SLACKNESS_UNROLLED
      for (int i = 0; i < N; ++i) sums[i] = multiply_add(m[i][j], x[j], sums[i]);
    }
    SLACKNESS_UNROLLED
    for (int i = 0; i < N; ++i) f[i] = sums[i];
  }
};

}  // namespace slackness::kernels
