#include "host/tape/tape.hpp"

#include <map>
#include <stdexcept>
#include <string>

#include "host/tape/compile.hpp"

namespace slackness::tape {
namespace {

enum Degree : std::uint8_t { kConstant, kLinear, kHigher };

// How each node depends on x.
std::vector<Degree> degrees_in(const Graph& graph) {
  std::vector<Degree> degrees;
  for (int id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    std::array<Degree, 3> of{};
    for (std::size_t k = 0; k < static_cast<std::size_t>(kernels::operand_count(node.op)); ++k)
      of[k] = degrees[static_cast<std::size_t>(node.operands[k])];
    const bool keeps = node.op == Op::add || node.op == Op::subtract || node.op == Op::negate ||
                       ((node.op == Op::multiply || node.op == Op::select) && of[0] == kConstant) ||
                       ((node.op == Op::multiply || node.op == Op::divide) && of[1] == kConstant);
    const Degree highest = node.op == Op::unknown ? kLinear : std::ranges::max(of);
    degrees.push_back(keeps || highest == kConstant || node.op == Op::unknown ? highest : kHigher);
  }
  return degrees;
}

// A node's derivatives by its operands. Dual numbers know the formulas.
std::array<Expr, 3> partials_of(Graph& graph, const Node& node) {
  using Number = Dual<Expr, 3>;
  std::array<Number, 3> operands{0, 0, 0};
  for (std::size_t k = 0; k < static_cast<std::size_t>(kernels::operand_count(node.op)); ++k) {
    operands[k] = graph.expr_of(node.operands[k]);
    operands[k].derivatives[k] = 1;
  }
  const auto result = kernels::compute<Number>(node.op, [&](std::size_t k) { return operands[k]; });
  return {result.derivatives[0], result.derivatives[1], result.derivatives[2]};
}

// A reverse sweep for each row. It visits only what the row uses, so sparsity costs nothing.
std::vector<Output> differentiate(Graph& graph, std::span<const Expr> f,
                                  const std::vector<Degree>& degrees, detail::Pattern& pattern) {
  std::unordered_map<int, std::array<Expr, 3>> partials;
  std::vector<Output> entries;
  for (std::size_t row = 0; row < f.size(); ++row) {
    std::map<int, Expr> slopes;
    if (!f[row].is_number()) slopes[f[row].node()] = 1;
    while (!slopes.empty()) {
      const auto [id, slope] = *slopes.rbegin();
      slopes.erase(id);
      if (degrees[static_cast<std::size_t>(id)] == kConstant || slope.is(0)) continue;
      const Node node = graph[id];
      if (node.op == Op::unknown) {
        entries.push_back({node.operands[0], slope});
        continue;
      }
      const auto [known, is_new] = partials.try_emplace(id);
      if (is_new) known->second = partials_of(graph, node);
      for (std::size_t k = 0; k < static_cast<std::size_t>(kernels::operand_count(node.op)); ++k)
        if (degrees[static_cast<std::size_t>(node.operands[k])] != kConstant)
          slopes[node.operands[k]] += apply(Op::chain, slope, known->second[k]);
    }
    const std::span own = std::span(entries).subspan(pattern.columns.size());
    std::ranges::sort(own, {}, &Output::number);
    for (Output& entry : own) {
      pattern.columns.push_back(entry.number);
      if (f.size() <= kMaxDenseSize)
        entry.number += static_cast<int>(row) << kernels::TapeFunctor::kColumnBits;
    }
    pattern.row_starts.push_back(static_cast<int>(entries.size()));
    if (entries.size() > kMostNodes)
      throw std::invalid_argument("the Jacobian has more than " + std::to_string(kMostNodes) +
                                  " entries, which is the limit");
  }
  return entries;
}

}  // namespace

void Tape::differentiate(const double* x, const double* params, double* entries) const {
  std::vector<double> scratch(static_cast<std::size_t>(jacobian.registers));
  kernels::TapeFunctor{{}, jacobian.span(), scratch.data()}.jacobian<double>(
      {x, size}, {params, parameter_count}, {entries, size, size, 1});
}

SharedTape record(Graph& graph, std::span<const Expr> f, int parameter_count) {
  return record(graph, f, parameter_count, {});
}

SharedTape record(Graph& graph, std::span<const Expr> f, int parameter_count,
                  std::span<const Expr> limits) {
  if (f.empty() || f.size() > kMaxSparseSize)
    throw std::invalid_argument("F must have 1 to " + std::to_string(kMaxSparseSize) +
                                " entries, not " + std::to_string(f.size()));
  const std::vector<Degree> degrees = degrees_in(graph);
  const bool affine = std::ranges::all_of(f, [&](const Expr& row) {
    return row.is_number() || degrees[static_cast<std::size_t>(row.node())] != kHigher;
  });
  graph.drops_zero_products = true;
  detail::Pattern pattern;
  const std::vector<Output> entries = differentiate(graph, f, degrees, pattern);
  graph.drops_zero_products = false;
  return std::make_shared<const Tape>(Tape{static_cast<int>(f.size()), parameter_count, affine,
                                           compile(graph, f), compile(graph, entries),
                                           std::move(pattern), compile(graph, limits)});
}

}  // namespace slackness::tape
