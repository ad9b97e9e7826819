#include "host/cli/job.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>

namespace slackness::cli {
namespace {

using io::Dataset;
using io::describe;
using io::Shape;
using io::Table;

// Which arrays a model reads, beside bounds and starts.
struct Needs {
  bool affine_part = true;
  bool tridiagonal = false;
  std::size_t parameter_rows = 0;
  std::size_t contacts = 0;

  explicit Needs(const models::BuiltIn* model) {
    if (model == nullptr) return;
    affine_part = !model->m.empty();
    tridiagonal = models::is_tridiagonal(model->functor);
    parameter_rows = model->params.size() / std::max<std::size_t>(model->count, 1) /
                     static_cast<std::size_t>(model->size());
  }

  std::vector<std::string> data() const {
    std::vector<std::string> names;
    if (affine_part) names = {"M", "q"};
    if (parameter_rows > 0) names.emplace_back("params");
    return names;
  }

  // The shape for one problem.
  Shape shape_of(const std::string& name, std::size_t n) const {
    if (name == "M") return {n, tridiagonal ? 3 : n};
    if (name == "mu") return {contacts};
    if (name == "sizes" || name == "contacts") return {};
    if (name == "params" && parameter_rows > 1) return {parameter_rows, n};
    return {n};
  }
};

void refuse_unused(const Dataset& arrays, const Needs& needs, const models::BuiltIn* model) {
  const std::vector<std::string> used = needs.data();
  for (const std::string name : {"M", "q", "params"}) {
    if (!arrays.contains(name) || std::ranges::count(used, name) > 0) continue;
    throw std::invalid_argument("the input has " + name +
                                (model != nullptr
                                     ? ", which model " + model->name + " does not use"
                                     : ", which needs a model; name one with --model"));
  }
}

std::size_t find_size(const Dataset& arrays, const models::BuiltIn* model) {
  if (model == nullptr || model->any_size) {
    for (const char* name : {"M", "q", "params", "x0"}) {
      if (!arrays.contains(name)) continue;
      const Shape& shape = arrays.at(name).shape;
      if (shape.empty() && std::string_view(name) == "x0") continue;  // one number fits any size
      if (!shape.empty() && shape.back() >= 1 && shape.back() <= kMaxDenseSize) return shape.back();
      throw std::invalid_argument(name + (" has the shape " + describe(shape)) +
                                  ", but a problem has 1 to " + std::to_string(kMaxDenseSize) +
                                  " unknowns");
    }
  }
  return model == nullptr ? 0 : static_cast<std::size_t>(model->size());
}

// The contacts are the last axis of mu, or all that fit if it is one number.
std::size_t find_contacts(const Dataset& arrays, const models::BuiltIn* model, std::size_t n) {
  for (const std::string name : {"mu", "sizes", "contacts"})
    if (model != nullptr && arrays.contains(name))
      throw std::invalid_argument("the input has " + name + ", which needs M and q and no --model");
  if (!arrays.contains("mu")) {
    if (arrays.contains("contacts"))
      throw std::invalid_argument("the input has contacts, but no mu");
    return 0;
  }
  const Shape& shape = arrays.at("mu").shape;
  const std::size_t contacts = shape.empty() ? n / 3 : shape.back();
  if (contacts > n / 3 || (shape.empty() && n % 3 != 0))
    throw std::invalid_argument("mu has the shape " + describe(shape) +
                                "; it must be (batch, contacts) or (contacts,), and " +
                                std::to_string(n) + " unknowns hold up to " +
                                std::to_string(n / 3) + " contacts");
  return contacts;
}

std::vector<int> whole_numbers(const Dataset& arrays, const std::string& name, std::size_t count) {
  std::vector<int> numbers;
  for (std::size_t problem = 0; arrays.contains(name) && problem < count; ++problem) {
    const Table& table = arrays.at(name);
    const double value = table.values[table.shape.empty() ? 0 : problem];
    if (!(std::abs(value) < 1e9) || value != std::floor(value))
      throw std::invalid_argument(name + "[" + std::to_string(problem) +
                                  "] is not a whole number of rows or contacts");
    numbers.push_back(static_cast<int>(value));
  }
  return numbers;
}

// Data come all from the input or all from the model: a mixture is more likely a missing file.
void add_standard_data(Dataset& arrays, const Needs& needs, const models::BuiltIn* model,
                       std::size_t n) {
  const std::vector<std::string> names = needs.data();
  const bool standard =
      model != nullptr && n == static_cast<std::size_t>(model->size()) &&
      std::ranges::none_of(names, [&](const auto& name) { return arrays.contains(name); });
  for (const std::string& name : names) {
    if (standard) {
      const auto& values = name == "M" ? model->m : name == "q" ? model->q : model->params;
      Shape shape = needs.shape_of(name, n);
      if (model->count > 0) shape.insert(shape.begin(), model->count);
      arrays[name] = {shape, values};
    } else if (!arrays.contains(name)) {
      throw std::invalid_argument(
          "the input has no " + name +
          (model != nullptr ? ", which model " + model->name + " needs with other data or sizes"
                            : "; give M and q, or name a model with --model"));
    }
  }
  if (model != nullptr && !model->lower.empty()) arrays.emplace("lower", Table{{n}, model->lower});
  if (model != nullptr && !model->upper.empty()) arrays.emplace("upper", Table{{n}, model->upper});
}

// Checks every shape, and returns the length of the batch axis if any array has one.
std::optional<std::size_t> find_count(Dataset& arrays, const Needs& needs, std::size_t n) {
  std::optional<std::size_t> count;
  std::string counted;
  for (auto& [name, table] : arrays) {
    const Shape each = needs.shape_of(name, n);
    if (table.shape.empty() && (name == "lower" || name == "upper" || name == "x0" || name == "mu"))
      table = {each, std::vector<double>(each.front(), table.values.front())};
    if (table.shape == each) continue;
    if (table.shape.empty() || Shape(table.shape.begin() + 1, table.shape.end()) != each) {
      std::string batched = "(batch";
      for (const std::size_t length : each) batched += ", " + std::to_string(length);
      throw std::invalid_argument(name + " has the shape " + describe(table.shape) + "; with " +
                                  std::to_string(n) + " unknowns it must be " + batched + ") or " +
                                  describe(each));
    }
    if (count && *count != table.shape.front())
      throw std::invalid_argument(name + " has " + std::to_string(table.shape.front()) +
                                  " problems on its first axis, but " + counted + " has " +
                                  std::to_string(*count) +
                                  "; an array that all problems share has no batch axis");
    count = table.shape.front();
    counted = name;
  }
  return count;
}

std::vector<double> standard_starts(const models::BuiltIn* model, std::size_t n, bool all) {
  if (model == nullptr) return std::vector<double>(n);
  std::vector<double> starts = model->starts.front();
  if (starts.size() != n) return std::vector<double>(n, starts.front());
  for (std::size_t k = 1; all && k < model->starts.size(); ++k)
    starts.insert(starts.end(), model->starts[k].begin(), model->starts[k].end());
  return starts;
}

struct Part {
  const std::vector<double>* values;
  std::size_t each;
};

// For each of `count` problems, its values from every part, one after another.
std::vector<double> join(const std::vector<Part>& parts, std::size_t count) {
  std::vector<double> joined;
  for (std::size_t problem = 0; problem < count; ++problem) {
    for (const auto& [values, each] : parts) {
      const double* first = values->data() + (values->size() == each ? 0 : problem * each);
      joined.insert(joined.end(), first, first + each);
    }
  }
  return joined;
}

void set_parameters(Job& job, Dataset& arrays, const Needs& needs) {
  const auto n = static_cast<std::size_t>(job.n);
  std::vector<Part> parts;
  bool shared = true;
  for (const std::string& name : needs.data()) {
    const Shape shape = needs.shape_of(name, n);
    parts.push_back({&arrays[name].values, shape.size() == 1 ? n : shape.front() * n});
    shared = shared && arrays[name].shape == shape;
    job.parameter_count += static_cast<int>(parts.back().each);
  }
  job.params = join(parts, shared ? 1 : job.count);
}

void check_fit(const Job& job, const models::BuiltIn& model) {
  const Needs needs(&model);
  const int n = model.any_size ? std::max(job.n, 1) : model.size();
  const auto count =
      static_cast<std::size_t>(n) *
      ((needs.affine_part ? static_cast<std::size_t>(n) + 1 : 0) + needs.parameter_rows);
  if (job.n != n || job.params.size() != count)
    throw std::invalid_argument("the saved problem has " + std::to_string(job.n) +
                                " unknowns and " + std::to_string(job.params.size()) +
                                " parameters, but model " + model.name + " needs " +
                                std::to_string(n) + " and " + std::to_string(count));
}

}  // namespace

Batch<double> Job::batch_of(std::size_t problem, std::vector<double>& x) const {
  const auto part = [&](auto& values, int each) {
    const auto size = static_cast<std::size_t>(each);
    return std::span(values).subspan(values.size() > size ? problem * size : 0,
                                     values.empty() ? 0 : size);
  };
  return {.M = part(m, n * (models::is_tridiagonal(functor) ? 3 : n)),
          .q = part(q, n),
          .mu = part(mu, most_contacts),
          .params = part(params, parameter_count),
          .lower = part(lower, n),
          .upper = part(upper, n),
          .x = part(x, n),
          .sizes = part(sizes, 1),
          .contacts = part(contacts, 1)};
}

Job make_job(Dataset arrays, const models::BuiltIn* model) {
  Needs needs(model);
  refuse_unused(arrays, needs, model);
  const std::size_t n = find_size(arrays, model);
  add_standard_data(arrays, needs, model, n);
  needs.contacts = find_contacts(arrays, model, n);
  const std::optional<std::size_t> count = find_count(arrays, needs, n);

  Job job;
  job.n = static_cast<int>(n);
  if (model != nullptr) job.functor = model->functor;
  const std::vector<double> starts =
      arrays.contains("x0") ? std::move(arrays["x0"].values) : standard_starts(model, n, !count);
  job.count = count.value_or(starts.size() / n);
  job.x0 = join({{&starts, n}}, job.count);
  job.most_contacts = static_cast<int>(needs.contacts);
  job.mu = std::move(arrays["mu"].values);
  job.sizes = whole_numbers(arrays, "sizes", job.count);
  job.contacts = whole_numbers(arrays, "contacts", job.count);
  job.lower = std::move(arrays["lower"].values);
  job.upper = std::move(arrays["upper"].values);
  if (std::holds_alternative<models::Affine>(job.functor)) {
    job.m = std::move(arrays["M"].values);
    job.q = std::move(arrays["q"].values);
  } else {
    set_parameters(job, arrays, needs);
  }
  return job;
}

Job replay(const SavedProblem& saved, const models::BuiltIn* model) {
  const bool functor = saved.kind == SavedProblem::Kind::functor;
  if (functor && (model == nullptr || std::holds_alternative<models::Affine>(model->functor)))
    throw std::invalid_argument(
        "this problem was saved without its F; name a nonlinear one with --model, or pass "
        "load_problem's batch to your own functor");
  if (!functor && model != nullptr)
    throw std::invalid_argument("this saved problem has its own F, so it takes no --model");

  Job job;
  static_cast<Arrays<double>&>(job) = {
      saved.M, saved.q, saved.mu, saved.params, saved.lower, saved.upper, saved.x, {}, {}};
  job.functor =
      functor ? model->functor : models::Affine{saved.kind == SavedProblem::Kind::tridiagonal};
  job.n = static_cast<int>(saved.x.size());
  job.parameter_count = static_cast<int>(saved.params.size());
  job.most_contacts = static_cast<int>(saved.mu.size());
  job.count = 1;
  if (functor) check_fit(job, *model);
  if (job.n == 0) {  // a model has at least one unknown
    job.m = job.q = job.x0 = {0};
    job.sizes = {0};
    job.n = 1;
  }
  return job;
}

}  // namespace slackness::cli
