#include "slackness/solver.hpp"

#include <stdexcept>
#include <type_traits>

#include "host/cpu/contact/contact_solver.hpp"
#include "host/cpu/cpu_backend.hpp"
#include "host/cpu/sparse/sparse_backend.hpp"
#include "host/cpu/thread_team.hpp"
#include "host/engine/histories.hpp"
#include "host/engine/validate.hpp"
#include "host/plan/plan.hpp"

namespace slackness {
namespace {

template <class Real>
void validate_x(const Batch<Real>& batch) {
  host::validate_output(batch.x, "x",
                        {batch.M, batch.q, batch.mu, batch.params, batch.lower, batch.upper});
}

}  // namespace

template <class Real>
Solver<Real>::Solver(Model<Real> model, const Options& options)
    : model_(std::move(model)),
      threads_(host::team_size(options.threads)),
      histories_(std::make_unique<detail::Histories>(options.trace)) {
  const detail::ModelData<Real>& data = model_.internals();
  const bool sparse = data.is_sparse() && host::allows_sparse_backend(options);
  kernels::Shape shape = host::shape_of(data);
  // Past this size only the sparse ladder runs, and it needs no more of the plan than its rules.
  if (sparse) shape.n = std::min(shape.n, kMaxDenseSize);
  host::Plan plan = host::make_plan(shape, std::is_same_v<Real, double>, options);
  if (sparse && data.size > kMaxDenseSize) {
    cpu_ = host::make_sparse_backend(data, plan, options);
    last_used_ = cpu_.get();
    return;
  }
  if (data.is_contact_model) {
    contacts_ = std::make_unique<detail::ContactSolver<Real>>(data, plan, options);
    // The M that it forms is rounded, and its answers must hold for H and J.
    constexpr double kShare = 0.75;
    plan.rules.tolerance = {kShare * plan.rules.tolerance.absolute,
                            kShare * plan.rules.tolerance.relative};
  }
  detail::choose_backends(
      data, options.engine, cpu_, gpu_,
      [&] {
        return (sparse ? host::make_sparse_backend<Real> : host::make_cpu_backend<Real>)(data, plan,
                                                                                         options);
      },
      [&] { return data.gpu->make_backend(data, plan, options); });
  last_used_ = cpu_ ? cpu_.get() : gpu_.get();
}

template <class Real>
Solver<Real>::Solver(Solver&&) noexcept = default;
template <class Real>
Solver<Real>& Solver<Real>::operator=(Solver&&) noexcept = default;
template <class Real>
Solver<Real>::~Solver() = default;

template <class Real>
Report Solver<Real>::solve(const Batch<Real>& batch) {
  const auto arrays = gpu_ ? detail::residence_of(*gpu_, batch) : detail::Residence::host;
  if (contacts_) {
    if (gpu_) detail::require_on_host(*gpu_, batch);
    host::ContactCall<Real> call(model_.internals(), batch);
    validate_x(batch);
    host::validate_output(batch.x, "x", {batch.H, batch.J, batch.compliance});
    call.inputs.tracer = histories_->restart();
    return contacts_->solve(call, *last_used_);
  }
  host::Call<Real> call = host::validate_shapes(model_.internals(), batch);
  validate_x(batch);
  call.inputs.tracer = histories_->restart();
  last_used_ = &detail::backend_for(
      cpu_.get(), gpu_.get(), arrays,
      gpu_ && detail::is_worth_a_gpu(call.inputs.count, call.inputs, threads_));
  if (last_used_->needs_dense_m()) host::add_dense_m(model_.internals(), call.inputs);
  return last_used_->solve(call);
}

template <class Real>
void Solver<Real>::enqueue(const Batch<Real>& batch) {
  if (contacts_)
    throw std::invalid_argument("enqueue takes no contact_model, whose arrays are on the host");
  const host::Call<Real> call = host::validate_unread(model_.internals(), batch);
  validate_x(batch);
  detail::Backend<Real>& backend = gpu_ ? *gpu_ : *cpu_;
  const auto require_on_device = [&](const void* array) {
    if (gpu_ && array != nullptr && gpu_->residence_of(array) < detail::Residence::managed)
      throw std::invalid_argument("enqueue needs every array in device or managed memory");
  };
  for (const void* const array : detail::arrays_of(batch)) require_on_device(array);
  for (const std::span<const int> numbers : {batch.sizes, batch.contacts})
    if (!numbers.empty()) require_on_device(numbers.data());
  backend.enqueue(call);
  last_used_ = &backend;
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
