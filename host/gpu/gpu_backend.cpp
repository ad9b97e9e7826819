// The gpu and gpu-fused engines: they take each part of a batch up the ladder.
#include <algorithm>
#include <bit>
#include <cstddef>
#include <utility>

#include "host/engine/backend.hpp"
#include "host/gpu/capacity.hpp"
#include "host/gpu/device_histories.hpp"
#include "host/gpu/differentiator.hpp"
#include "host/gpu/fused_plan.hpp"
#include "host/gpu/set_up.hpp"
#include "host/gpu/staged_engine.hpp"
#include "host/gpu/transfer.hpp"
#include "kernels/control/ladder.hpp"
#include "kernels/cuda/rows.hpp"

namespace slackness::gpu {
namespace {

template <class Real>
class GpuBackend final : public OnDevice<detail::Backend<Real>> {
  using OnDevice<detail::Backend<Real>>::device_, OnDevice<detail::Backend<Real>>::stream_;

 public:
  GpuBackend(const detail::ModelData<Real>& model, const DeviceFunction<Real>& function,
             host::Plan plan, const Options& options)
      : OnDevice<detail::Backend<Real>>(options.stream),
        engine_(options.engine == Engine::gpu ? Engine::gpu : Engine::gpu_fused),
        function_(function),
        shape_(host::shape_of(model)),
        plan_(std::move(plan)),
        capacity_(choose_capacity(options.gpu_capacity)),
        pitch_(choose_pitch(model.sparse != nullptr)),
        memory_(stream_),
        transfer_(shape_, model.sparse.get(), capacity_, device_, memory_, stream_),
        histories_(options.trace, memory_, stream_),
        staged_(model, function, plan_, pitch_, memory_, stream_),
        grouper_(shape_, static_cast<std::size_t>(capacity_)) {
    function.prepare();
    const auto count = static_cast<std::size_t>(pitch_);
    const auto n = static_cast<std::size_t>(shape_.n);
    chunk_ = {.inputs = {},
              .rules = plan_.rules,
              .records = memory_.take_zeroed<kernels::Record>(count),
              .attempts = memory_.take_zeroed<kernels::Attempt>(count),
              .best = memory_.take<Real>(n * count),
              .points = memory_.take<Real>(n * count),
              .flags = memory_.take<int>(count),
              .counts = memory_.take<StatusCounts>(1),
              .functor = memory_.upload(function.functor_bytes()),
              .checker_scratch = memory_.take<double>(checker_values(shape_) * count),
              .dual_scratch = memory_.take<Real>(dual_values(shape_, function) * count),
              .functor_scratch =
                  memory_.take<std::byte>(sizeof(double) * function.scratch_size() * count),
              .scratch_width = sizeof(double),
              .pitch = pitch_,
              .first_attempt = true};
    members_ = memory_.take<int>(count);
    // The fused kernel has no registers to spare for a history.
    if (engine_ == Engine::gpu_fused && options.trace.problems.empty()) prepare_fusion();
  }

  ~GpuBackend() override { this->stay_on_device(); }

  Report solve(const host::Call<Real>& call) override {
    const DeviceScope scope(device_);
    const kernels::Inputs<Real>& batch = call.inputs;
    check_bounds(call);
    const kernels::Tracer tracer = histories_.restart();
    Report report;
    grouper_.for_each_window(call.layout, batch.count, [&](const host::Window& window) {
      host::stop_if(plan_.cancel);
      const kernels::Inputs<Real> part = transfer_.bring(batch, window);
      const kernels::Place* const places = transfer_.bring_places(window);
      grouper_.for_each_class(call.layout, window, [&](const host::SizeClass& size) {
        begin_chunk(size.of(part, places));
        chunk_.inputs.tracer = tracer;
        solve_chunk(report);
      });
      transfer_.send_back_solutions(batch, window);
    });
    histories_.send_back(batch.tracer);
    return report;
  }

