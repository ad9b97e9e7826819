#include "slackness/differentiator.hpp"

#include <stdexcept>
#include <string>

#include "host/cpu/cpu_backend.hpp"
#include "host/engine/validate.hpp"

namespace slackness {
namespace {

template <class Real>
Batch<Real> in_layout_of(const Batch<Real>& solved, const Derivatives<Real>& arrays) {
  return {arrays.M, arrays.q, arrays.mu,    arrays.params,  arrays.lower,   arrays.upper,
          arrays.x, {},       solved.sizes, solved.offsets, solved.contacts};
}

// Each output must be apart from every other array.
template <class Real>
void validate_outputs(const Batch<Real>& solved, const Batch<Real>& arrays, bool reverse) {
  using Named = std::pair<const char*, Array<Real> Batch<Real>::*>;
  const Named all[] = {{"x", &Batch<Real>::x},           {"M", &Batch<Real>::M},
                       {"q", &Batch<Real>::q},           {"mu", &Batch<Real>::mu},
                       {"params", &Batch<Real>::params}, {"lower", &Batch<Real>::lower},
                       {"upper", &Batch<Real>::upper}};
  for (const auto& [name, output] :
       reverse ? std::span(all).subspan(1) : std::span(all).subspan(0, 1))
    for (const Named& other : all)
      host::validate_output(
          arrays.*output, name,
          {solved.*other.second, other.second == output ? Array<Real>() : arrays.*other.second});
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
  const detail::Residence residence =
      gpu_ ? std::max({detail::residence_of(*gpu_, solved), detail::residence_of(*gpu_, other),
                       gpu_->residence_of(arrays.regularity.data())})
           : detail::Residence::host;
  const host::Call<Real> call = host::validate(model_.internals(), solved);
  const std::size_t count = call.inputs.count;
  if (arrays.x.size() != solved.x.size())
    throw std::invalid_argument("the derivatives' x has " + std::to_string(arrays.x.size()) +
                                " values, but the solutions have " +
                                std::to_string(solved.x.size()));
  if (!arrays.regularity.empty() && arrays.regularity.size() != count)
    throw std::invalid_argument("regularity has " + std::to_string(arrays.regularity.size()) +
                                " entries, but x holds " + std::to_string(count) + " problems");
  const kernels::Changes<Real> changes{
      host::validate(model_.internals(), other, true).inputs,
      reverse,
      arrays.regularity.empty() ? nullptr : arrays.regularity.data(),
      {tolerance_, relative_tolerance_},
      least_norm_};
  validate_outputs(solved, other, reverse);
  host::for_each_input(changes.arrays, [&](const kernels::Input<Real>& input, auto /*kind*/) {
    if (reverse && count > 1 && input.data != nullptr && input.stride == 0)
      throw std::invalid_argument(
          "a gradient has values for each problem, even where the problems share the data; sum "
          "them afterwards");
  });
  return detail::backend_for(cpu_.get(), gpu_.get(), residence, false).derive(call, changes);
}

template class Differentiator<double>;
template class Differentiator<float>;

}  // namespace slackness
