// The gpu and gpu-fused engines: they take each part of a batch up the ladder.
#include <algorithm>
#include <bit>
#include <cstddef>

#include "host/gpu/device_histories.hpp"
#include "host/gpu/fused_plan.hpp"
#include "host/gpu/staged_engine.hpp"
#include "host/gpu/transfer.hpp"
#include "slackness/gpu.hpp"

namespace slackness::gpu {
namespace {

int usable_device() {
  const GpuInfo info = gpu_info();
  if (!info.usable()) throw detail::GpuUnavailable(info.problem);
  int device = 0;
  SLACKNESS_CHECK(cudaGetDevice, &device);
  return device;
}

template <class Real>
class GpuBackend final : public detail::Backend<Real> {
 public:
  GpuBackend(const detail::ModelData<Real>& model, const DeviceFunction<Real>& function,
             host::Plan plan, const Options& options)
      : device_(usable_device()),
        stream_(options.stream),
        engine_(options.engine == Engine::gpu ? Engine::gpu : Engine::gpu_fused),
        function_(function),
        shape_(host::shape_of(model)),
        plan_(std::move(plan)),
        capacity_(choose_capacity(options.gpu_capacity)),
        pitch_(choose_pitch(model.sparse != nullptr)),
        memory_(stream_),
        transfer_(shape_, model.sparse.get(), capacity_, device_, memory_, stream_),
        histories_(options.trace, memory_, stream_),
        staged_(model, function, plan_, pitch_, memory_, stream_) {
    const auto count = static_cast<std::size_t>(pitch_);
    const auto n = static_cast<std::size_t>(shape_.n);
    chunk_ = {.inputs = {},
              .rules = plan_.rules,
              .ledgers = memory_.take_zeroed<kernels::Ledger>(count),
              .attempts = memory_.take_zeroed<kernels::Attempt>(count),
              .best = memory_.take<Real>(n * count),
              .points = memory_.take<Real>(n * count),
              .flags = memory_.take<int>(count),
              .tally = memory_.take<Tally>(1),
              .functor = memory_.upload(function.functor_bytes()),
              .examiner_scratch = memory_.take<double>(examiner_values() * count),
              .dual_scratch = memory_.take<Real>(dual_values() * count),
              .pitch = pitch_,
              .first_attempt = true,
              .first = 0};
    members_ = memory_.take<int>(count);
    // The fused kernel has no registers to spare for a history.
    if (engine_ == Engine::gpu_fused && options.trace.problems.empty()) prepare_fusion();
  }

  Report solve(const kernels::Inputs<Real>& batch) override {
    const DeviceScope scope(device_);
    check_bounds(batch);
    const kernels::Tracer tracer = histories_.restart();
    Report report;
    for (std::size_t first = 0; first < batch.count; first += chunk_.inputs.count) {
      chunk_.inputs = transfer_.bring(
          batch, first, std::min(batch.count - first, static_cast<std::size_t>(capacity_)));
      chunk_.inputs.tracer = tracer;
      chunk_.first = first;
      solve_chunk(report);
      transfer_.send_back(chunk_.inputs, batch, first);
    }
    histories_.send_back(batch.tracer);
    return report;
  }

  Engine engine() const override { return engine_; }
  InstructionSet instruction_set() const override { return InstructionSet::cuda; }
  bool has_device_arrays(const kernels::Inputs<Real>& batch) const override {
    return transfer_.has_device_arrays(batch);
  }

 private:
  // Slots come in multiples of this, which aligns every row of an interleaved array to 256 bytes.
  static constexpr int kAlignment = 64;
  // The vendor's batched routines and SpMM are kept under 65,536 items.
  static constexpr std::size_t kLargestCapacity = 65536 - kAlignment;

  std::size_t examiner_values() const {
    return static_cast<std::size_t>(kernels::kExaminerVectors * shape_.n + shape_.parameter_count);
  }

  std::size_t dual_values() const {
    const auto duals = static_cast<std::size_t>(2 * shape_.n + shape_.parameter_count);
    return function_.uses_dual_numbers() ? 2 * duals * kDualThreads : 0;
  }

  int choose_capacity(std::size_t wanted) const {
    std::size_t free = 0;
    std::size_t total = 0;
    SLACKNESS_CHECK(cudaMemGetInfo, &free, &total);
    const std::size_t each =
        Transfer<Real>::bytes_per_problem(shape_) +
        StagedEngine<Real>::bytes_per_slot(shape_, plan_) +
        (2 * static_cast<std::size_t>(shape_.n) + dual_values()) * sizeof(Real) +
        examiner_values() * sizeof(double) + 64;
    // Kernels number their threads, up to one per row of each problem, in 32 bits.
    const std::size_t numbered = (std::size_t{1} << 31U) / static_cast<std::size_t>(shape_.n);
    std::size_t fitting = (wanted == 0 ? free / 4 : free / 4 * 3) / each;
    if (fitting > kAlignment) fitting -= fitting % kAlignment;
    return static_cast<int>(std::min({std::max<std::size_t>(fitting, 1), numbered, kLargestCapacity,
                                      wanted == 0 ? kLargestCapacity : wanted}));
  }

