// One thread's share of the work: it takes a chunk of problems up the ladder, rung by rung, so that
// those that climb fill the lanes again. Its memory depends on the model and not on the batch.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <numeric>
#include <span>

#include "host/cpu/arena.hpp"
#include "host/cpu/runner.hpp"
#include "host/engine/host_checker.hpp"
#include "host/plan/plan.hpp"

namespace slackness::host {

template <class Real>
class alignas(64) Worker {
 public:
  static std::size_t chunk_capacity(int n, bool on_lanes) {
    if (!on_lanes) return kLeastChunk;
    return std::clamp<std::size_t>(kChunkValues / static_cast<std::size_t>(n), kLeastChunk,
                                   kLargestChunk);
  }

  // `lanes` may be null.
  Worker(const detail::ModelData<Real>& model, const Plan& plan,
         std::unique_ptr<Runner<Real>> lanes, std::unique_ptr<Runner<Real>> single)
      : plan_(plan), lanes_(std::move(lanes)), single_(std::move(single)), checker_memory_(model) {
    const std::size_t values =
        std::max(lanes_ ? kChunkValues : 0, kLeastChunk * static_cast<std::size_t>(model.size));
    const std::size_t members = lanes_ ? kLargestChunk : kLeastChunk;
    records_ = arena_.take<kernels::Record>(members);
    attempts_ = arena_.take<kernels::Attempt>(members);
    best_ = arena_.take<Real>(values);
    points_ = arena_.take<Real>(values);
    members_ = arena_.take<int>(members);
    climbers_ = arena_.take<int>(members);
  }

  Report solve(const kernels::Inputs<Real>& inputs, std::size_t first, int count, bool on_lanes) {
    stop_if(plan_.cancel);
    n_ = static_cast<std::size_t>(inputs.n);
    for (int k = 0; inputs.cold != nullptr && k < count; ++k)
      inputs.clear_if_cold(first + static_cast<std::size_t>(k));
    auto checker = checker_memory_.checker(inputs);
    LadderPolicy policy(inputs, plan_.rules, checker);
    std::fill_n(records_, count, kernels::new_record());
    std::iota(members_, members_ + count, 0);
    int remaining = count;
    for (const Rung& rung : plan_.rungs_for(inputs)) {
      if (remaining == 0) break;
      Runner<Real>& runner = on_lanes && rung.runs_on_lanes() ? *lanes_ : *single_;
      remaining = run_rung(rung, runner, inputs, first, remaining, policy);
    }
    for (const int member : std::span(members_, static_cast<std::size_t>(remaining)))
      policy.conclude(first + static_cast<std::size_t>(member), records_[member],
                      row(best_, member));
    Report report;
    // Nearly all are solved, and counting those in registers is much quicker.
    Outcome solved{.status = Status::solved};
    std::size_t solved_count = 0;
    for (const kernels::Record& record : std::span(records_, static_cast<std::size_t>(count))) {
      if (record.status != Status::solved) {
        report.add(record);
        continue;
      }
      solved.residual = std::max(solved.residual, record.residual);
      ++solved_count;
    }
    report.add(solved, solved_count);
    return report;
  }

  const LaneUse& lane_use() const { return lane_use_; }

 private:
  static constexpr std::size_t kChunkValues = 32768;
  static constexpr std::size_t kLeastChunk = 16;
  static constexpr std::size_t kLargestChunk = 512;

  using LadderPolicy = kernels::LadderPolicy<Real, typename CheckerMemory<Real>::ResidualChecker>;

  Real* row(Real* rows, int member) const { return rows + static_cast<std::size_t>(member) * n_; }

  // Leaves the members that have to climb, and returns their number.
  int run_rung(const Rung& rung, Runner<Real>& runner, const kernels::Inputs<Real>& inputs,
               std::size_t first, int count, LadderPolicy& policy) {
    Pass<Real> pass{.inputs = &inputs,
                    .method = &rung.method,
                    .input_check = {rung.origin, plan_.rules.tolerance},
                    .stopping_test = rung.stopping_test,
                    .rung_iterations = rung.iterations,
                    .max_iterations = plan_.rules.max_iterations,
                    .cancel = plan_.cancel,
                    .first = first,
                    .members = members_,
                    .member_count = count,
                    .records = records_,
                    .best = best_,
                    .lane_use = &lane_use_,
                    .attempts = attempts_,
                    .points = points_};
    int climbing = 0;
    for (int repeat = 0; pass.member_count > 0; ++repeat) {
      runner.run(pass);
      int repeating = 0;
      for (const int member : std::span(members_, static_cast<std::size_t>(pass.member_count))) {
        const kernels::Decision decision =
            policy.review(first + static_cast<std::size_t>(member), attempts_[member],
                          row(points_, member), records_[member], row(best_, member));
        if (decision == kernels::Decision::repeat && repeat < kRepeats)
          members_[repeating++] = member;
        else if (decision != kernels::Decision::final)
          climbers_[climbing++] = member;
      }
      pass.member_count = repeating;
      prepare_repeat(pass.input_check, pass.stopping_test);
    }
    std::swap(members_, climbers_);
    return climbing;
  }

  const Plan& plan_;
  std::unique_ptr<Runner<Real>> lanes_;
  std::unique_ptr<Runner<Real>> single_;
  CheckerMemory<Real> checker_memory_;
  std::size_t n_ = 0;  // of the current chunk
  LaneUse lane_use_;
  Arena arena_;
  kernels::Record* records_;
  kernels::Attempt* attempts_;
  Real* best_;
  Real* points_;
  int* members_;
  int* climbers_;
};

}  // namespace slackness::host
