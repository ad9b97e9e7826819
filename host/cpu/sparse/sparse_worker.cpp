#include "host/cpu/sparse/sparse_worker.hpp"

#include <algorithm>
#include <cmath>

#include "host/plan/sparse_ladder.hpp"
#include "kernels/control/history.hpp"

namespace slackness::host {

using kernels::SparsePass;
using kernels::SparseRung;

template <class Real>
SparseWorker<Real>::SparseWorker(const detail::ModelData<Real>& model, const Plan& plan,
                                 const SparsePlan& sparse)
    : plan_(plan),
      sparse_(sparse),
      n_(static_cast<std::size_t>(model.size)),
      lanes_(static_cast<std::size_t>(sparse.code.lanes)),
      parameter_count_(model.sparse ? n_ : static_cast<std::size_t>(model.parameter_count)),
      check_(model, &sparse.function),
      params_(take(parameter_count_)),
      scratch_(take(sparse.function.scratch_size())),
      limits_(arena_.take<double>(2 * n_)),
      bests_(arena_.take<double>(capacity(sparse.code.lanes) * n_)),
      point_(n_),
      values_(n_) {
  const detail::Pattern& pattern = sparse.function.pattern();
  pass_.tolerance = plan.rules.tolerance;
  pass_.backward = pass_.tolerance.backward();
  pass_.services = this;
  pass_.affine = sparse.function.is_affine();
  pass_.n = model.size;
  pass_.row_starts = pattern.row_starts.data();
  pass_.columns = pattern.columns.data();
  for (double** vector : {&pass_.lower, &pass_.upper, &pass_.x, &pass_.f, &pass_.best, &pass_.trial,
                          &pass_.f_trial, &pass_.stiffness, &pass_.weight, &pass_.x_weight})
    *vector = take(n_);
  pass_.floor = sparse.function.confines() ? take(n_) : pass_.lower;
  pass_.ceiling = sparse.function.confines() ? take(n_) : pass_.upper;
  pass_.jacobian = take(pattern.columns.size());
  pass_.spare = take(SparsePass::kSpareVectors * n_);
  members_.reserve(capacity(sparse.code.lanes));
  climbers_.reserve(members_.capacity());
  choose_system({});
}

// False if its factors would be too large.
template <class Real>
bool SparseWorker<Real>::choose_system(const SparseRung& rung) {
  const bool augmented = rung.method == SparseRung::levenberg_marquardt;
  std::unique_ptr<System>& system = systems_[augmented ? 1 : 0];
  if (!system) {
    const Analysis& analysis = augmented ? sparse_.augmented() : sparse_.newton;
    if (!analysis.fits()) return false;
    const kernels::SparseSchedule schedule = analysis.schedule();
    const auto n = static_cast<std::size_t>(schedule.n);
    system.reset(new System{schedule, take(static_cast<std::size_t>(schedule.entries)),
                            take(analysis.fill()), take(4 * n), take(n), take(n),
                            PivotedLu(schedule)});
  }
  system_ = system.get();
  pass_.rung = rung;
  pass_.schedule = system->schedule;
  pass_.entries = system->entries;
  pass_.factors = system->factors;
  pass_.work = system->work;
  pass_.rhs = system->rhs;
  pass_.step = system->step;
  return true;
}

template <class Real>
void SparseWorker<Real>::evaluate(const double* x, double* f) {
  stop_if(plan_.cancel);
  sparse_.function.evaluate(sparse_.code.lanes, x, params_, f, scratch_);
}

template <class Real>
void SparseWorker<Real>::differentiate(const double* x, double* entries) {
  sparse_.function.differentiate(sparse_.code.lanes, x, params_, entries, scratch_);
}

template <class Real>
void SparseWorker<Real>::solve_with_pivoting(int lane) {
  stop_if(plan_.cancel);
  system_->pivoted.solve(pass_.entries + lane, pass_.rhs + lane, pass_.step + lane,
                         sparse_.code.lanes);
}

template <class Real>
void SparseWorker<Real>::round_to_point(const Member& member, const double* x, std::size_t stride) {
  for (std::size_t i = 0; i < n_; ++i)
    point_[i] = kernels::repair_start(static_cast<Real>(x[i * stride]),
                                      inputs_->lower_of(member.problem, static_cast<int>(i)),
                                      inputs_->upper_of(member.problem, static_cast<int>(i)));
}

template <class Real>
bool SparseWorker<Real>::accepts(int lane) {
  Member& member = *group_[static_cast<std::size_t>(lane)];
  round_to_point(member, pass_.x + lane, lanes_);
  check_.load(*inputs_, member.problem);
  member.verdict = check_.assess(point_.data(), pass_.tolerance);
  return member.verdict.solved;
}

template <class Real>
void SparseWorker<Real>::record(int lane, const TraceEntry& entry) {
  const Member& member = *group_[static_cast<std::size_t>(lane)];
  round_to_point(member, pass_.x + lane, lanes_);
  for (std::size_t i = 0; i < n_; ++i) values_[i] = static_cast<Real>((pass_.f + lane)[i * lanes_]);
  kernels::add_to_history<Real>(*inputs_, member.problem,
                                {{point_.data(), pass_.n}, {values_.data(), pass_.n}, entry});
}

template <class Real>
void SparseWorker<Real>::load(std::size_t lane, const Member& member) {
  const std::vector<double>& params = check_.load(*inputs_, member.problem);
  for (std::size_t k = 0; k < params.size(); ++k) params_[k * lanes_ + lane] = params[k];
  const bool confines = sparse_.function.confines();
  if (confines) sparse_.function.write_limits(params.data(), limits_, scratch_);
  const Real* const start = inputs_->x_of(member.problem);
  for (std::size_t i = 0, k = lane; i < n_; ++i, k += lanes_) {
    pass_.lower[k] = inputs_->lower_of(member.problem, static_cast<int>(i));
    pass_.upper[k] = inputs_->upper_of(member.problem, static_cast<int>(i));
    if (confines) {
      pass_.floor[k] = std::max(pass_.lower[k], limits_[i]);
      pass_.ceiling[k] = std::min(pass_.upper[k], limits_[n_ + i]);
    }
    pass_.x[k] = kernels::repair_start<double>(pass_.rung.from_best ? member.best[i] : start[i],
                                               pass_.floor[k], pass_.ceiling[k]);
  }
  pass_.progress[lane] = member.progress;
  pass_.progress[lane].budget = std::min<double>(
      pass_.rung.iterations, plan_.rules.max_iterations - member.progress.iterations);
}

template <class Real>
void SparseWorker<Real>::run(std::span<Member* const> group) {
  group_ = group;
  for (std::size_t lane = 0; lane < group.size(); ++lane) load(lane, *group[lane]);
  // An empty lane repeats the first, since stale numbers could take the slow paths of F.
  for (double* const vector : {pass_.x, pass_.lower, pass_.upper, pass_.floor, pass_.ceiling})
    for (std::size_t i = 0; i < n_ && group.size() < lanes_; ++i)
      std::fill(vector + i * lanes_ + group.size(), vector + (i + 1) * lanes_, vector[i * lanes_]);
  for (std::size_t k = 0; k < parameter_count_ && group.size() < lanes_; ++k)
    std::fill(params_ + k * lanes_ + group.size(), params_ + (k + 1) * lanes_, params_[k * lanes_]);
  pass_.used_lanes = static_cast<int>(group.size());
  sparse_.code.run(pass_);
  for (std::size_t lane = 0; lane < group.size(); ++lane) {
    Member& member = *group[lane];
    const SparsePass::Progress& progress = pass_.progress[lane];
    if (progress.score < member.progress.score || progress.accepted > 0)
      for (std::size_t i = 0; i < n_; ++i) member.best[i] = pass_.best[i * lanes_ + lane];
    member.progress = progress;
  }
}

template <class Real>
void SparseWorker<Real>::conclude(Member& member) {
  const SparsePass::Progress& progress = member.progress;
  round_to_point(member, member.best, 1);
  if (progress.accepted == 0) {
    check_.load(*inputs_, member.problem);
    member.verdict = check_.assess(point_.data(), pass_.tolerance);
  }
  const kernels::Assessment& verdict = member.verdict;
  // If the lanes' point was within the tolerance, only the rounding of the answer can have failed.
  const bool at_floor = progress.at_floor > 0 || progress.score <= pass_.tolerance.absolute;
  const Status status = !member.valid                      ? Status::invalid_data
                        : verdict.solved                   ? Status::solved
                        : !std::isfinite(verdict.residual) ? Status::undefined
                        : at_floor                         ? Status::rounding_floor
                        : progress.iterations >= plan_.rules.max_iterations
                            ? Status::iteration_limit
                            : Status::stalled;
  inputs_->outcomes[member.problem] = {status, static_cast<int>(progress.iterations),
                                       static_cast<int>(progress.evaluations),
                                       !member.valid    ? HUGE_VAL
                                       : verdict.solved ? verdict.residual
                                                        : verdict.shown(pass_.tolerance.absolute)};
  // Adding 0 turns -0 into 0.
  std::ranges::transform(point_, inputs_->x_of(member.problem), [](Real x) { return x + 0; });
}

template <class Real>
void SparseWorker<Real>::solve(const kernels::Inputs<Real>& inputs,
                               std::span<const std::size_t> problems) {
  inputs_ = &inputs;
  pass_.traced = inputs.tracer.count > 0;
  members_.clear();
  climbers_.clear();
  for (const std::size_t problem : problems) {
    const Outcome& earlier = inputs.outcomes[problem];
    check_.load(inputs, problem);
    double* const best = bests_ + members_.size() * n_;
    Member& member = members_.emplace_back(Member{problem, best});
    member.progress.iterations = earlier.iterations;
    member.progress.evaluations = earlier.evaluations;
    member.progress.score = HUGE_VAL;
    member.valid = check_.is_valid();
    std::copy_n(inputs.x_of(problem), n_, best);
    if (member.valid) climbers_.push_back(&member);
  }
  for (const SparseRung& rung : kSparseLadder) {
    if (climbers_.empty()) break;
    if (!choose_system(rung)) continue;
    for (std::size_t first = 0; first < climbers_.size(); first += lanes_)
      run(std::span(climbers_).subspan(first, std::min(lanes_, climbers_.size() - first)));
    std::erase_if(climbers_, [&](const Member* member) {
      return member->progress.accepted > 0 || member->progress.at_floor > 0 ||
             member->progress.iterations >= plan_.rules.max_iterations;
    });
  }
  for (Member& member : members_) conclude(member);
}

template class SparseWorker<double>;
template class SparseWorker<float>;

}  // namespace slackness::host