  void enqueue(const host::Call<Real>& call) override {
    const DeviceScope scope(device_);
    const Fusion fusion =
        plan_fusion(shape_, plan_.rungs_for(shape_), sizeof(Real), shared_memory_limit_);
    if (fusion.rungs == 0)
      throw std::invalid_argument(
          "enqueue needs the fused kernel: the engine automatic or gpu_fused, the method auto or "
          "newton, no trace, and a dense model that fits in shared memory");
    grouper_.for_each_window({}, call.inputs.count, [&](const host::Window& window) {
      const auto from_start = [&](std::span<const int> numbers) {
        return numbers.empty() ? nullptr : numbers.data() + window.start.problem;
      };
      begin_chunk(transfer_.bring(call.inputs, window), from_start(call.layout.sizes),
                  from_start(call.layout.contacts));
      run_fused(fusion.plan);
      function_.review(chunk_, everyone(), Review::last, stream_);
    });
  }

  Engine engine() const override { return engine_; }
  InstructionSet instruction_set() const override { return InstructionSet::cuda; }

 private:
  int choose_capacity(std::size_t wanted) const {
    const std::size_t each =
        Transfer<Real>::bytes_per_problem(shape_) +
        StagedEngine<Real>::bytes_per_slot(shape_, plan_) +
        (2 * static_cast<std::size_t>(shape_.n) + dual_values(shape_, function_)) * sizeof(Real) +
        (checker_values(shape_) + function_.scratch_size()) * sizeof(double) + 64;
    return fitting_problems(each, shape_.n, wanted);
  }

  // A few large problems are not padded, unless SpMM insists.
  int choose_pitch(bool sparse) const {
    if (capacity_ < kAlignment && !sparse) return capacity_;
    return (capacity_ + kAlignment - 1) / kAlignment * kAlignment;
  }

  // The setting belongs to the kernel, which other solvers share, so it is always the most.
  void prepare_fusion() {
    SLACKNESS_CHECK(cudaDeviceGetAttribute, &shared_memory_limit_,
                    cudaDevAttrMaxSharedMemoryPerBlockOptin, device_);
    function_.allow_shared_memory(shared_memory_limit_);
    plan_.crowded.clear();  // many steps in one launch cost less than a few staged ones
  }

  void check_bounds(const host::Call<Real>& call) const {
    const kernels::Inputs<Real>& batch = call.inputs;
    if (plan_.bounds_refusal.empty()) return;
    const detail::Residence bounds =
        std::max(this->residence_of(batch.lower.data), this->residence_of(batch.upper.data));
    if (bounds == detail::Residence::device)
      throw std::invalid_argument("bounds in device memory cannot be inspected, and " +
                                  plan_.bounds_refusal);
    if (bounds != detail::Residence::host) this->wait_for_stream();
    host::require_lower_bounds_only(call, plan_.bounds_refusal);
  }

  void begin_chunk(const kernels::Inputs<Real>& inputs, const int* sizes = nullptr,
                   const int* contacts = nullptr) {
    chunk_.inputs = inputs;
    chunk_.sizes = sizes;
    chunk_.contacts = contacts;
    chunk_.first_attempt = true;
    chunk_.checked = false;
    counts_ = {};
    SLACKNESS_CHECK(cudaMemsetAsync, chunk_.counts, 0, sizeof(StatusCounts), stream_);
    clear_cold_starts(chunk_.inputs, stream_);
  }

  void solve_chunk(Report& report) {
    Ladder ladder{*this, plan_.rungs_for(chunk_.inputs)};
    kernels::climb_ladder(ladder, plan_.rules.tolerance);
    for (int status = 0; status < kStatusCount; ++status)
      report.add({.status = static_cast<Status>(status),
                  .residual = std::bit_cast<double>(counts_.worst_residual)},
                 static_cast<std::size_t>(counts_.statuses[status]));
  }

  // The engine of climb_ladder. The fused kernel takes the first rungs in one launch, which counts
  // here as the first attempt of the first rung.
  struct Ladder {
    GpuBackend& gpu;
    std::span<const host::Rung> rungs;
    Fusion fusion = plan_fusion(gpu.chunk_.inputs, rungs, sizeof(Real), gpu.shared_memory_limit_);
    List selected = gpu.everyone();
    StatusCounts seen{};  // when problems were last selected

