#include "slackness/solver.hpp"

#include <stdexcept>
#include <type_traits>

#include "host/cpu/cpu_backend.hpp"
#include "host/plan.hpp"
#include "host/validate.hpp"

namespace slackness {

template <class Real>
Solver<Real>::Solver(Model<Real> model, const Options& options)
    : model_(std::move(model)),
      backend_(host::make_cpu_backend(model_.internals(),
                                      host::make_plan(host::shape_of(model_.internals()),
                                                      std::is_same_v<Real, double>, options),
                                      options)) {}

template <class Real>
Solver<Real>::Solver(Solver&&) noexcept = default;
template <class Real>
Solver<Real>& Solver<Real>::operator=(Solver&&) noexcept = default;
template <class Real>
Solver<Real>::~Solver() = default;

template <class Real>
Report Solver<Real>::solve(const Batch<Real>& batch) {
  const kernels::Inputs<Real> inputs = host::validate(model_.internals(), batch);
  host::validate_output(batch);
  return backend_->solve(inputs);
}

template <class Real>
Engine Solver<Real>::engine() const {
  return backend_->engine();
}

template <class Real>
InstructionSet Solver<Real>::instruction_set() const {
  return backend_->instruction_set();
}

template class Solver<double>;
template class Solver<float>;

}  // namespace slackness
