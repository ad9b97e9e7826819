#include "host/cpu/cpu_backend.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <vector>

#include "host/cpu/instruction_sets.hpp"
#include "host/cpu/reference_algebra.hpp"
#include "host/cpu/single_runner.hpp"
#include "host/cpu/thread_team.hpp"
#include "host/cpu/worker.hpp"
#include "host/validate.hpp"

namespace slackness::host {
namespace {

// Beyond some size, a group's dense matrices leave the cache.
template <class Real>
bool fits_lanes(const detail::ModelData<Real>& model, const Plan& plan) {
  if (!model.is_affine() && !model.function->has_lanes()) return false;
  return model.size <= kLargestOnLanes ||
         !footprint_of(plan.ladder, model.size, true).has_dense_systems(shape_of(model));
}

template <class Real>
class CpuBackend final : public detail::Backend<Real> {
 public:
  CpuBackend(const detail::ModelData<Real>& model, Plan plan, const Options& options)
      : plan_(std::move(plan)),
        reference_(options.engine == Engine::reference),
        code_(choose_vector_code<Real>(reference_ ? InstructionSet::automatic
                                                  : options.instruction_set)),
        on_lanes_(!reference_ && fits_lanes(model, plan_)),
        team_(options.threads) {
    for (int thread = 0; thread < team_.size(); ++thread) workers_.push_back(make_worker(model));
  }

  Report solve(const kernels::Inputs<Real>& inputs) override {
    Report total;
    if (inputs.count == 0) return total;
    require_lower_bounds_only(inputs, plan_.bounds_refusal);
    const std::size_t capacity = Worker<Real>::chunk_capacity(inputs.n);
    // Waking a thread takes microseconds, so it needs at least that much work.
    const std::size_t least = on_lanes_ ? std::max(16U, 512U / static_cast<unsigned>(inputs.n)) : 1;
    const std::size_t threads = std::clamp<std::size_t>(inputs.count / least, 1, workers_.size());
    std::atomic<std::size_t> next = 0;
    std::mutex mutex;
    const auto work = [&](int thread) {
      Report report;
      for (std::size_t first = next; first < inputs.count;) {
        // Chunks shrink towards the end, so that threads finish together.
        const std::size_t left = inputs.count - first;
        const std::size_t share = threads == 1 ? left : std::max(least, left / (2 * threads));
        const std::size_t count = std::min({share, left, capacity});
        if (!next.compare_exchange_weak(first, first + count)) continue;
        workers_[static_cast<std::size_t>(thread)]->solve(inputs, first, static_cast<int>(count),
                                                          report);
        first = next;
      }
      const std::lock_guard lock(mutex);
      total.add(report);
    };
    // A user's F may throw, and must not leave an earlier call's "solved" behind.
    if (!inputs.affine && inputs.outcomes != nullptr)
      std::fill_n(inputs.outcomes, inputs.count, kernels::new_ledger());
    team_.run(static_cast<int>(threads), work);
    return total;
  }

  Engine engine() const override { return reference_ ? Engine::reference : Engine::cpu; }
  InstructionSet instruction_set() const override {
    return reference_ ? InstructionSet::scalar : code_.set;
  }

 private:
  std::unique_ptr<Worker<Real>> make_worker(const detail::ModelData<Real>& model) const {
    const int n = model.size;
    kernels::SparseRows<Real> sparse;
    if (model.sparse)
      sparse = {model.sparse->row_starts.data(), model.sparse->columns.data(),
                model.sparse->values.data()};
    const auto setup = [&](bool lanes_only) {
      const kernels::Footprint footprint = footprint_of(plan_.ladder, n, lanes_only);
      return RunnerSetup<Real>{shape_of(model), model.function.get(), sparse,
                               kernels::array_sizes(shape_of(model), footprint),
                               footprint.has_dense_systems(shape_of(model))};
    };
    std::unique_ptr<Runner<Real>> lanes(on_lanes_ ? code_.new_lane_runner(setup(true)) : nullptr);
    std::unique_ptr<DenseAlgebra<Real>> algebra;
    if (setup(false).dense_systems)
      algebra = reference_ ? make_reference_algebra<Real>(n)
                           : std::unique_ptr<DenseAlgebra<Real>>(code_.new_blocked_algebra(n));
    auto single = make_single_runner(setup(false), std::move(algebra));
    return std::make_unique<Worker<Real>>(model, plan_, std::move(lanes), std::move(single));
  }

  const Plan plan_;
  const bool reference_;
  const VectorCode<Real> code_;
  const bool on_lanes_;
  ThreadTeam team_;
  std::vector<std::unique_ptr<Worker<Real>>> workers_;
};

}  // namespace

template <class Real>
std::unique_ptr<detail::Backend<Real>> make_cpu_backend(const detail::ModelData<Real>& model,
                                                        Plan plan, const Options& options) {
  return std::make_unique<CpuBackend<Real>>(model, std::move(plan), options);
}

template std::unique_ptr<detail::Backend<double>> make_cpu_backend(const detail::ModelData<double>&,
                                                                   Plan, const Options&);
template std::unique_ptr<detail::Backend<float>> make_cpu_backend(const detail::ModelData<float>&,
                                                                  Plan, const Options&);

}  // namespace slackness::host