    template <class Visit>
    void for_each_rung(Visit& visit) const {
      for (std::size_t rung = 0; rung < rungs.size(); rung = std::max(rung + 1, fusion.rungs))
        if (!visit(rungs[rung])) return;
    }

    void run(const host::Rung& rung, const kernels::Run& run) {
      if (fusion.rungs > 0 && gpu.chunk_.first_attempt)
        gpu.run_fused(fusion.plan);
      else
        gpu.staged_.run(gpu.chunk_, {selected, &rung.method, run.input_check, run.stopping_test,
                                     run.iterations});
    }

    void review(bool may_repeat) {
      gpu.review(selected, may_repeat ? Review::may_repeat : Review::must_climb);
    }

    bool select(kernels::Decision decision) {
      const bool climb = decision == kernels::Decision::climb;
      const auto count = climb ? &StatusCounts::climbing : &StatusCounts::repeating;
      if (std::exchange(seen.*count, gpu.counts_.*count) == gpu.counts_.*count) return false;
      selected = gpu.problems_with(climb ? kClimbing : kRepeating);
      return true;
    }

    void conclude() { gpu.review(selected, Review::conclude); }
  };

  // No kernel waits for the host, and each skips the problems that an earlier one has finished.
  void run_fused(FusedPlan fused) {
    const kernels::Shape& shape = chunk_.inputs;
    const bool in_lanes = shape.affine && shape.n <= kMostRowsInLanes;
    fused.after_pivoting = in_lanes && shape.contacts() == 0 &&
                           plan_.routing == host::Routing::any && plan_.rules.max_iterations > 0;
    if (fused.after_pivoting) pivot_rows(chunk_, stream_);
    function_.run_fused(chunk_, fused, stream_);
    if (in_lanes) check_rows(chunk_, stream_);
    chunk_.checked = in_lanes;
  }

  void review(List problems, Review kind) {
    function_.review(chunk_, problems, kind, stream_);
    chunk_.first_attempt = chunk_.checked = false;
    SLACKNESS_CHECK(cudaMemcpyAsync, &counts_, chunk_.counts, sizeof(StatusCounts),
                    cudaMemcpyDeviceToHost, stream_);
    SLACKNESS_CHECK(cudaStreamSynchronize, stream_);
  }

  List everyone() const { return {nullptr, static_cast<int>(chunk_.inputs.count)}; }
  List problems_with(int flag) const {
    return staged_.pick(everyone(), chunk_.flags, flag, members_);
  }

  const Engine engine_;
  const DeviceFunction<Real>& function_;
  const kernels::Shape shape_;
  host::Plan plan_;
  const int capacity_;
  const int pitch_;
  DeviceMemory memory_;
  Transfer<Real> transfer_;
  DeviceHistories histories_;
  StagedEngine<Real> staged_;
  host::SizeGrouper grouper_;
  int shared_memory_limit_ = 0;  // 0: nothing is fused
  Chunk<Real> chunk_{};
  StatusCounts counts_{};
  int* members_ = nullptr;
};

}  // namespace

template <class Real>
std::unique_ptr<detail::Backend<Real>> DeviceFunction<Real>::make_backend(
    const detail::ModelData<Real>& model, const host::Plan& plan, const Options& options) const {
  return set_up<detail::Backend<Real>, UnusableBackend<Real>>(
      options, [&] { return std::make_unique<GpuBackend<Real>>(model, *this, plan, options); });
}

template <class Real>
std::unique_ptr<detail::DerivativeBackend<Real>> DeviceFunction<Real>::make_differentiator(
    const detail::ModelData<Real>& model, const Options& options) const {
  return set_up<detail::DerivativeBackend<Real>, UnusableDifferentiator<Real>>(
      options, [&] { return std::make_unique<GpuDifferentiator<Real>>(model, *this, options); });
}

template class DeviceFunction<double>;
template class DeviceFunction<float>;

}  // namespace slackness::gpu
