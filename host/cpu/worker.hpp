// One thread's share of the work: it takes a chunk of problems up the ladder, rung by rung, so that
// those that climb fill the lanes again. Its memory depends on the model and not on the batch.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <numeric>
#include <span>
#include <utility>

#include "host/cpu/arena.hpp"
#include "host/cpu/contact/world_solver.hpp"
#include "host/cpu/route.hpp"
#include "host/cpu/runner.hpp"
#include "host/engine/host_checker.hpp"
#include "host/plan/plan.hpp"
#include "kernels/control/ladder.hpp"

namespace slackness::host {

template <class Real>
class alignas(64) Worker {
 public:
  static std::size_t chunk_capacity(int n, bool on_lanes) {
    if (!on_lanes) return kLeastChunk;
    return std::clamp<std::size_t>(kChunkValues / static_cast<std::size_t>(n), kLeastChunk,
                                   kLargestChunk);
  }

  // `routes`, `islands` and `lanes` may be null.
  Worker(const detail::ModelData<Real>& model, const Plan& plan,
         std::unique_ptr<Routes<Real>> routes, std::unique_ptr<WorldSolver> islands,
         std::unique_ptr<Runner<Real>> lanes, std::unique_ptr<Runner<Real>> single)
      : plan_(plan),
        routes_(std::move(routes)),
        islands_(std::move(islands)),
        lanes_(std::move(lanes)),
        single_(std::move(single)),
        checker_memory_(model) {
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
    std::fill_n(records_, count, kernels::new_record());
    std::iota(members_, members_ + count, 0);
    if (const int left = take_routes(inputs, first, count); left > 0) {
      Chunk chunk{*this, inputs, first, on_lanes, left};
      kernels::climb_ladder(chunk, plan_.rules.tolerance);
    }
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

 private:
  static constexpr std::size_t kChunkValues = 32768;
  static constexpr std::size_t kLeastChunk = 16;
  static constexpr std::size_t kLargestChunk = 512;

  Real* row(Real* rows, int member) const { return rows + static_cast<std::size_t>(member) * n_; }

  // Returns how many members are left for the ladder.
  int take_routes(const kernels::Inputs<Real>& inputs, std::size_t first, int count) {
    const int most = plan_.rules.max_iterations;
    // A history needs the ladder's iterates.
    if (islands_ && inputs.contacts() > kFewContacts && inputs.tracer.count == 0)
      return take_islands(inputs, first, count);
    if (!routes_ || (inputs.cone_rows() > 0 && inputs.n > 3) || inputs.n < 1 ||
        inputs.n > kLargestRouted || most == 0)
      return count;
    const bool any = plan_.routing == Routing::any;
    const RoutePass<Real> pass{
        &inputs,       plan_.rules.tolerance, most,  any ? kernels::pivot_limit(inputs.n) : most,
        plan_.routing, plan_.cancel,          first, members_,
        records_};
    if (inputs.tracer.count == 0) return routes_->run(pass, count);
    trace_points(inputs, first, count);
    const int left = routes_->run(pass, count);
    trace_points(inputs, first, count);
    return left;
  }

  // A failure has been up every rung. But rows with bounds may have a zero on the diagonal, and
  // need the dense ladder's row exchanges.
  int take_islands(const kernels::Inputs<Real>& inputs, std::size_t first, int count) {
    int left = 0;
    for (int member = 0; member < count; ++member) {
      const std::size_t problem = first + static_cast<std::size_t>(member);
      const WorldView<Real> view = view_of(inputs, problem);
      const Outcome outcome = islands_->solve(view);
      if (outcome.status == Status::stalled && inputs.cone_rows() < inputs.n) {
        records_[member].iterations = outcome.iterations;
        members_[left++] = member;
        continue;
      }
      islands_->world().rows().store(view);
      records_[member] = {outcome};
      if (inputs.outcomes != nullptr) inputs.outcomes[inputs.index_of(problem)] = outcome;
    }
    return left;
  }

  // A route keeps no iterates, so a history gets the points before and after it.
  void trace_points(const kernels::Inputs<Real>& inputs, std::size_t first, int count) {
    auto checker = checker_memory_.checker(inputs);
    Real* const x = points_;
    Real* const f = best_;
    for (int member = 0; member < count; ++member) {
      const std::size_t problem = first + static_cast<std::size_t>(member);
      if (inputs.tracer.place_of(inputs.first + inputs.index_of(problem)) < 0) continue;
      for (int i = 0; i < inputs.n; ++i)
        x[i] = kernels::repair_start(inputs.x_of(problem)[i], inputs.lower_of(problem, i),
                                     inputs.upper_of(problem, i));
      if (!kernels::is_finite(checker.assess(problem, x, false).residual)) continue;
      for (int i = 0; i < inputs.n; ++i) f[i] = static_cast<Real>(checker.f()[i]);
      const kernels::Record& record = records_[member];
      trace_iterate<Real>(inputs, problem,
                          {{x, inputs.n},
                           {f, inputs.n},
                           {.iteration = record.iterations,
                            .evaluations = std::max(record.evaluations, 1),
                            .merit = NAN,
                            .step = record.iterations > 0 ? 1.0 : 0.0}});
    }
  }

  // The engine of climb_ladder. The selected problems are the first of `members_`.
  struct Chunk {
    using Checker = typename CheckerMemory<Real>::ResidualChecker;

    Worker& worker;
    const kernels::Inputs<Real>& inputs;
    std::size_t first;
    bool on_lanes;
    int selected;
    int repeating = 0;
    int climbing = 0;
    Checker checker = worker.checker_memory_.checker(inputs);
    kernels::LadderPolicy<Real, Checker> policy{inputs, worker.plan_.rules, checker};

    template <class Visit>
    void for_each_rung(Visit& visit) const {
      for (const Rung& rung : worker.plan_.rungs_for(inputs))
        if (!visit(rung)) return;
    }

    void run(const Rung& rung, const kernels::Run& run) {
      Runner<Real>& runner = on_lanes && rung.runs_on_lanes() ? *worker.lanes_ : *worker.single_;
      runner.run({.inputs = &inputs,
                  .method = &rung.method,
                  .input_check = run.input_check,
                  .stopping_test = run.stopping_test,
                  .rung_iterations = run.iterations,
                  .max_iterations = worker.plan_.rules.max_iterations,
                  .cancel = worker.plan_.cancel,
                  .first = first,
                  .members = worker.members_,
                  .member_count = selected,
                  .records = worker.records_,
                  .best = worker.best_,
                  .attempts = worker.attempts_,
                  .points = worker.points_});
    }

    void review(bool may_repeat) {
      repeating = 0;
      for (const int member : members()) {
        const kernels::Decision decision = policy.review(
            problem(member), worker.attempts_[member], worker.row(worker.points_, member),
            worker.records_[member], worker.row(worker.best_, member));
        if (decision == kernels::Decision::repeat && may_repeat)
          worker.members_[repeating++] = member;
        else if (decision != kernels::Decision::final)
          worker.climbers_[climbing++] = member;
      }
    }

    bool select(kernels::Decision decision) {
      if (decision == kernels::Decision::climb) std::swap(worker.members_, worker.climbers_);
      selected = decision == kernels::Decision::climb ? std::exchange(climbing, 0) : repeating;
      return selected > 0;
    }

    void conclude() {
      for (const int member : members())
        policy.conclude(problem(member), worker.records_[member], worker.row(worker.best_, member));
    }

    std::span<const int> members() const {
      return {worker.members_, static_cast<std::size_t>(selected)};
    }
    std::size_t problem(int member) const { return first + static_cast<std::size_t>(member); }
  };

  const Plan& plan_;
  std::unique_ptr<Routes<Real>> routes_;
  std::unique_ptr<WorldSolver> islands_;
  std::unique_ptr<Runner<Real>> lanes_;
  std::unique_ptr<Runner<Real>> single_;
  CheckerMemory<Real> checker_memory_;
  std::size_t n_ = 0;  // of the current chunk
  Arena arena_;
  kernels::Record* records_;
  kernels::Attempt* attempts_;
  Real* best_;
  Real* points_;
  int* members_;
  int* climbers_;
};

}  // namespace slackness::host
