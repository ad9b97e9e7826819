#include "host/engine/contact_call.hpp"

#include <algorithm>

#include "host/engine/input_reader.hpp"
#include "host/engine/validate.hpp"

namespace slackness::host {
namespace {

struct MatrixShape {
  const char* name;
  std::size_t count;  // of problems
  std::size_t rows;   // of each, at most
  std::size_t all_rows;
  int width;
  std::span<const int> offsets;  // empty unless the rows are packed

  [[noreturn]] void refuse(const std::string& cause) const {
    throw std::invalid_argument(name + cause);
  }
};

template <class Real>
MatrixBatch<Real> dense_matrices(const Array<Real>& array, const MatrixShape& shape) {
  using std::to_string;
  const auto width = static_cast<std::size_t>(shape.width);
  const bool shared = shape.offsets.empty() && array.size() == shape.rows * width;
  if (!shared && array.size() != shape.all_rows * width)
    shape.refuse(
        " has " + to_string(array.size()) + " values; it needs " + to_string(width) +
        " for each of " + to_string(shape.all_rows) + " rows" +
        (shape.offsets.empty() ? ", or of " + to_string(shape.rows) + " that all share" : ""));
  if (!array.column_major()) {
    check_orientation(array, shape.name, width, shape.rows * width);
    return {{array.data(), shape.width, shape.width}, shared ? 0 : width};
  }
  // The problems' matrices lie above each other, or side by side.
  check_orientation(array, shape.name, shape.offsets.empty() ? shape.rows : shape.all_rows,
                    shape.all_rows);
  const std::size_t height = array.inner_size();
  return {{array.data(), shape.width, 1, static_cast<std::ptrdiff_t>(height)},
          shared                     ? 0
          : height == shape.all_rows ? 1
                                     : width};
}

// Returns whether all problems share it.
bool check_pattern(const SparsityPattern& pattern, const MatrixShape& shape) {
  using std::to_string;
  const auto divides = [&](auto rows) { return static_cast<int>(rows) % pattern.block == 0; };
  if (pattern.block < 1 || !divides(shape.width) || !std::ranges::all_of(shape.offsets, divides) ||
      (shape.offsets.empty() && !divides(shape.rows)))
    shape.refuse("_pattern has blocks of " + to_string(pattern.block) +
                 ", which do not divide the rows and columns");
  const auto block = static_cast<std::size_t>(pattern.block);
  const std::span<const int> starts = pattern.row_starts;
  const bool shared = shape.offsets.empty() && starts.size() == shape.rows / block + 1;
  if (!shared && starts.size() != shape.all_rows / block + 1)
    shape.refuse("_pattern has " + to_string(starts.size()) + " row starts; it needs " +
                 to_string(shape.all_rows / block + 1) +
                 (shape.offsets.empty()
                      ? ", or " + to_string(shape.rows / block + 1) + " that all share"
                      : ""));
  if (starts.front() != 0 || !std::ranges::is_sorted(starts) ||
      static_cast<std::size_t>(starts.back()) != pattern.columns.size())
    shape.refuse("_pattern's row starts must rise from 0 to " + to_string(pattern.columns.size()) +
                 ", the number of its columns");
  for (const int column : pattern.columns)
    if (column < 0 || column >= shape.width / pattern.block)
      shape.refuse("_pattern has the column " + to_string(column) + ", outside 0 to " +
                   to_string(shape.width / pattern.block - 1));
  return shared;
}

template <class Real>
MatrixBatch<Real> matrices(const Array<Real>& array, const SparsityPattern& pattern,
                           const MatrixShape& shape, bool optional) {
  if (array.size() == 0 && optional) return {};
  if (pattern.row_starts.empty()) return dense_matrices(array, shape);
  const bool shared = check_pattern(pattern, shape);
  const auto block = static_cast<std::size_t>(pattern.block);
  const std::size_t stored = pattern.columns.size() * block * block;
  if (array.size() != stored && !(shared && array.size() == shape.count * stored))
    shape.refuse(" has " + std::to_string(array.size()) + " values, but its pattern has " +
                 std::to_string(stored) + (shared ? " for each problem" : ""));
  return {{array.data(), shape.width, 0, 0, pattern.row_starts.data(), pattern.columns.data(),
           pattern.block},
          0,
          array.size() == stored ? 0 : stored,
          shared};
}

// Null if the rows are in order.
const char* fault_at(const RowKind* kinds, int i) {
  using enum RowKind;
  const auto before = [&](int rows) { return i >= rows ? kinds[i - rows] : bounded; };
  switch (kinds[i]) {
    case bounded:
    case normal:
      return nullptr;
    case sliding:
      return before(1) == normal || (before(1) == sliding && before(2) == normal)
                 ? nullptr
                 : "a sliding row must be one of two at most that follow a normal row";
    case spinning:
      return before(1) == sliding && before(2) == sliding
                 ? nullptr
                 : "a spinning row must follow two sliding rows";
    case rolling:
      return before(1) >= sliding && (before(1) != rolling || before(2) != rolling)
                 ? nullptr
                 : "a rolling row must be one of two at most that follow sliding or spinning";
  }
  return "a kind is 0 (bounded), 1 (normal), 2 (sliding), 3 (spinning) or 4 (rolling)";
}

// The arrays that a friction_model has too.
template <class Real>
Call<Real> validate_common(const detail::ModelData<Real>& model, Batch<Real> batch) {
  if (!batch.M_pattern.row_starts.empty()) batch.M = {};
  if (!batch.kinds.empty()) batch.mu = {};
  return validate(model, batch, true);
}

}  // namespace

template <class Real>
ContactCall<Real>::ContactCall(const detail::ModelData<Real>& model, const Batch<Real>& batch,
                               bool optional)
    : Call<Real>(validate_common(model, batch)), law(model.law) {
  using kernels::Place;
  const Layout& sizes = this->layout;
  const kernels::Inputs<Real>& in = this->inputs;
  const Place each = Layout{}.place_of(1, in), total = sizes.place_of(in.count, in);
  const InputReader<Real> read{each, total, sizes.is_packed(), optional};
  const auto dofs = static_cast<std::size_t>(model.dofs);
  const bool sparse = !batch.M_pattern.row_starts.empty();
  if (dofs > 0 && (batch.M.size() > 0 || sparse))
    throw std::invalid_argument("M was given, but a model with dofs takes H and J");
  if (dofs == 0 && batch.H.size() + batch.J.size() > 0)
    throw std::invalid_argument("H or J was given, but the model has no dofs");
  if (dofs > 0) {
    h = matrices(batch.H, batch.H_pattern, {"H", in.count, dofs, in.count * dofs, model.dofs, {}},
                 optional);
    j = matrices(batch.J, batch.J_pattern,
                 {"J", in.count, each.row, total.row, model.dofs, sizes.offsets}, optional);
  } else if (sparse) {
    sparse_m = matrices(batch.M, batch.M_pattern,
                        {"M", in.count, each.row, total.row, in.n, sizes.offsets}, optional);
  } else {
    read(batch.M, "M", &Place::entry);
  }
  read(batch.q, "q", &Place::row);
  if (batch.compliance.size() > 0) compliance = read(batch.compliance, "compliance", &Place::row);
  if (batch.kinds.empty()) {
    read(batch.mu, "mu", &Place::parameter);
    return;
  }

  if (model.contacts > 0)
    throw std::invalid_argument(
        "kinds say where the contacts are, so the model's number must be 0");
  mu_by_row = read(batch.mu, "mu", &Place::row);
  kinds = InputReader<RowKind>{each, total, sizes.is_packed(), false}(batch.kinds, "kinds",
                                                                      &Place::row);
  for_each(0, in.count, [&](const Place& place) {
    const WorldView<Real> one = view_at(place);
    for (int i = 0; i < one.n; ++i)
      if (const char* const fault = fault_at(one.kinds, i))
        throw std::invalid_argument("kinds, in row " + std::to_string(i) + " of problem " +
                                    std::to_string(place.problem) + ": " + fault);
  });
}

template <class Real>
WorldView<Real> ContactCall<Real>::view_at(const kernels::Place& place) const {
  kernels::Inputs<Real> one = cut(this->inputs, place, 1);
  one.resize(this->layout.shape_of(place.problem, this->inputs), this->layout.is_packed());
  const auto part = [&](const auto& input) {
    return input.stride == 0 ? input.data : input.data + place.row;
  };
  WorldView<Real> world = view_of(one, 0);
  world.law = law;
  if (!sparse_m.first.is_dense()) world.m = sparse_m.of(place.problem, place.row);
  world.m.width = world.n;
  world.h = h.of(place.problem, place.problem * static_cast<std::size_t>(h.first.width));
  world.j = j.of(place.problem, place.row);
  world.compliance = part(compliance);
  world.kinds = part(kinds);
  if (world.kinds != nullptr) world.mu = part(mu_by_row);
  return world;
}

template <class Real>
WorldView<Real> ContactCall<Real>::view(std::size_t problem) const {
  check_problem_number(problem, this->inputs.count);
  return view_at(this->layout.place_of(problem, this->inputs));
}

template struct ContactCall<double>;
template struct ContactCall<float>;

}  // namespace slackness::host
