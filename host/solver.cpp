#include "slackness/solver.hpp"

#include <stdexcept>
#include <type_traits>

#include "host/cpu/cpu_backend.hpp"
#include "host/histories.hpp"
#include "host/plan.hpp"
#include "host/validate.hpp"

namespace slackness {

template <class Real>
Solver<Real>::Solver(Model<Real> model, const Options& options)
    : model_(std::move(model)), histories_(std::make_unique<detail::Histories>(options.trace)) {
  const detail::ModelData<Real>& data = model_.internals();
  const host::Plan plan =
      host::make_plan(host::shape_of(data), std::is_same_v<Real, double>, options);
  if (options.engine == Engine::gpu || options.engine == Engine::gpu_fused) {
    if (!data.gpu)
      throw std::invalid_argument(
          "this model has no GPU code: link slackness::cuda, and make a functor's model in a .cu "
          "file; a callback runs only on the CPU");
    gpu_ = data.gpu->make_backend(data, plan, options);
    last_used_ = gpu_.get();
    return;
  }
  cpu_ = host::make_cpu_backend(data, plan, options);
  last_used_ = cpu_.get();
  if (options.engine != Engine::automatic || !data.gpu) return;
  try {
    gpu_ = data.gpu->make_backend(data, plan, options);
  } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): the CPU takes over
  }
}

template <class Real>
Solver<Real>::Solver(Solver&&) noexcept = default;
template <class Real>
Solver<Real>& Solver<Real>::operator=(Solver&&) noexcept = default;
template <class Real>
Solver<Real>::~Solver() = default;

template <class Real>
Report Solver<Real>::solve(const Batch<Real>& batch) {
  kernels::Inputs<Real> inputs = host::validate(model_.internals(), batch);
  host::validate_output(batch);
  inputs.tracer = histories_->restart();
  const bool on_gpu =
      !cpu_ ||
      (gpu_ && (detail::is_worth_a_gpu(inputs.count, inputs.n) || gpu_->has_device_arrays(inputs)));
  last_used_ = on_gpu ? gpu_.get() : cpu_.get();
  return last_used_->solve(inputs);
}

template <class Real>
std::span<const TraceEntry> Solver<Real>::trace(std::size_t problem) const {
  return histories_->of(problem);
}

template <class Real>
Engine Solver<Real>::engine() const {
  return last_used_->engine();
}

template <class Real>
InstructionSet Solver<Real>::instruction_set() const {
  return last_used_->instruction_set();
}

template class Solver<double>;
template class Solver<float>;

}  // namespace slackness
