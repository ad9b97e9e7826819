// There are two ladders, the sparse and the dense one. A problem starts on the quicker. If that
// stalls it climbs the other, from its start again.
#include "host/cpu/sparse/sparse_backend.hpp"

#include <algorithm>
#include <deque>
#include <numeric>

#include "host/cpu/cpu_backend.hpp"
#include "host/cpu/instruction_sets.hpp"
#include "host/cpu/sparse/dense_fallback.hpp"
#include "host/cpu/sparse/sparse_form.hpp"
#include "host/cpu/sparse/sparse_worker.hpp"
#include "host/cpu/thread_team.hpp"
#include "slackness/model.hpp"

namespace slackness::host {
namespace {

bool is_worth_analysing(const detail::Pattern& pattern) {
  const auto n = static_cast<std::size_t>(pattern.size());
  return n > kLargestOnLanes && pattern.columns.size() < n * n / 8;
}

bool beats_dense_factors(const Analysis& analysis, double n) {
  // So many of a dense factorization's n^3 / 3 products take as long as one of a sparse one's.
  constexpr double kDenseSpeed = 8;
  return kDenseSpeed * analysis.products() < n * n * n / 3;
}

template <class Real>
class SparseBackend final : public detail::Backend<Real> {
 public:
  SparseBackend(detail::ModelData<Real> model, Plan plan, const Options& options)
      : model_(std::move(model)),
        n_(static_cast<std::size_t>(model_.size)),
        plan_(std::move(plan)),
        options_(options),
        reference_(options.engine == Engine::reference),
        code_(choose_vector_code<double>(reference_ ? InstructionSet::automatic
                                                    : options.instruction_set)),
        function_(sparse_form_of(model_)),
        capacity_(std::max(std::min(kChunkValues / n_, kChunkProblems),
                           static_cast<std::size_t>(team_size(options.threads)))),
        starts_(arena_.take<Real>(capacity_ * n_)),
        outcomes_(arena_.take<Outcome>(capacity_)),
        second_outcomes_(arena_.take<Outcome>(capacity_)),
        problems_(arena_.take<std::size_t>(capacity_)) {
    if (is_sparse_quicker())
      start_workers();
    else
      dense_ = make_cpu_backend(model_, plan_, options);
  }

  Report solve(const Call<Real>& call) override {
    const kernels::Inputs<Real>& all = call.inputs;
    // A user's F may throw, and must not leave an earlier call's "solved" behind.
    if (all.outcomes != nullptr) std::fill_n(all.outcomes, all.count, kernels::new_record());
    Report report;
    for (std::size_t first = 0; first < all.count; first += capacity_) {
      kernels::Inputs<Real> chunk =
          cut(all, Layout{}.place_of(first, all), std::min(capacity_, all.count - first));
      for (std::size_t k = 0; chunk.cold != nullptr && k < chunk.count; ++k) chunk.clear_if_cold(k);
      chunk.cold = nullptr;
      if (chunk.outcomes == nullptr) chunk.outcomes = outcomes_;
      report.add(solve_chunk(chunk));
    }
    return report;
  }

  bool needs_dense_m() const override { return dense_ != nullptr; }
  Engine engine() const override { return reference_ ? Engine::reference : Engine::cpu; }
  InstructionSet instruction_set() const override {
    const bool scalar = reference_ || (!dense_ && sparse_->code.lanes == 1);
    return scalar ? InstructionSet::scalar : code_.set;
  }

 private:
  static constexpr std::size_t kChunkValues = std::size_t{1} << 21U, kChunkProblems = 16384;

  const SparsePlan& sparse() {
    if (!sparse_)
      sparse_ = std::make_unique<SparsePlan>(
          *function_, reference_ ? scalar_sparse_code() : code_.sparse_code());
    return *sparse_;
  }

  // The dense ladder knows nothing of bounds that only confine.
  bool is_sparse_quicker() {
    if (n_ > kMaxDenseSize && !sparse().newton.fits())
      throw std::invalid_argument(
          "the factors of this model's Jacobian would have more than " + std::to_string(kMostFill) +
          " entries, which is the limit; its unknowns are too widely coupled");
    if (n_ > kMaxDenseSize || function_->confines()) return true;
    return !reference_ && is_worth_analysing(function_->pattern()) &&
           beats_dense_factors(sparse().newton, model_.size);
  }

  void start_workers() {
    team_ = std::make_unique<ThreadTeam>(options_.threads);
    for (int thread = 0; thread < team_->size(); ++thread)
      workers_.emplace_back(model_, plan_, sparse());
  }

