#include "tools/io/ampl/models.hpp"

#include <algorithm>
#include <cmath>

#include "host/tape/compile.hpp"
#include "kernels/sets/box.hpp"
#include "tools/io/ampl/same_variables.hpp"
#include "tools/io/ampl/translation.hpp"
#include "tools/io/file.hpp"
#include "tools/io/text.hpp"

namespace slackness::io::ampl {
namespace {

namespace fs = std::filesystem;
using tape::Expr;

// A writer drops a coefficient of 0 or 1, so other constants can bring another structure.
constexpr std::size_t kMostStructures = 64;

// Names that are too few or too many belong to an older model.
std::vector<std::string> read_names(fs::path path, const char* extension, std::size_t least,
                                    std::size_t most) {
  std::error_code ignored;
  if (!fs::is_regular_file(path.replace_extension(extension), ignored)) return {};
  const std::string text = naming(path, [&] { return decode(map_file(path).view); });
  std::vector<std::string> names;
  for (const std::string_view line : split(trim(text, " \n"), '\n'))
    names.push_back(printable(trim(line)));
  if (names.size() < least || names.size() > most) names.clear();
  return names;
}

struct Group {
  Pairing pairing;
  std::vector<std::size_t> files;
};

void require_alike(const ModelFile& file, const Pairing& pairing, const ModelFile& first,
                   const Pairing& of_first) {
  if (!std::ranges::equal(pairing.unknowns, of_first.unknowns, {}, &Pair::variable,
                          &Pair::variable))
    throw FileError(file.path, "its variables, or their order, are not those of " +
                                   printable(first.path.string()) +
                                   "; the files of a batch may differ only in constants");
}

bool complements(const NlFile& file, const Pair& pair) {
  return pair.row == Pair::kNoRow ||
         file.structure.rows[static_cast<std::size_t>(pair.row)].kind == Row::complementarity;
}

std::vector<Group> group_by_structure(const std::vector<ModelFile>& files) {
  std::vector<Group> groups;
  for (std::size_t k = 0; k < files.size(); ++k) {
    const ModelFile& file = files[k];
    const Pairing pairing =
        naming(file.path, [&] { return find_pairing(file.content, file.names); });
    if (k > 0) require_alike(file, pairing, files.front(), groups.front().pairing);
    const auto group = std::ranges::find_if(groups, [&](const Group& one) {
      return one.pairing == pairing &&
             files[one.files.front()].content.structure == file.content.structure;
    });
    (group == groups.end() ? groups.emplace_back(Group{pairing, {}}) : *group).files.push_back(k);
    if (groups.size() > kMostStructures)
      throw FileError(file.path, "the files have more than " + std::to_string(kMostStructures) +
                                     " different structures; solve them apart");
  }
  for (Group& group : groups) orient(files[group.files.front()].content, group.pairing);
  return groups;
}

// Builds one F for all files. What differs between them becomes a parameter.
class Merger {
 public:
  explicit Merger(const std::vector<ModelFile>& files) : params(files.size()), files_(files) {}

  void add(const Group& group) {
    const NlFile& first = files_[group.files.front()].content;
    std::vector<Expr> constants;
    constants.reserve(first.constants.size());
    for (std::size_t c = 0; c < first.constants.size(); ++c)
      constants.push_back(
          constant(group, [&](std::size_t file) { return files_[file].content.constants[c]; }));
    Translation own = translate(first.structure, group.pairing, constants, graph);
    std::vector<Expr> own_limits = limits_of(group);
    if (!merged.f.empty()) {
      const Expr belongs = parameter(group, [](std::size_t) { return 1.0; });
      const auto merge = [&](std::vector<Expr>& ours, const std::vector<Expr>& others) {
        for (std::size_t i = 0; i < ours.size(); ++i) ours[i] = select(belongs, ours[i], others[i]);
      };
      for (const auto list : {&Translation::f, &Translation::variables, &Translation::side})
        merge(own.*list, merged.*list);
      merge(own_limits, limits);
    }
    merged = std::move(own);
    limits = std::move(own_limits);
  }

  tape::Graph graph;
  Translation merged;
  std::vector<Expr> limits;                 // see SparseFunction::write_limits
  std::vector<std::vector<double>> params;  // by file

 private:
  template <class Value>
  Expr constant(const Group& group, const Value& value) {
    const double first = value(group.files.front());
    const auto is_same = [&](std::size_t file) { return value(file) == first; };
    return std::ranges::all_of(group.files, is_same) ? first : parameter(group, value);
  }

  std::vector<Expr> limits_of(const Group& group) {
    std::vector<Expr> own;
    for (const auto& side : {std::pair{&NlFile::lower, -HUGE_VAL}, {&NlFile::upper, HUGE_VAL}})
      for (const Pair& pair : group.pairing.unknowns)
        own.push_back(constant(group, [&](std::size_t k) {
          const NlFile& file = files_[k].content;
          return complements(file, pair)
                     ? side.second
                     : (file.*side.first)[static_cast<std::size_t>(pair.variable)];
        }));
    return own;
  }

  template <class Value>
  Expr parameter(const Group& group, const Value& value) {
    for (std::vector<double>& of_file : params) of_file.push_back(0);
    for (const std::size_t file : group.files) params[file].back() = value(file);
    return graph.parameter(static_cast<int>(params.front().size()) - 1);
  }

