#include "host/engine/validate.hpp"

#include <functional>
#include <stdexcept>
#include <string>

#include "host/engine/input_reader.hpp"

namespace slackness::host {
namespace {

using std::to_string;

void check_length(std::size_t length, const char* name, std::size_t count) {
  if (length != 0 && length != count)
    throw std::invalid_argument(name + (" has " + to_string(length)) + " entries, but x holds " +
                                to_string(count) + " problems");
}

void check_may_differ(const Layout& layout, bool is_dense) {
  if (layout.is_mixed() && !is_dense)
    throw std::invalid_argument("sizes can differ only with affine_model or friction_model");
}

template <class Real>
std::size_t count_problems(const Batch<Real>& batch, std::size_t n) {
  if (!batch.x.given())
    throw std::invalid_argument("x is missing; it holds a start, such as 0, for each problem");
  if (batch.offsets.empty()) {
    if (batch.x.size() % n != 0)
      throw std::invalid_argument("x has " + to_string(batch.x.size()) +
                                  " values, which is not a multiple of the model's size " +
                                  to_string(n));
    check_orientation(batch.x, "x", n, n);
    return batch.x.size() / n;
  }
  if (!batch.sizes.empty())
    throw std::invalid_argument(
        "give sizes for padded arrays or offsets for packed ones, not both");
  if (batch.offsets.front() != 0 || !std::ranges::is_sorted(batch.offsets) ||
      static_cast<std::size_t>(batch.offsets.back()) != batch.x.size())
    throw std::invalid_argument("offsets must rise from 0 to " + to_string(batch.x.size()) +
                                ", the length of x");
  return batch.offsets.size() - 1;
}

}  // namespace

void check_sizes(const Layout& layout, const kernels::Shape& model, std::size_t count,
                 std::size_t first) {
  check_length(layout.sizes.size(), "sizes", count);
  check_length(layout.contacts.size(), "contacts", count);
  for (std::size_t problem = 0; problem < count; ++problem) {
    const kernels::Shape shape = layout.shape_of(problem, model);
    if (shape.n < 0 || shape.n > model.n)
      throw std::invalid_argument("problem " + to_string(first + problem) + " has the size " +
                                  to_string(shape.n) + ", but the model's capacity is 0 to " +
                                  to_string(model.n));
    const int most = std::min(model.contacts(), shape.n / 3);
    if (shape.contacts() < 0 || shape.contacts() > most)
      throw std::invalid_argument(
          "problem " + to_string(first + problem) + " has " + to_string(shape.contacts()) +
          " contacts, but its size and the model allow 0 to " + to_string(most));
  }
}

void check_problem_number(std::size_t problem, std::size_t count) {
  if (problem >= count)
    throw std::invalid_argument("there is no problem " + to_string(problem) + "; x holds " +
                                to_string(count));
}

template <class Real>
Call<Real> validate_shapes(const detail::ModelData<Real>& model, const Batch<Real>& batch,
                           bool optional) {
  using kernels::Place;
  const kernels::Shape shape = shape_of(model);
  const Layout layout{batch.sizes, batch.offsets, batch.contacts};
  const auto n = static_cast<std::size_t>(model.size);
  if (!model.is_contact_model && (batch.H.size() + batch.J.size() + batch.compliance.size() +
                                  batch.kinds.size() + batch.M_pattern.row_starts.size()) > 0)
    throw std::invalid_argument("H, J, compliance, kinds and patterns need a contact_model");
  const std::size_t count = count_problems(batch, n);
  check_may_differ(layout, model.is_dense());
  if (layout.is_mixed()) check_sizes(layout, shape, count);
  check_length(batch.outcomes.size(), "outcomes", count);
  check_length(batch.cold.size(), "cold", count);

  kernels::Inputs<Real> inputs;
  static_cast<kernels::Shape&>(inputs) = shape;
  inputs.count = count;
  inputs.pitch = shape.n;
  inputs.parameter_pitch = shape.parameter_count;
  const InputReader<Real> read{Layout{}.place_of(1, shape), layout.place_of(count, shape),
                               layout.is_packed(), optional};
  inputs.m = read(batch.M, "M", &Place::entry, !model.sparse);
  if (!read.packed) check_orientation(batch.M, "M", read.each.entry / n, read.each.entry);
  inputs.column_major = batch.M.column_major() && !model.tridiagonal;
  inputs.q = read(batch.q, "q", &Place::row, shape.affine);
  const auto mu = read(batch.mu, "mu", &Place::parameter, shape.affine);
  const auto params = read(batch.params, "params", &Place::parameter, !shape.affine);
  inputs.params = shape.affine ? mu : params;
  if (batch.lower.size() > 0) inputs.lower = read(batch.lower, "lower", &Place::row);
  if (batch.upper.size() > 0) inputs.upper = read(batch.upper, "upper", &Place::row);
  inputs.x = const_cast<Real*>(batch.x.data());  // validate_output guards every write
  if (!batch.outcomes.empty()) inputs.outcomes = batch.outcomes.data();
  if (!batch.cold.empty()) inputs.cold = batch.cold.data();
  return {inputs, layout};
}

template <class Real>
Call<Real> validate(const detail::ModelData<Real>& model, const Batch<Real>& batch, bool optional) {
  Call<Real> call = validate_shapes(model, batch, optional);
  if (!optional) add_dense_m(model, call.inputs);
  return call;
}

template <class Real>
Call<Real> validate_unread(const detail::ModelData<Real>& model, const Batch<Real>& batch) {
  if (!batch.offsets.empty())
    throw std::invalid_argument("enqueue takes padded arrays with sizes, and no offsets");
  Batch<Real> uniform = batch;
  uniform.sizes = uniform.contacts = {};
  Call<Real> call = validate(model, uniform);
  call.layout = {batch.sizes, {}, batch.contacts};
  check_may_differ(call.layout, model.is_dense());
  check_length(batch.sizes.size(), "sizes", call.inputs.count);
  check_length(batch.contacts.size(), "contacts", call.inputs.count);
  if (batch.outcomes.size() != call.inputs.count)
    throw std::invalid_argument("enqueue needs outcomes, since it cannot return a report");
  return call;
}

template <class Real>
kernels::Inputs<Real> one_problem(const detail::ModelData<Real>& model, const Batch<Real>& batch,
                                  std::size_t problem) {
  const auto [inputs, layout] = validate_shapes(model, batch);
  check_problem_number(problem, inputs.count);
  kernels::Inputs<Real> one = cut(inputs, layout.place_of(problem, inputs), 1);
  one.resize(layout.shape_of(problem, inputs), layout.is_packed());
  return one;
}

template <class Real>
void validate_output(const Array<Real>& output, const char* name,
                     std::initializer_list<Array<Real>> others) {
  if (output.size() == 0) return;
  if (!output.writable())
    throw std::invalid_argument(std::string(name) + " is const, but it has to receive the result");
  const std::less<const Real*> before;
  for (const Array<Real>& other : others)
    if (other.size() > 0 && before(other.data(), output.data() + output.size()) &&
        before(output.data(), other.data() + other.size()))
      throw std::invalid_argument(std::string(name) +
                                  " overlaps an input, which it would overwrite");
}

template <class Real>
void require_lower_bounds_only(const Call<Real>& call, const std::string& refusal) {
  const kernels::Inputs<Real>& all = call.inputs;
  if (refusal.empty() || (all.lower.data == nullptr && all.upper.data == nullptr)) return;
  for (kernels::Place place; place.problem < all.count;) {
    const kernels::Inputs<Real> one = cut(all, place, 1);
    const kernels::Shape shape = call.layout.shape_of(place.problem, all);
    for (int i = 0; i < shape.n; ++i)
      if (one.lower_of(0, i) == -kernels::kInfinity<Real> ||
          one.upper_of(0, i) < kernels::kInfinity<Real>)
        throw std::invalid_argument(refusal);
    Layout::advance(place, call.layout.is_packed() ? shape : all);
  }
}

#define SLACKNESS_INSTANTIATE(Real)                                                              \
  template Call<Real> validate(const detail::ModelData<Real>&, const Batch<Real>&, bool);        \
  template Call<Real> validate_shapes(const detail::ModelData<Real>&, const Batch<Real>&, bool); \
  template Call<Real> validate_unread(const detail::ModelData<Real>&, const Batch<Real>&);       \
  template kernels::Inputs<Real> one_problem(const detail::ModelData<Real>&, const Batch<Real>&, \
                                             std::size_t);                                       \
  template void validate_output(const Array<Real>&, const char*,                                 \
                                std::initializer_list<Array<Real>>);                             \
  template void require_lower_bounds_only(const Call<Real>&, const std::string&);
SLACKNESS_INSTANTIATE(double)
SLACKNESS_INSTANTIATE(float)
#undef SLACKNESS_INSTANTIATE

}  // namespace slackness::host
