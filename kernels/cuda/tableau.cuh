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

// A lane's part of a problem. Beyond the problem's size these are 0, and M is anything finite.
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
      running = pivot(sum, running, attempt.sweeps);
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

  __device__ bool is_violated() const { return y_ > 0 ? own_.x > own_.lower : own_.x < own_.upper; }

  // t_ holds the row of M. Returns false for a team that was not usable, or has met a ray.
  __device__ bool pivot(const RowSum<Real>& sum, bool usable, int& steps) {
    Real weights[Size];
    line_.exchange(team_.rank, weight_, weights);
#pragma unroll
    for (int j = 0; j < Size; ++j) t_[j] = weight_ * t_[j] * weights[j];
    diagonal_ = weight_ * own_.diagonal * weight_;
    y_ = weight_ * sum.f;
    basic_ = false;
    const Real first = number_of<Real>(Team::largest(is_violated() ? key_of(y_) : 0U));
    const Real rounding = 2 * kernels::kEpsilon<Real> * weight_ * sum.terms;
    Real noise = usable ? Limits::kNoise * first + rounding : kInfinity;
    const Real dependent_noise = Limits::kDependentNoise * first + 8 * rounding;

    int driven = kNone;
    for (int left = kernels::pivot_capacity(Size); left > 0; --left) {
      const Real size = slackness::abs(y_);
      const bool wanted =
          is_violated() && size > noise && (is_independent() || size > dependent_noise);
      const unsigned worst = Team::largest(wanted ? key_of(y_) | team_.rank : 0U);
      if (driven == kNone && worst != 0) driven = static_cast<int>(worst & kRowBits);
      if (!Team::any_in_warp(driven != kNone)) break;

      // Mostly nothing blocks, so the whole step is tried before any ratio test.
      Move move = whole_move(driven);
      const bool outside = driven != kNone && !(own_.lower <= move.x && move.x <= own_.upper);
      if (Team::any_in_warp(outside)) {
        shorten(move, team_.any(outside));
        if (driven != kNone && move.row == kNone) {
          noise = kInfinity;
          driven = kNone;
        }
      }
      take(move);
      steps += move.row != kNone ? 1 : 0;
      if (move.row == driven) driven = kNone;
    }
    return team_.all(noise < kInfinity);
  }

  // The driven x moves by `step`, scaled, until `row` enters the basis or meets a bound.
  struct Move {
    int row;
    bool enters;
    Real step;
    Real rate;    // of this lane's y, or of its x if that is basic
    Real pace;    // of its x, unscaled
    Real x;       // at the end
    Real column;  // its entry in the column of `row`
  };

  __device__ bool is_independent() const { return diagonal_ > Limits::kDependent; }

  // To where F is 0 in the driven row, which for a dependent one is nowhere.
  __device__ Move whole_move(int driven) const {
    const Real step = Team::from(driven, -y_ * (is_independent() ? 1 / diagonal_ : kInfinity));
    const Real rate = pick<Size>(t_, driven);
    const Real pace = team_.rank == driven ? weight_ : basic_ ? weight_ * rate : 0;
    return {driven, true, step, rate, pace, kernels::multiply_add(step, pace, own_.x), rate};
  }

  // The ratio test, for the teams that are blocked. A ray leaves no row.
  __device__ void shorten(Move& move, bool blocked) const {
    const bool is_driven = team_.rank == move.row;
    const bool moves = is_driven || (basic_ && slackness::abs(move.rate) > Limits::kStill);
    const Real bound = (move.pace > 0) == (move.step > 0) ? own_.upper : own_.lower;
    const Real room = moves ? slackness::abs((bound - own_.x) / move.pace) : kInfinity;
    const bool enters = is_driven && slackness::abs(move.step) < room;
    const Real own_length = enters ? slackness::abs(move.step) : room;
    const int first =
        static_cast<int>(~Team::largest(~(key_of(own_length) | team_.rank)) & kRowBits);
    const Real length = Team::from(first, own_length);
    if (!blocked) return;
    move.row = length < kInfinity ? first : kNone;
    move.enters = enters;
    move.step = copysign(length, move.step);
    move.x = team_.rank == first && !enters
                 ? bound
                 : kernels::project(own_.x + move.step * move.pace, own_.lower, own_.upper);
    move.column = pick<Size>(t_, first);
  }

  // A row that goes from bound to bound exchanges nothing.
  __device__ void take(const Move& move) {
    const bool stops = team_.rank == move.row;
    __syncwarp();
    if (stops) {
      write_line<Size>(t_, line_.at);
      line_.at[team_.rank] = diagonal_ - 1;
      line_.at[Size] = move.enters || basic_ ? -(1 / diagonal_) : 0;
    }
    __syncwarp();
    if (move.row == kNone) return;
    own_.x = move.x;
    y_ = basic_ || (stops && move.enters) ? 0 : kernels::multiply_add(move.step, move.rate, y_);
    if (stops) basic_ = move.enters;
    Real line[Size];
    read_line<Size>(line_.at, line);
    const Real factor = (stops ? move.column + 1 : move.column) * line_.at[Size];
#pragma unroll
    for (int j = 0; j < Size; ++j) t_[j] = kernels::multiply_add(factor, line[j], t_[j]);
    diagonal_ = kernels::multiply_add(factor, line_.at[team_.rank], diagonal_);
  }

  static constexpr Real kInfinity = kernels::kInfinity<Real>;
  static constexpr int kNone = -1;

  const Team& team_;
  Line<Real, Size>& line_;
  OwnRow<Real>& own_;
  Real weight_ = 1;
  Real t_[Size];
  Real diagonal_ = 0;  // the lane's own entry of t_
  Real y_ = 0;         // the scaled F, which is 0 in a basic row
  bool basic_ = false;
};

}  // namespace slackness::gpu
