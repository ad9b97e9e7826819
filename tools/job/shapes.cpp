#include "tools/job/shapes.hpp"

#include <algorithm>
#include <stdexcept>

namespace slackness::tools {

using io::Dataset;
using io::describe;
using io::Shape;
using io::Table;

Needs::Needs(const models::BuiltIn* model) {
  if (model == nullptr) return;
  affine_part = !model->m.empty();
  tridiagonal = models::is_tridiagonal(model->functor);
  parameter_rows = model->params.size() / std::max<std::size_t>(model->count, 1) /
                   static_cast<std::size_t>(model->size());
}

std::vector<std::string> Needs::data() const {
  std::vector<std::string> names;
  if (affine_part) names = {"M", "q"};
  if (dofs > 0) names = {"H", "J", "q"};
  if (parameter_rows > 0) names.emplace_back("params");
  return names;
}

Shape Needs::shape_of(const std::string& name, std::size_t n) const {
  if (name == "M") return {n, tridiagonal ? 3 : n};
  if (name == "H") return {dofs, dofs};
  if (name == "J") return {n, dofs};
  if (name == "mu" && !has_kinds) return {contacts};
  if (name == "sizes" || name == "contacts") return {};
  if (name == "params" && parameter_rows > 1) return {parameter_rows, n};
  return {n};
}

bool takes_one_number(const std::string& name) {
  return name == "lower" || name == "upper" || name == "x0" || name == "mu" || name == "compliance";
}

std::size_t find_dofs(const Dataset& arrays) {
  if (!arrays.contains("H") && !arrays.contains("J")) return 0;
  if (!arrays.contains("H") || !arrays.contains("J"))
    throw std::invalid_argument(
        "the input has only one of H and J, and both are needed in place of M");
  const Shape& shape = arrays.at("J").shape;
  if (shape.size() < 2 || shape.back() < 1 || shape.back() > kMaxDofs)
    throw std::invalid_argument("J has the shape " + describe(shape) +
                                "; it must be (batch, n, dofs) or (n, dofs), with 1 to " +
                                std::to_string(kMaxDofs) + " degrees of freedom");
  return shape.back();
}

void refuse_unused(const Dataset& arrays, const Needs& needs, const models::BuiltIn* model) {
  for (const std::string name : {"H", "J", "compliance", "kinds"})
    if (model != nullptr && arrays.contains(name))
      throw std::invalid_argument("the input has " + name + ", which takes no --model");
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
      const bool sparse =
          model == nullptr && arrays.at(name).entries && std::string_view(name) == "M" &&
          std::ranges::all_of(arrays, [](const auto& array) {
            return array.first == "M" || array.first == "q" || array.first == "lower" ||
                   array.first == "upper" || array.first == "x0";
          });
      const std::size_t most =
          sparse && shape.size() == 2 && shape[0] == shape[1] ? kMaxSparseSize : kMaxDenseSize;
      if (!shape.empty() && shape.back() >= 1 && shape.back() <= most) return shape.back();
      throw std::invalid_argument(name + (" has the shape " + describe(shape)) +
                                  ", but a problem has 1 to " + std::to_string(most) + " unknowns");
    }
  }
  return model == nullptr ? 0 : static_cast<std::size_t>(model->size());
}

// The contacts are the last axis of mu, or all that fit if it is one number.
std::size_t find_contacts(const Dataset& arrays, const models::BuiltIn* model, std::size_t n) {
  for (const std::string name : {"mu", "sizes", "contacts"})
    if (model != nullptr && arrays.contains(name))
      throw std::invalid_argument("the input has " + name + ", which needs M and q and no --model");
  for (const std::string name : {"contacts", "kinds"})
    if (arrays.contains(name) && !arrays.contains("mu"))
      throw std::invalid_argument("the input has " + name + ", but no mu");
  if (arrays.contains("kinds") && arrays.contains("contacts"))
    throw std::invalid_argument(
        "the input has contacts and kinds, which both say where the contacts are");
  if (!arrays.contains("mu") || arrays.contains("kinds")) return 0;
  const Shape& shape = arrays.at("mu").shape;
  const std::size_t contacts = shape.empty() ? n / 3 : shape.back();
  if (contacts > n / 3 || (shape.empty() && n % 3 != 0))
    throw std::invalid_argument("mu has the shape " + describe(shape) +
                                "; it must be (batch, contacts) or (contacts,), and " +
                                std::to_string(n) + " unknowns hold up to " +
                                std::to_string(n / 3) + " contacts");
  return contacts;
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

std::optional<std::size_t> find_count(Dataset& arrays, const Needs& needs, std::size_t n) {
  std::optional<std::size_t> count;
  std::string counted;
  for (auto& [name, table] : arrays) {
    const Shape each = needs.shape_of(name, n);
    if (table.shape.empty() && takes_one_number(name))
      table = {each, std::vector<double>(each.front(), table.loaded().values.front())};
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
    if (*count > io::kMostProblems)
      throw std::invalid_argument(name + " has " + std::to_string(*count) +
                                  " problems, and the limit is " +
                                  std::to_string(io::kMostProblems));
    counted = name;
  }
  return count;
}

}  // namespace slackness::tools
