#include "host/tape/graph.hpp"

#include <bit>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>

namespace slackness::tape {
namespace {

std::uint64_t bits_of(double number) { return std::bit_cast<std::uint64_t>(number); }

std::optional<Expr> simplify_product(Op op, const Expr& a, const Expr& b, bool drops_zeros) {
  if (a.is(1)) return b;
  if (b.is(1)) return a;
  if (drops_zeros && (a.is(0) || b.is(0))) return 0;
  if (op == Op::chain && (a.is_number() || b.is_number())) return a * b;
  return {};
}

std::optional<Expr> simplify(Op op, const Expr& a, const Expr& b, const Expr& c, bool drops_zeros) {
  constexpr double kLargestWholePower = 64;
  if (op == Op::multiply || op == Op::chain) return simplify_product(op, a, b, drops_zeros);
  if (op == Op::add && a.is(0)) return b;
  if ((op == Op::add || op == Op::subtract) && b.is(0)) return a;
  if (op == Op::divide && b.is(1)) return a;
  if (op == Op::select && a.is_number()) return a.is(0) ? c : b;
  if (op == Op::select && b.is_number() && c.is(b.number())) return b;
  if (op == Op::pow && b.is(0.5)) return sqrt(a);
  if (op == Op::pow && b.is_number() && std::abs(b.number()) <= kLargestWholePower &&
      b.number() == std::floor(b.number()))
    return math::pow(a, static_cast<int>(b.number()));
  return {};
}

}  // namespace

bool Node::operator==(const Node& other) const {
  return op == other.op && operands == other.operands &&
         bits_of(constant) == bits_of(other.constant);
}

std::size_t Graph::Hash::operator()(const Node& node) const {
  std::uint64_t hash = bits_of(node.constant) + static_cast<std::uint64_t>(node.op);
  for (const int operand : node.operands)
    hash = std::rotl(hash * 0x9E3779B97F4A7C15U, 31) + static_cast<std::uint64_t>(operand);
  return hash;
}

int Graph::intern(const Node& node) {
  if (const auto found = known_.find(node); found != known_.end()) return found->second;
  if (nodes_.size() == kMostNodes)
    throw std::invalid_argument("F and its Jacobian take more than " + std::to_string(kMostNodes) +
                                " operations, which is the limit");
  nodes_.push_back(node);
  return known_[node] = size() - 1;
}

int Graph::node_of(const Expr& expr) {
  return expr.is_number() ? intern({.constant = expr.number()}) : expr.node();
}

Expr Graph::expr_of(int node) {
  return (*this)[node].op == Op::constant ? Expr((*this)[node].constant) : Expr(this, node);
}

Expr apply(Op op, const Expr& a, const Expr& b, const Expr& c) {
  const std::array<Expr, 3> operands{a, b, c};
  Graph* graph = nullptr;
  for (const Expr& operand : operands)
    if (!operand.is_number()) graph = operand.graph();
  if (graph == nullptr)
    return kernels::compute<double>(op, [&](std::size_t k) { return operands[k].number(); });
  if (const auto simpler = simplify(op, a, b, c, graph->drops_zero_products)) return *simpler;

  Node node{op};
  for (std::size_t k = 0; k < static_cast<std::size_t>(kernels::operand_count(op)); ++k)
    node.operands[k] = graph->node_of(operands[k]);
  if ((op == Op::add || op == Op::multiply) && node.operands[0] > node.operands[1])
    std::swap(node.operands[0], node.operands[1]);
  return {graph, graph->intern(node)};
}

}  // namespace slackness::tape
