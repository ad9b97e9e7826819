// What slackness/device.cuh runs in a caller's own kernel.
#pragma once

#include "kernels/control/contact_check.hpp"
#include "kernels/cuda/row_verdict.cuh"
#include "kernels/cuda/tableau.cuh"
#include "kernels/methods/one_contact.hpp"

namespace slackness::gpu {

// OneContact's group of one problem, in a thread's registers. F is left to the check.
template <class Real>
class ContactInThread {
 public:
  __device__ Outcome solve(const Real* m, const Real* q, Real mu, Real* x, double tolerance) {
    bool valid = kernels::CoulombCone<Real>{mu}.is_valid();
#pragma unroll
    for (int k = 0; k < 9; ++k) {
      p_.entries[k] = m[k];
      valid = valid && kernels::is_finite(m[k]) && kernels::is_finite(q[k / 3]);
    }
    if (!valid) return {Status::invalid_data, 0, 0, kernels::kInfinity<double>};
#pragma unroll
    for (int i = 0; i < 3; ++i) {
      p_.q[i] = q[i];
      p_.largest_q = slackness::max(p_.largest_q, slackness::abs(q[i]));
    }
    p_.params[0] = mu;
    p_.tolerance = static_cast<Real>(tolerance);
    kernels::OneContact{}.iterate(*this);
    const bool solved = kernels::check_contact(p_, {tolerance});
#pragma unroll
    for (int i = 0; i < 3; ++i) x[i] = p_.x[i] + 0;  // -0 becomes 0
    return {solved ? Status::solved : Status::stalled, 1, 1, p_.best_residual};
  }

  template <class Step>
  __device__ void each(Step step) {
    kernels::OneContact{}(step, p_);
  }
  __device__ bool any_solving() const { return p_.solving; }
  __device__ void evaluate_trial() const {}

 private:
  kernels::Problem<Real, Real*, kernels::Alone, kernels::OneContact, kernels::FixedShape<3, 1>>
      p_{};
};

// Principal pivoting, and then a check in double with a fresh product of M and x.
template <int N, int Size, class Real>
__device__ Outcome solve_in_lanes(const WarpTeam<Size>& team, Line<Real, Size>& line,
                                  const Real* given_row, OwnRow<Real>& own, double tolerance) {
  const bool has_row = team.rank < N;
  const auto load = [&](Real* row) {
#pragma unroll
    for (int j = 0; j < Size; ++j) row[j] = has_row && j < N ? given_row[j] : 0;
  };
  Real row[Size], point[Size];
  load(row);
  if (!has_row) own = {};
  own.diagonal = pick<Size>(row, team.rank);
  bool valid = kernels::is_valid_box(own.lower, own.upper) && kernels::is_finite(own.q);
#pragma unroll
  for (int j = 0; j < N; ++j) valid = valid && kernels::is_finite(row[j]);
  valid = team.all(valid);

  const Real start = own.x;
  const kernels::Attempt attempt = Tableau<Real, Size>(team, line, own).solve(load, N, {tolerance});
  own.x = valid ? kernels::repair_start(own.x, own.lower, own.upper) + 0 : start;

  load(row);
  line.exchange(team.rank, own.x, point);
  RowSum<double> sum{own.q, slackness::abs(own.q)};
  sum.add(row, point);
  RowVerdict verdict{.clear = kernels::is_finite(sum.terms)};
  verdict.add(kernels::Box<double>{own.lower, own.upper}, {{own.x}}, {{sum.f}},
              {{kernels::doubt_of_sum(N, sum.terms)}}, tolerance);
  const bool solved = team.all(verdict.clear) && attempt.ending == kernels::Ending::converged;
  const double residual = WarpTeam<Size>::largest(
      kernels::is_finite(sum.terms) ? verdict.residual : kernels::kInfinity<double>);
  if (!valid) return {Status::invalid_data, 0, 0, kernels::kInfinity<double>};
  return {solved ? Status::solved : Status::stalled, attempt.sweeps, attempt.evaluations, residual};
}

}  // namespace slackness::gpu
