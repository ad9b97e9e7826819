// Dantzig's principal pivoting, as kernels/steps/principal_pivoting.hpp describes it, with one row
// of the tableau in each lane's registers.
//
// Rows and unknowns are scaled by w_i = 1 / sqrt(M_ii), so the tableau T starts with a unit
// diagonal. Exchanging the two variables of row k is then, with d = T_kk,
//
//   T <- T - (column k + e_k) (row k - e_k)' / d.
//
// Entering, leaving and going from bound to bound are all the same instructions, so the teams of a
// warp take their steps together.
#pragma once

#include "kernels/control/answer_check.hpp"
#include "kernels/control/ladder_policy.hpp"
#include "kernels/cuda/warp.cuh"
#include "kernels/steps/pivoting_limits.hpp"

namespace slackness::gpu {

// A lane's part of a problem. A row beyond the problem's size is all 0.
template <class Real>
struct OwnRow {
  Real diagonal = 0, q = 0, lower = 0, upper = 0, x = 0;
};

template <class Real, int Size>
class Tableau {
 public:
  __device__ Tableau(const WarpTeam<Size>& team, Line<Real, Size>& line, OwnRow<Real>& own)
      : team_(team), line_(line), own_(own) {}

  // Moves own.x from any start. load(row) gives the lane's row of M. The attempt has converged, or
  // else it is still running and x is no answer.
  template <class Load>
  __device__ kernels::Attempt solve(const Load& load, int n, const kernels::Tolerance& tolerance) {
    own_.x = kernels::repair_start(own_.x, own_.lower, own_.upper);
    const bool scaled = own_.diagonal > 0 && kernels::is_finite(own_.diagonal);
    weight_ = scaled ? rsqrt(own_.diagonal) : 1;
    kernels::Attempt attempt{kernels::Ending::running, 0, 0, 0, kernels::Grade::accurate};
    bool running = team_.all(kernels::is_valid_box(own_.lower, own_.upper));
    bool judged = team_.any(own_.x != 0);  // at 0, F is q
#pragma unroll 1
    for (int round = 0;; ++round) {
      load(t_);
      RowSum<Real> sum{own_.q, slackness::abs(own_.q)};
      attempt.evaluations += running ? 1 : 0;
      if (Team::any_in_warp(judged)) {
        Real x[Size];
        line_.exchange(team_.rank, own_.x, x);
        sum.add(t_, x);
        if (is_answer(sum, n, tolerance) && running && judged) {
          attempt.ending = kernels::Ending::converged;
          running = false;
        }
      }
      if (round == kMostRounds || !Team::any_in_warp(running)) break;
      running = pivot(sum, running, kernels::pivot_capacity(n), attempt.sweeps);
      judged = true;
    }
    return attempt;
  }

 private:
  using Team = WarpTeam<Size>;
  using Limits = kernels::PivotingLimits<Real>;
  // A later round starts from the last one's x with a fresh tableau, which refines it.
  static constexpr int kMostRounds = 3;

  // Where only rounding keeps it from being certain, the check that follows weighs that.
  __device__ bool is_answer(const RowSum<Real>& sum, int n,
                            const kernels::Tolerance& tolerance) const {
    kernels::AnswerCheck<Real> check(tolerance, n, n);
    check.add(own_.x, sum.f, own_.q, sum.terms, own_.lower, own_.upper);
    bool within = check.residual <= static_cast<Real>(tolerance.absolute / 2);
    if (tolerance.relative > 0)
      within = check.worst <= check.allowed(tolerance, Team::largest(check.largest_q)) || within;
    return team_.all(check.accurate && within);
  }

  // How far the scaled F, which is y, is on the wrong side.
  __device__ Real violation(Real y) const {
    const Real wrong = y > 0 ? (own_.x > own_.lower ? y : 0) : (own_.x < own_.upper ? -y : 0);
    return slackness::abs(wrong);
  }

