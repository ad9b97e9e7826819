#include "slackness/differentiator.hpp"

#include <stdexcept>
#include <string>

#include "host/cpu/contact/contact_differentiator.hpp"
#include "host/cpu/cpu_backend.hpp"
#include "host/cpu/instruction_sets.hpp"
#include "host/engine/validate.hpp"

namespace slackness {
namespace {

template <class Real>
Batch<Real> in_layout_of(const Batch<Real>& solved, const Derivatives<Real>& arrays) {
  return {arrays.M,         arrays.q,         arrays.mu,         arrays.params,
          arrays.lower,     arrays.upper,     arrays.x,          {},
          solved.sizes,     solved.offsets,   solved.contacts,   {},
          arrays.H,         arrays.J,         arrays.compliance, solved.kinds,
          solved.M_pattern, solved.H_pattern, solved.J_pattern};
}

template <class Real>
using NamedArray = std::pair<const char*, Array<Real> Batch<Real>::*>;

template <class Real>
constexpr NamedArray<Real> kNamedArrays[] = {
    {"x", &Batch<Real>::x},           {"M", &Batch<Real>::M},
    {"q", &Batch<Real>::q},           {"mu", &Batch<Real>::mu},
    {"params", &Batch<Real>::params}, {"lower", &Batch<Real>::lower},
    {"upper", &Batch<Real>::upper},   {"H", &Batch<Real>::H},
    {"J", &Batch<Real>::J},           {"compliance", &Batch<Real>::compliance}};

// Each output must be apart from every other array.
template <class Real>
void validate_outputs(const Batch<Real>& solved, const Batch<Real>& arrays, bool reverse) {
  const std::span<const NamedArray<Real>> all = kNamedArrays<Real>;
  for (const auto& [name, output] : reverse ? all.subspan(1) : all.subspan(0, 1))
    for (const NamedArray<Real>& other : all)
      host::validate_output(
          arrays.*output, name,
          {solved.*other.second, other.second == output ? Array<Real>() : arrays.*other.second});
}

template <class Real>
void check_lengths(const Batch<Real>& solved, const Derivatives<Real>& arrays, std::size_t count) {
  if (arrays.x.size() != solved.x.size())
    throw std::invalid_argument("the derivatives' x has " + std::to_string(arrays.x.size()) +
                                " values, but the solutions have " +
                                std::to_string(solved.x.size()));
  if (!arrays.regularity.empty() && arrays.regularity.size() != count)
    throw std::invalid_argument("regularity has " + std::to_string(arrays.regularity.size()) +
                                " entries, but x holds " + std::to_string(count) + " problems");
}

void refuse_shared_gradient(bool is_shared) {
  if (is_shared)
    throw std::invalid_argument(
        "a gradient has values for each problem, even where the problems share the data; sum "
        "them afterwards");
}

template <class Real>
void refuse_shared_gradients(const kernels::Inputs<Real>& gradients) {
  host::for_each_input(gradients, [](const kernels::Input<Real>& input, auto /*kind*/) {
    refuse_shared_gradient(input.data != nullptr && input.stride == 0);
  });
}

template <class Real>
void refuse_shared_gradients(const host::ContactCall<Real>& gradients) {
  refuse_shared_gradients(gradients.inputs);
  for (const kernels::Input<Real>& input : {gradients.compliance, gradients.mu_by_row})
    refuse_shared_gradient(input.data != nullptr && input.stride == 0);
  for (const host::MatrixBatch<Real>& matrices : {gradients.sparse_m, gradients.h, gradients.j})
    refuse_shared_gradient(matrices.first.values != nullptr && matrices.is_shared());
}

}  // namespace

template <class Real>
Differentiator<Real>::Differentiator(Model<Real> model, const Options& options)
    : model_(std::move(model)), least_norm_(options.least_norm) {
  const detail::ModelData<Real>& data = model_.internals();
  if (data.size > kMaxDenseSize)
    throw std::invalid_argument("derivatives need a dense matrix, so at most " +
                                std::to_string(kMaxDenseSize) + " unknowns");
  const kernels::Tolerance tolerance = host::tolerance_of(std::is_same_v<Real, double>, options);
  tolerance_ = tolerance.absolute;
  relative_tolerance_ = tolerance.relative;
  if (data.is_contact_model) {
    if (least_norm_)
      throw std::invalid_argument("a contact_model has no derivatives of least-norm solutions");
    contacts_ = std::make_unique<detail::ContactDifferentiator<Real>>(
        data, host::choose_vector_code<double>(InstructionSet::automatic).contact_algebra().panels,
        options.threads);
    return;
  }
  detail::choose_backends(
      data, options.engine, cpu_, gpu_,
      [&] { return host::make_cpu_differentiator(data, options.threads); },
      [&] { return data.gpu->make_differentiator(data, options); });
}

template <class Real>
Differentiator<Real>::Differentiator(Differentiator&&) noexcept = default;
template <class Real>
Differentiator<Real>& Differentiator<Real>::operator=(Differentiator&&) noexcept = default;
template <class Real>
Differentiator<Real>::~Differentiator() = default;

template <class Real>
std::size_t Differentiator<Real>::jvp(const Batch<Real>& solved, const Derivatives<Real>& changes) {
  return derive(solved, changes, false);
}

template <class Real>
std::size_t Differentiator<Real>::vjp(const Batch<Real>& solved,
                                      const Derivatives<Real>& gradients) {
  return derive(solved, gradients, true);
}

template <class Real>
std::size_t Differentiator<Real>::derive(const Batch<Real>& solved, const Derivatives<Real>& arrays,
                                         bool reverse) {
  const Batch<Real> other = in_layout_of(solved, arrays);
  kernels::Changes<Real> changes{{},
                                 reverse,
                                 arrays.regularity.empty() ? nullptr : arrays.regularity.data(),
                                 {tolerance_, relative_tolerance_},
                                 least_norm_};
  if (contacts_) {
    const host::ContactCall<Real> call(model_.internals(), solved);
    check_lengths(solved, arrays, call.inputs.count);
    const host::ContactCall<Real> others(model_.internals(), other, true);
    validate_outputs(solved, other, reverse);
    if (reverse && call.inputs.count > 1) refuse_shared_gradients(others);
    for (const auto& [name, array] : std::span(kNamedArrays<Real>).subspan(1))
      if (reverse) std::fill_n(const_cast<Real*>((other.*array).data()), (other.*array).size(), 0);
    return contacts_->derive(call, others, changes);
  }
  const detail::Residence residence =
      gpu_ ? std::max({detail::residence_of(*gpu_, solved), detail::residence_of(*gpu_, other),
                       gpu_->residence_of(arrays.regularity.data())})
           : detail::Residence::host;
  const host::Call<Real> call = host::validate(model_.internals(), solved);
  check_lengths(solved, arrays, call.inputs.count);
  changes.arrays = host::validate(model_.internals(), other, true).inputs;
  validate_outputs(solved, other, reverse);
  if (reverse && call.inputs.count > 1) refuse_shared_gradients(changes.arrays);
  return detail::backend_for(cpu_.get(), gpu_.get(), residence, false).derive(call, changes);
}

template class Differentiator<double>;
template class Differentiator<float>;

}  // namespace slackness
