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
#include "host/host_examiner.hpp"
#include "host/plan.hpp"

namespace slackness::host {

template <class Real>
class alignas(64) Worker {
 public:
  static std::size_t chunk_capacity(int n) {
    return std::clamp<std::size_t>(32768 / static_cast<std::size_t>(n), 16, 512);
  }

  // `lanes` may be null.
  Worker(const detail::ModelData<Real>& model, const Plan& plan,
         std::unique_ptr<Runner<Real>> lanes, std::unique_ptr<Runner<Real>> single)
      : plan_(plan),
        lanes_(std::move(lanes)),
        single_(std::move(single)),
        examiner_memory_(model),
        n_(static_cast<std::size_t>(model.size)) {
    const std::size_t capacity = chunk_capacity(model.size);
    ledgers_ = arena_.take<kernels::Ledger>(capacity);
    attempts_ = arena_.take<kernels::Attempt>(capacity);
    best_ = arena_.take<Real>(capacity * n_);
    points_ = arena_.take<Real>(capacity * n_);
    members_ = arena_.take<int>(capacity);
    climbers_ = arena_.take<int>(capacity);
  }

  void solve(const kernels::Inputs<Real>& inputs, std::size_t first, int count, Report& report) {
    auto examiner = examiner_memory_.examiner(inputs);
    Referee referee(inputs, plan_.rules, examiner);
    std::fill_n(ledgers_, count, kernels::new_ledger());
    std::iota(members_, members_ + count, 0);
    int remaining = count;
    for (const Rung& rung : plan_.ladder) {
      if (remaining == 0) break;
      remaining = run_rung(rung, inputs, first, remaining, referee);
    }
    for (const int member : std::span(members_, static_cast<std::size_t>(remaining)))
      referee.conclude(first + static_cast<std::size_t>(member), ledgers_[member],
                       row(best_, member));
    for (int member = 0; member < count; ++member) report.add(ledgers_[member]);
  }

 private:
  using Referee = kernels::Referee<Real, typename ExaminerMemory<Real>::Examiner>;

  Real* row(Real* rows, int member) const { return rows + static_cast<std::size_t>(member) * n_; }

  // Leaves the members that have to climb, and returns their number.
  int run_rung(const Rung& rung, const kernels::Inputs<Real>& inputs, std::size_t first, int count,
               Referee& referee) {
    Runner<Real>& runner = lanes_ && rung.runs_on_lanes() ? *lanes_ : *single_;
    Pass<Real> pass{.inputs = &inputs,
                    .method = &rung.method,
                    .admission = {rung.origin, plan_.rules.tolerance},
                    .monitor = rung.monitor,
                    .rung_iterations = rung.iterations,
                    .max_iterations = plan_.rules.max_iterations,
                    .first = first,
                    .members = members_,
                    .member_count = count,
                    .ledgers = ledgers_,
                    .best = best_,
                    .attempts = attempts_,
                    .points = points_};
    int climbing = 0;
    for (int repeat = 0; pass.member_count > 0; ++repeat) {
      runner.run(pass);
      int repeating = 0;
      for (const int member : std::span(members_, static_cast<std::size_t>(pass.member_count))) {
        const kernels::Ruling ruling =
            referee.review(first + static_cast<std::size_t>(member), attempts_[member],
                           row(points_, member), ledgers_[member], row(best_, member));
        if (ruling == kernels::Ruling::repeat && repeat < kRepeats)
          members_[repeating++] = member;
        else if (ruling != kernels::Ruling::final)
          climbers_[climbing++] = member;
      }
      pass.member_count = repeating;
      prepare_repeat(pass.admission, pass.monitor);
    }
    std::swap(members_, climbers_);
    return climbing;
  }

  const Plan& plan_;
  std::unique_ptr<Runner<Real>> lanes_;
  std::unique_ptr<Runner<Real>> single_;
  ExaminerMemory<Real> examiner_memory_;
  std::size_t n_;
  Arena arena_;
  kernels::Ledger* ledgers_;
  kernels::Attempt* attempts_;
  Real* best_;
  Real* points_;
  int* members_;
  int* climbers_;
};

}  // namespace slackness::host
