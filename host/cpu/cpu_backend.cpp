#include "host/cpu/cpu_backend.hpp"

#include <algorithm>
#include <mutex>
#include <vector>

#include "host/cpu/instruction_sets.hpp"
#include "host/cpu/reference_algebra.hpp"
#include "host/cpu/single_runner.hpp"
#include "host/cpu/thread_team.hpp"
#include "host/cpu/worker.hpp"
#include "host/engine/size_grouper.hpp"
#include "host/engine/validate.hpp"

namespace slackness::host {
namespace {

// The largest problem of this model that runs on lanes, or 0. Beyond some size, a group's dense
// matrices leave the cache.
template <class Real>
int largest_on_lanes(const detail::ModelData<Real>& model, const Plan& plan) {
  if (!model.is_affine() && !model.function->has_lanes()) return 0;
  if (model.size <= kLargestOnLanes ||
      !footprint_of(plan.ladder, model.size, true).has_dense_systems(shape_of(model)))
    return model.size;
  return model.is_dense() ? kLargestOnLanes : 0;
}

template <class Real>
class CpuBackend final : public detail::Backend<Real> {
 public:
  CpuBackend(const detail::ModelData<Real>& model, Plan plan, const Options& options)
      : plan_(std::move(plan)),
        reference_(options.engine == Engine::reference),
        code_(choose_vector_code<Real>(reference_ ? InstructionSet::automatic
                                                  : options.instruction_set)),
        largest_on_lanes_(reference_ ? 0 : largest_on_lanes(model, plan_)),
        grouper_(shape_of(model)),
        team_(options.threads) {
    if (model.sparse) model.sparse->dense();  // so that no solve allocates it
    for (int thread = 0; thread < team_.size(); ++thread) workers_.push_back(make_worker(model));
  }

  Report solve(const Call<Real>& call) override {
    const kernels::Inputs<Real>& all = call.inputs;
    require_lower_bounds_only(call, plan_.bounds_refusal);
    // A user's F may throw, and must not leave an earlier call's "solved" behind.
    if (!all.affine && all.outcomes != nullptr)
      std::fill_n(all.outcomes, all.count, kernels::new_record());
    Report report;
    if (!call.layout.is_mixed()) return solve_uniform(all);
    grouper_.for_each_window(call.layout, all.count, [&](const Window& window) {
      grouper_.for_each_class(call.layout, window, [&](const SizeClass& size) {
        report.add(solve_uniform(size.of(window.of(all), window.places.data())));
      });
    });
    return report;
  }

  Engine engine() const override { return reference_ ? Engine::reference : Engine::cpu; }
  InstructionSet instruction_set() const override {
    return reference_ ? InstructionSet::scalar : code_.set;
  }

 private:
  Report solve_uniform(const kernels::Inputs<Real>& inputs) {
    const int n = std::max(inputs.n, 1);
    const bool on_lanes = n <= largest_on_lanes_;
    // A simulation often has one problem, and then all that follows would cost more than it does.
    if (inputs.count == 1) return workers_.front()->solve(inputs, 0, 1, on_lanes);
    // Waking a thread takes microseconds, so it needs at least that much work.
    const std::size_t least = on_lanes ? std::max(16U, 1024U / static_cast<unsigned>(n)) : 1;
    Report total;
    std::mutex mutex;
    team_.share(inputs.count, least, Worker<Real>::chunk_capacity(n, on_lanes),
                [&](int thread, std::size_t first, std::size_t count) {
                  const Report report = workers_[static_cast<std::size_t>(thread)]->solve(
                      inputs, first, static_cast<int>(count), on_lanes);
                  const std::lock_guard lock(mutex);
                  total.add(report);
                });
    return total;
  }

  std::unique_ptr<Worker<Real>> make_worker(const detail::ModelData<Real>& model) const {
    const int n = model.size;
    kernels::SparseRows<Real> sparse;
    if (model.sparse)
      sparse = {model.sparse->row_starts.data(), model.sparse->columns.data(),
                model.sparse->values.data()};
    const auto setup = [&](bool lanes_only) {
      kernels::Shape shape = shape_of(model);
      if (lanes_only) shape.n = largest_on_lanes_;
      const kernels::Footprint footprint = footprint_of(plan_.ladder, shape.n, lanes_only);
      return RunnerSetup<Real>{shape,
                               model.function.get(),
                               sparse,
                               kernels::array_sizes(shape, footprint),
                               {static_cast<std::size_t>(shape.n),
                                footprint.has_dense_systems(shape), shape.tridiagonal}};
    };
    std::unique_ptr<Runner<Real>> lanes(largest_on_lanes_ > 0 ? code_.new_lane_runner(setup(true))
                                                              : nullptr);
    std::unique_ptr<DenseAlgebra<Real>> algebra;
    if (setup(false).pattern.dense)
      algebra = reference_ ? make_reference_algebra<Real>(model.is_dense() ? 1 : n, n)
                           : std::unique_ptr<DenseAlgebra<Real>>(code_.new_blocked_algebra(n));
    auto single = make_single_runner(setup(false), std::move(algebra));
    std::unique_ptr<Routes<Real>> routes(reference_ || plan_.routing == Routing::none
                                             ? nullptr
                                             : code_.new_routes(std::min(n, kLargestRouted)));
    std::unique_ptr<WorldSolver> islands;
    if (routes && model.contacts > kFewContacts)
      islands = std::make_unique<WorldSolver>(WorldCapacity{WorldRows::capacity(n, false), 0},
                                              plan_, choose_vector_code<double>(code_.set), false);
    return std::make_unique<Worker<Real>>(model, plan_, std::move(routes), std::move(islands),
                                          std::move(lanes), std::move(single));
  }

  const Plan plan_;
  const bool reference_;
  const VectorCode<Real> code_;
  const int largest_on_lanes_;
  SizeGrouper grouper_;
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