  void climb_sparse(const kernels::Inputs<Real>& inputs, std::span<const std::size_t> problems) {
    if (!team_) start_workers();
    const auto lanes = static_cast<std::size_t>(sparse_->code.lanes);
    team_->share((problems.size() + lanes - 1) / lanes, 1,
                 SparseWorker<Real>::capacity(sparse_->code.lanes) / lanes,
                 [&](int thread, std::size_t first, std::size_t groups) {
                   const auto rest = problems.subspan(first * lanes);
                   workers_[static_cast<std::size_t>(thread)].solve(
                       inputs, rest.first(std::min(groups * lanes, rest.size())));
                 });
  }

  // The dense ladder's limit is fixed when it is made, so as the second it has half the iterations.
  int second_limit() const { return plan_.rules.max_iterations / 2; }

  void climb_dense(const kernels::Inputs<Real>& inputs, std::span<const std::size_t> problems) {
    if (!fallback_) {
      Plan plan = plan_;
      plan.rules.max_iterations = second_limit();
      fallback_ = std::make_unique<DenseFallback<Real>>(model_, *function_, plan, options_);
    }
    fallback_->solve(inputs, problems);
  }

  // Those that deserve the other ladder.
  std::span<const std::size_t> select_stalled(const kernels::Inputs<Real>& inputs) {
    std::size_t count = 0;
    for (std::size_t k = 0; k < inputs.count && n_ <= kMaxDenseSize; ++k) {
      Outcome& outcome = inputs.outcomes[k];
      if (outcome.status != Status::stalled && outcome.status != Status::undefined) continue;
      if (dense_ || outcome.iterations <= plan_.rules.max_iterations - second_limit())
        problems_[count++] = k;
      else if (outcome.status == Status::stalled)
        outcome.status = Status::iteration_limit;
    }
    return {problems_, count};
  }

  void climb_second(const kernels::Inputs<Real>& inputs, std::span<const std::size_t> stalled) {
    kernels::Inputs<Real> again = inputs;
    again.x = starts_;
    again.outcomes = second_outcomes_;
    for (const std::size_t k : stalled) second_outcomes_[k] = inputs.outcomes[k];
    dense_ ? climb_sparse(again, stalled) : climb_dense(again, stalled);
    for (const std::size_t k : stalled) {
      Outcome &first = inputs.outcomes[k], &second = second_outcomes_[k];
      if (!dense_) {
        second.iterations += first.iterations;
        second.evaluations += first.evaluations;
      }
      if (second.status == Status::solved || second.residual < first.residual) {
        std::copy_n(again.x_of(k), n_, inputs.x_of(k));
      } else {
        second.residual = first.residual;
        if (second.status != Status::unsolvable && second.status != Status::iteration_limit)
          second.status = first.status;
      }
      first = second;
    }
  }

  Report solve_chunk(const kernels::Inputs<Real>& inputs) {
    if (n_ <= kMaxDenseSize) std::copy_n(inputs.x, inputs.count * n_, starts_);
    if (dense_) {
      if (const Report report = dense_->solve({inputs, {}}); report.all_solved()) return report;
    } else {
      std::fill_n(inputs.outcomes, inputs.count, kernels::new_record());
      std::iota(problems_, problems_ + inputs.count, 0);
      climb_sparse(inputs, {problems_, inputs.count});
    }
    if (const auto stalled = select_stalled(inputs); !stalled.empty())
      climb_second(inputs, stalled);
    Report report;
    for (std::size_t k = 0; k < inputs.count; ++k) report.add(inputs.outcomes[k]);
    return report;
  }

  const detail::ModelData<Real> model_;
  const std::size_t n_;
  const Plan plan_;
  const Options options_;
  const bool reference_;
  const VectorCode<double> code_;
  const std::unique_ptr<detail::SparseFunction> function_;
  const std::size_t capacity_;  // problems in a chunk
  Arena arena_;
  Real* starts_;
  Outcome *outcomes_, *second_outcomes_;
  std::size_t* problems_;
  std::unique_ptr<SparsePlan> sparse_;
  std::unique_ptr<ThreadTeam> team_;
  std::deque<SparseWorker<Real>> workers_;
  std::unique_ptr<detail::Backend<Real>> dense_;  // null unless it comes first
  std::unique_ptr<DenseFallback<Real>> fallback_;
};

}  // namespace

bool gains_from_sparse_factors(const detail::Pattern& pattern) {
  return pattern.size() > kMaxDenseSize ||
         (is_worth_analysing(pattern) &&
          beats_dense_factors(Analysis::of_newton_system(pattern), pattern.size()));
}

template <class Real>
std::unique_ptr<detail::Backend<Real>> make_sparse_backend(const detail::ModelData<Real>& model,
                                                           Plan plan, const Options& options) {
  return std::make_unique<SparseBackend<Real>>(model, std::move(plan), options);
}

template std::unique_ptr<detail::Backend<double>> make_sparse_backend(
    const detail::ModelData<double>&, Plan, const Options&);
template std::unique_ptr<detail::Backend<float>> make_sparse_backend(
    const detail::ModelData<float>&, Plan, const Options&);

}  // namespace slackness::host