  const std::vector<ModelFile>& files_;
};

void append(Table& table, std::span<const double> values) {
  table.values.insert(table.values.end(), values.begin(), values.end());
}

}  // namespace

ModelFile read_model(const fs::path& path) {
  ModelFile file{path, naming(path, [&] { return parse_nl(map_file(path).view); })};
  const Structure& structure = file.content.structure;
  file.names = {read_names(path, ".col", structure.variables, structure.variables),
                read_names(path, ".row", structure.rows.size(), structure.rows.size() + 1)};
  return file;
}

Models::Models(std::vector<ModelFile> files)
    : variables_(files.front().content.structure.variables),
      names_(files.front().names),
      echo_(files.front().content.echo),
      numbers_(files.size()) {
  match_variables(files);
  const std::vector<Group> groups = group_by_structure(files);
  for (const Pair& pair : groups.front().pairing.unknowns) {
    unknowns_.push_back(static_cast<std::size_t>(pair.variable));
    rows_.push_back(pair.row);
  }
  Merger merger(files);
  naming(files.front().path, [&] {
    for (const Group& group : groups) merger.add(group);
    recovery_ = tape::compile(merger.graph, merger.merged.variables);
    side_ = tape::compile(merger.graph, merger.merged.side);
    const auto is_infinite = [](const Expr& limit) { return std::isinf(limit.number()); };
    if (std::ranges::all_of(merger.limits, is_infinite)) merger.limits.clear();
    tape_ = tape::record(merger.graph, merger.merged.f,
                         static_cast<int>(merger.params.front().size()), merger.limits);
  });
  for (const ModelFile& file : files) paths_.push_back(file.path);
  for (const Group& group : groups) {
    for (const std::size_t k : group.files) {
      const NlFile& file = files[k].content;
      Numbers& numbers = numbers_[k];
      numbers.params = std::move(merger.params[k]);
      numbers.start = file.start;
      for (const Pair& pair : group.pairing.unknowns) {
        const auto j = static_cast<std::size_t>(pair.variable);
        numbers.lower.push_back(file.lower[j]);
        numbers.upper.push_back(file.upper[j]);
        numbers.complements.push_back(complements(file, pair));
      }
      for (const int row : group.pairing.sides)
        has_spare_equations_ =
            has_spare_equations_ ||
            file.structure.rows[static_cast<std::size_t>(row)].kind == Row::equation;
    }
  }
}

void Models::append_affine(const Numbers& numbers, Dataset& arrays) const {
  const std::size_t n = unknowns_.size();
  const std::vector<double> origin(n);
  std::vector<double> values(n * n);
  tape_->differentiate(origin.data(), numbers.params.data(), values.data());
  append(arrays["M"], values);
  tape_->values.run(origin.data(), numbers.params.data(), values.data());
  append(arrays["q"], std::span(values).first(n));
}

Dataset Models::arrays(bool as_lcp) const {
  const std::size_t n = unknowns_.size();
  Dataset arrays;
  for (const Numbers& numbers : numbers_) {
    if (as_lcp)
      append_affine(numbers, arrays);
    else
      append(arrays["params"], numbers.params);
    append(arrays["x0"], numbers.start);
    for (std::size_t i = 0; i < n; ++i) {
      arrays["lower"].values.push_back(numbers.complements[i] ? numbers.lower[i] : -HUGE_VAL);
      arrays["upper"].values.push_back(numbers.complements[i] ? numbers.upper[i] : HUGE_VAL);
    }
  }
  for (auto& [name, table] : arrays) {
    table.shape = name == "M" ? Shape{n, n} : Shape{table.values.size() / numbers_.size()};
    if (numbers_.size() > 1) table.shape.insert(table.shape.begin(), numbers_.size());
  }
  return arrays;
}

void Models::to_unknowns(std::span<const double> variables, std::span<double> unknowns) const {
  for (std::size_t i = 0; i < unknowns_.size(); ++i) unknowns[i] = variables[unknowns_[i]];
}

void Models::to_variables(std::size_t problem, std::span<const double> unknowns,
                          std::span<double> variables) const {
  recovery_.run(unknowns.data(), numbers_of(problem).params.data(), variables.data());
  // Where F is undefined, an auxiliary variable has no value.
  for (double& value : variables) value = std::isfinite(value) ? value + 0 : 0;
}

bool Models::confine(std::size_t problem, std::span<double> unknowns) const {
  const Numbers& numbers = numbers_of(problem);
  bool moved = false;
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    if (numbers.complements[i] ||
        !(unknowns[i] < numbers.lower[i] || unknowns[i] > numbers.upper[i]))
      continue;
    unknowns[i] = unknowns[i] < numbers.lower[i] ? numbers.lower[i] : numbers.upper[i];
    moved = true;
  }
  return moved;
}

Models::Fault Models::worst_side(std::size_t problem, std::span<const double> unknowns) const {
  double side[2];
  side_.run(unknowns.data(), numbers_of(problem).params.data(), side);
  return {-1, static_cast<int>(side[1]), std::isnan(side[0]) ? HUGE_VAL : side[0]};
}

std::vector<Models::Fault> Models::faults(std::size_t problem,
                                          std::span<const double> unknowns) const {
  const Numbers& numbers = numbers_of(problem);
  std::vector<double> f(unknowns.size());
  tape_->values.run(unknowns.data(), numbers.params.data(), f.data());
  std::vector<Fault> all{worst_side(problem, unknowns)};
  for (std::size_t i = 0; i < f.size(); ++i) {
    const bool paired = numbers.complements[i];
    const double residual =
        paired ? kernels::row_residual(unknowns[i], f[i], numbers.lower[i], numbers.upper[i])
               : std::abs(f[i]);
    if (rows_[i] != Pair::kNoRow)
      all.push_back(
          {static_cast<int>(unknowns_[i]), rows_[i], std::isfinite(f[i]) ? residual : HUGE_VAL});
  }
  std::ranges::sort(all, {}, [](const Fault& one) { return std::pair(-one.residual, one.row); });
  return all;
}

}  // namespace slackness::io::ampl
