#include "tools/job/source.hpp"

#include <algorithm>
#include <numeric>

#include "host/cpu/sparse/sparse_backend.hpp"
#include "host/engine/validate.hpp"
#include "host/plan/plan.hpp"
#include "tools/job/shapes.hpp"
#include "tools/job/sheet_shapes.hpp"

namespace slackness::tools {
namespace {

io::Table standard_starts(const models::BuiltIn* model, std::size_t n, bool all) {
  if (model == nullptr) return {{n}, std::vector<double>(n)};
  const std::vector<double>& first = model->starts.front();
  if (first.size() != n) return {{n}, std::vector<double>(n, first.front())};
  if (!all) return {{n}, first};
  io::Table starts{{model->starts.size(), n}, {}};
  for (const std::vector<double>& start : model->starts)
    starts.values.insert(starts.values.end(), start.begin(), start.end());
  return starts;
}

// The reference engine verifies the others with dense factors, as far as those reach.
bool may_be_sparse(const Options& options) {
  return host::allows_sparse_backend(options) && options.engine != Engine::reference;
}

void check_fit(const Outline& saved, const models::BuiltIn& model) {
  const Needs needs(&model);
  const int n = model.any_size ? std::max(saved.n, 1) : model.size();
  const int count = n * ((needs.affine_part ? n + 1 : 0) + static_cast<int>(needs.parameter_rows));
  if (saved.n != n || saved.parameter_count != count)
    throw std::invalid_argument("the saved problem has " + std::to_string(saved.n) +
                                " unknowns and " + std::to_string(saved.parameter_count) +
                                " parameters, but model " + model.name + " needs " +
                                std::to_string(n) + " and " + std::to_string(count));
}

}  // namespace

Source::Source(io::Input input, const models::BuiltIn* model, const Options& options)
    : may_be_sparse_(may_be_sparse(options)) {
  if (input.saved) {
    take_saved(*input.saved, model);
  } else if (!input.models.empty()) {
    if (model != nullptr)
      throw std::invalid_argument("an .nl file has its own F, so it takes no --model");
    std::vector<io::ampl::ModelFile> files;
    files.reserve(input.models.size());
    for (const auto& path : input.models) files.push_back(io::ampl::read_model(path));
    take_models(io::ampl::Models(std::move(files)));
  } else {
    resolve_sheets(input, model);
    warnings_ = std::move(input.warnings);
    take_arrays(std::move(input.arrays), model);
    return;
  }
  take_starts(std::move(input));
}

Source::Source(io::ampl::Models models, const Options& options)
    : may_be_sparse_(may_be_sparse(options)) {
  take_models(std::move(models));
}

void Source::vary_fixed() {
  if (!ampl_) throw std::invalid_argument("--vary-fixed needs an .nl file");
  varies_fixed_ = true;
}

void Source::add_field(const std::string& name, io::Table table, std::size_t axes) {
  const bool shared = table.shape.size() == axes;
  const std::size_t each =
      io::count_values({table.shape.end() - static_cast<std::ptrdiff_t>(axes), table.shape.end()});
  fields_[name] = {std::move(table), each, shared};
}

void Source::take_arrays(io::Dataset arrays, const models::BuiltIn* model) {
  Needs needs(model);
  needs.dofs = model == nullptr ? find_dofs(arrays) : 0;
  needs.has_kinds = arrays.contains("kinds");
  refuse_unused(arrays, needs, model);
  const std::size_t size = find_size(arrays, model);
  add_standard_data(arrays, needs, model, size);
  needs.contacts = find_contacts(arrays, model, size);
  if (!arrays.contains("x0"))
    arrays["x0"] = standard_starts(model, size, !find_count(arrays, needs, size));
  count = find_count(arrays, needs, size).value_or(1);
  n = static_cast<int>(size);
  most_contacts = static_cast<int>(needs.contacts);
  if (model != nullptr) functor = model->functor;
  for (auto& [name, table] : arrays)
    add_field(name, std::move(table), needs.shape_of(name, size).size());
  if (!std::holds_alternative<models::Affine>(functor)) parameter_fields_ = needs.data();
  for (const std::string& name : parameter_fields_)
    parameter_count += static_cast<int>(fields_[name].each);
  dofs = static_cast<int>(needs.dofs);
  if (needs.has_kinds || most_contacts > host::kFewContacts) keep_sparse("M");
  keep_sparse("H");
  keep_sparse("J");
  is_contact_model =
      is_contact_model || dofs > 0 || needs.has_kinds || fields_.contains("compliance");
  if (model == nullptr && !is_contact_model && !fields_.contains("mu") && !is_mixed())
    take_sparse_m();
  check_sizes();
}

void Source::take_sparse_m() {
  if (!fields_.contains("M") || (!may_be_sparse_ && n <= kMaxDenseSize)) return;
  Field& field = fields_.at("M");
  if (!field.shared || !field.table.entries) return;
  const Field given = field;
  keep_sparse("M");
  is_contact_model = false;
  auto matrix = detail::make_sparse<double>(n, field.pattern.row_starts, field.pattern.columns,
                                            field.table.values);
  if (host::gains_from_sparse_factors(*matrix)) {
    sparse_m = std::move(matrix);
    fields_.erase("M");
  } else {
    field = given;
  }
}

void Source::keep_sparse(const std::string& name) {
  if (!fields_.contains(name)) return;
  Field& field = fields_.at(name);
  if (!field.shared || !field.table.entries) return;
  const std::size_t width = field.table.shape[1];
  std::vector<double> values;
  field.pattern.row_starts.assign(field.table.shape[0] + 1, 0);
  for (const auto [place, value] : *field.table.entries) {
    ++field.pattern.row_starts[place / width + 1];
    field.pattern.columns.push_back(static_cast<int>(place % width));
    values.push_back(value);
  }
  std::partial_sum(field.pattern.row_starts.begin(), field.pattern.row_starts.end(),
                   field.pattern.row_starts.begin());
  field.each = values.size();
  field.table = {{field.each}, std::move(values)};
  is_contact_model = true;
}

void Source::choose_law(FrictionLaw chosen) {
  if (!fields_.contains("mu") || fields_.at("mu").each == 0)
    throw std::invalid_argument("--friction-law needs contacts, and the input has no mu");
  law = chosen;
  is_contact_model = is_contact_model || law != FrictionLaw::coulomb;
}

void Source::take_saved(const SavedProblem& saved, const models::BuiltIn* model) {
  const bool has_functor = saved.kind == SavedProblem::Kind::functor;
  if (has_functor && (model == nullptr || std::holds_alternative<models::Affine>(model->functor)))
    throw std::invalid_argument(
        "this problem was saved without its F; name a nonlinear one with --model, or pass "
        "load_problem's batch to your own functor");
  if (!has_functor && model != nullptr)
    throw std::invalid_argument("this saved problem has its own F, so it takes no --model");
  functor =
      has_functor ? model->functor : models::Affine{saved.kind == SavedProblem::Kind::tridiagonal};
  n = static_cast<int>(saved.x.size());
  parameter_count = static_cast<int>(saved.params.size());
  most_contacts = saved.layout.contacts;
  count = 1;
  if (has_functor) check_fit(*this, *model);
  if (n == 0) {  // a model has at least one unknown
    n = 1;
    for (const char* name : {"M", "q", "x0", "sizes"}) add_field(name, {{1}, {0}}, 1);
    return;
  }
  const auto add = [&](const char* name, const std::vector<double>& values) {
    add_field(name, {{values.size()}, values}, 1);
  };
  add("M", saved.M);
  add("q", saved.q);
  add("mu", saved.mu);
  add("params", saved.params);
  add("lower", saved.lower);
  add("upper", saved.upper);
  add("x0", saved.x);
  parameter_fields_ = {"params"};
  is_contact_model = saved.kind == SavedProblem::Kind::contacts;
  dofs = saved.layout.dofs;
  law = saved.layout.law;
  add("H", saved.H);
  add("J", saved.J);
  add("compliance", saved.compliance);
  std::vector<double> kinds(saved.kinds.size());
  std::ranges::transform(saved.kinds, kinds.begin(),
                         [](RowKind kind) { return static_cast<int>(kind); });
  add("kinds", kinds);
}

void Source::take_models(io::ampl::Models models) {
  ampl_ = std::make_shared<const io::ampl::Models>(std::move(models));
  const tape::SharedTape& tape = ampl_->tape();
  n = tape->size;
  count = ampl_->paths().size();
  const auto gains = [&] {
    return !tape->limits.code.empty() || host::gains_from_sparse_factors(tape->pattern);
  };
  const bool as_lcp = tape->affine && n <= kMaxDenseSize && !(may_be_sparse_ && gains());
  for (auto& [name, table] : ampl_->arrays(as_lcp))
    add_field(name, std::move(table), name == "M" ? 2 : 1);
  if (as_lcp) return;
  functor = tape;
  parameter_count = tape->parameter_count;
  parameter_fields_ = {"params"};
}

// Beside a file that holds a whole problem.
void Source::take_starts(io::Input input) {
  const auto is_other = [](const auto& entry) { return entry.first != "x0"; };
  if (std::ranges::any_of(input.arrays, is_other) || std::ranges::any_of(input.sheets, is_other))
    throw std::invalid_argument(
        "an .nl file holds its own data, so the only array that goes with it is x0");
  resolve_sheets(input, nullptr, width());
  warnings_ = std::move(input.warnings);
  if (input.arrays.empty()) return;
  const std::optional<std::size_t> starts = find_count(input.arrays, Needs(nullptr), width());
  if (starts && count > 1 && *starts != count)
    throw std::invalid_argument("x0 has " + std::to_string(*starts) +
                                " problems on its first axis, but there are " +
                                std::to_string(count) + " .nl files");
  count = starts.value_or(count);
  add_field("x0", std::move(input.arrays["x0"]), 1);
}

// The solver would find these faults too, but only on reaching them.
void Source::check_sizes() const {
  constexpr std::size_t kAtOnce = 1 << 16;
  for (std::size_t first = 0; is_mixed() && first < count; first += kAtOnce) {
    const std::size_t problems = std::min(kAtOnce, count - first);
    const std::vector<int> sizes = whole_numbers("sizes", first, problems);
    const std::vector<int> contacts = whole_numbers("contacts", first, problems);
    host::check_sizes({sizes, {}, contacts}, {n, most_contacts, true, false}, problems, first);
  }
}

std::string Source::variable_name(std::size_t variable) const {
  return ampl_ ? ampl_->names().variable(static_cast<int>(variable))
               : "x[" + std::to_string(variable) + "]";
}

std::string Source::unknown_name(int unknown) const {
  const auto index = static_cast<std::size_t>(unknown);
  return variable_name(ampl_ ? ampl_->variable_of(index) : index);
}

std::string Source::problem_name(std::size_t problem) const {
  return ampl_ && ampl_->paths().size() > 1 ? io::printable(ampl_->paths()[problem].string()) : "";
}

Job make_job(io::Dataset arrays, const models::BuiltIn* model) {
  for (auto& [name, table] : arrays) table.entries = nullptr;
  const Source source({std::move(arrays)}, model);
  return source.job(0, source.count);
}

}  // namespace slackness::tools