  // t_ holds the row of M. Returns false for a team that was not running, or has met a ray.
  __device__ bool pivot(const RowSum<Real>& sum, bool usable, int most_steps, int& steps) {
    Real line[Size];
    line_.exchange(team_.rank, weight_, line);
#pragma unroll
    for (int j = 0; j < Size; ++j) t_[j] = weight_ * t_[j] * line[j];
    Real diagonal = weight_ * own_.diagonal * weight_;
    Real y = weight_ * sum.f;  // 0 in a basic row
    const Real first = number_of<Real>(Team::largest(key_of(violation(y))));
    const Real rounding = 2 * kernels::kEpsilon<Real> * weight_ * sum.terms;
    const Real noise = Limits::kNoise * first + rounding;
    const Real dependent_noise = Limits::kDependentNoise * first + 8 * rounding;

    bool basic = false;
    bool running = usable;
    int driven = -1;
    for (const int last = steps + most_steps;;) {
      const bool independent = diagonal > Limits::kDependent;
      const Real excess = violation(y);
      const unsigned worst = Team::largest(
          excess > (independent ? noise : dependent_noise) ? key_of(excess) | team_.rank : 0U);
      running = running && steps < last && (driven >= 0 || worst > kRowBits);
      if (!Team::any_in_warp(running)) break;
      if (driven < 0) driven = static_cast<int>(worst & kRowBits);

      // As the driven x moves a scaled unit, a basic x or another row's y changes by `rate`.
      const bool is_driven = team_.rank == driven;
      const Real sign = team_.any(is_driven && y < 0) ? 1 : -1;
      Real column = pick<Size>(t_, driven);
      const Real rate = sign * column;
      const bool moves = is_driven || (basic && slackness::abs(rate) > Limits::kStill);
      const Real pace = weight_ * (is_driven ? sign : basic ? rate : 0);
      const Real bound = pace > 0 ? own_.upper : own_.lower;
      const Real to_bound = moves ? slackness::abs((bound - own_.x) / pace) : kInfinity;
      const Real inverse = 1 / diagonal;
      const Real to_zero = is_driven && independent ? slackness::abs(y) * inverse : kInfinity;
      const bool enters = to_zero < to_bound;

      // The row that stops the move hands its line, the length and -1 / d to the others.
      const Real own_length = enters ? to_zero : to_bound;
      const int k = static_cast<int>(~Team::largest(~(key_of(own_length) | team_.rank)) & kRowBits);
      const bool stops = team_.rank == k;
      __syncwarp();
      if (stops) {
        write_line<Size>(t_, line_.at);
        line_.at[k] = diagonal - 1;
        line_.at[Size] = own_length;
        line_.at[Size + 1] = enters || basic ? -inverse : 0;
      }
      __syncwarp();
      read_line<Size>(line_.at, line);
      const Real length = line_.at[Size];
      usable = usable && (!running || length < kInfinity);
      running = running && usable;
      if (running) {
        ++steps;
        own_.x = stops && !enters
                     ? bound
                     : kernels::project(own_.x + length * pace, own_.lower, own_.upper);
        y = basic || (stops && enters) ? 0 : y + length * rate;
        if (stops) basic = enters;
      }
      if (Team::any_in_warp(running && k != driven)) column = pick<Size>(t_, k);
      if (k == driven) driven = -1;
      const Real factor = (stops ? column + 1 : column) * line_.at[Size + 1];
#pragma unroll
      for (int j = 0; j < Size; ++j) t_[j] = kernels::multiply_add(factor, line[j], t_[j]);
      diagonal = kernels::multiply_add(factor, line_.at[team_.rank], diagonal);
    }
    return usable;
  }

  static constexpr Real kInfinity = kernels::kInfinity<Real>;

  const Team& team_;
  Line<Real, Size>& line_;
  OwnRow<Real>& own_;
  Real weight_ = 1;
  Real t_[Size];
};

}  // namespace slackness::gpu