  // A few large problems are not padded, unless SpMM insists.
  int choose_pitch(bool sparse) const {
    if (capacity_ < kAlignment && !sparse) return capacity_;
    return (capacity_ + kAlignment - 1) / kAlignment * kAlignment;
  }

  void prepare_fusion() {
    int limit = 0;
    SLACKNESS_CHECK(cudaDeviceGetAttribute, &limit, cudaDevAttrMaxSharedMemoryPerBlockOptin,
                    device_);
    fusion_ = plan_fusion(shape_, plan_.ladder, sizeof(Real), limit);
    // The setting belongs to the kernel, which other solvers share, so it is always the most.
    if (fusion_.rungs > 0) function_.allow_shared_memory(limit);
  }

  void check_bounds(const kernels::Inputs<Real>& batch) const {
    if (plan_.bounds_refusal.empty()) return;
    if (is_on_device(batch.lower.data, device_) || is_on_device(batch.upper.data, device_))
      throw std::invalid_argument("bounds in device memory cannot be inspected, and " +
                                  plan_.bounds_refusal);
    host::require_lower_bounds_only(batch, plan_.bounds_refusal);
  }

  void solve_chunk(Report& report) {
    chunk_.first_attempt = true;
    tally_ = {};
    SLACKNESS_CHECK(cudaMemsetAsync, chunk_.tally, 0, sizeof(Tally), stream_);
    List problems = everyone();
    for (std::size_t rung = 0; rung < plan_.ladder.size() && problems.count > 0;) {
      const bool fused = rung < fusion_.rungs;
      problems = run_rung(plan_.ladder[rung], problems, fused);
      rung += fused ? fusion_.rungs : 1;
    }
    if (problems.count > 0) review(problems, Review::conclude);
    for (int status = 0; status < kStatusCount; ++status)
      report.add({.status = static_cast<Status>(status),
                  .residual = std::bit_cast<double>(tally_.worst_residual)},
                 static_cast<std::size_t>(tally_.statuses[status]));
  }

  // Returns the problems that have to climb.
  List run_rung(const host::Rung& rung, List problems, bool fused) {
    StagedPass pass{problems,
                    &rung.method,
                    {rung.origin, plan_.rules.tolerance},
                    rung.monitor,
                    rung.iterations};
    const int climbed_before = tally_.climbing;
    for (int repeat = 0; pass.problems.count > 0; ++repeat) {
      if (fused && repeat == 0)
        function_.run_fused(chunk_, fusion_.plan, stream_);
      else
        staged_.run(chunk_, pass);
      const int repeated_before = tally_.repeating;
      review(pass.problems, repeat < host::kRepeats ? Review::may_repeat : Review::must_climb);
      pass.problems = tally_.repeating > repeated_before ? problems_with(kRepeating) : List{};
      host::prepare_repeat(pass.admission, pass.monitor);
    }
    return tally_.climbing > climbed_before ? problems_with(kClimbing) : List{};
  }

  void review(List problems, Review kind) {
    function_.review(chunk_, problems, kind, stream_);
    chunk_.first_attempt = false;
    SLACKNESS_CHECK(cudaMemcpyAsync, &tally_, chunk_.tally, sizeof(Tally), cudaMemcpyDeviceToHost,
                    stream_);
    SLACKNESS_CHECK(cudaStreamSynchronize, stream_);
  }

  List everyone() const { return {nullptr, static_cast<int>(chunk_.inputs.count)}; }
  List problems_with(int flag) const {
    return staged_.pick(everyone(), chunk_.flags, flag, members_);
  }

  const int device_;
  cudaStream_t stream_;
  const Engine engine_;
  const DeviceFunction<Real>& function_;
  const kernels::Shape shape_;
  const host::Plan plan_;
  const int capacity_;
  const int pitch_;
  DeviceMemory memory_;
  Transfer<Real> transfer_;
  DeviceHistories histories_;
  StagedEngine<Real> staged_;
  Fusion fusion_;
  Chunk<Real> chunk_{};
  Tally tally_{};
  int* members_ = nullptr;
};

}  // namespace

template <class Real>
std::unique_ptr<detail::Backend<Real>> DeviceFunction<Real>::make_backend(
    const detail::ModelData<Real>& model, const host::Plan& plan, const Options& options) const {
  return std::make_unique<GpuBackend<Real>>(model, *this, plan, options);
}

template class DeviceFunction<double>;
template class DeviceFunction<float>;

}  // namespace slackness::gpu
