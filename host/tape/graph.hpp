// Expressions that record themselves. Equal ones share a node, and constant ones are folded.
#pragma once

#include <array>
#include <cstddef>
#include <unordered_map>
#include <vector>

#include "kernels/tape/interpreter.hpp"

namespace slackness::tape {

using kernels::Op;

// Operations in F and its Jacobian together.
inline constexpr std::size_t kMostNodes = std::size_t{1} << 24U;

class Graph;

// A number, or a node of a graph that outlives it.
class Expr {
 public:
  Expr(double number = 0) : number_(number) {}
  Expr(Graph* graph, int node) : graph_(graph), node_(node) {}

  bool is_number() const { return graph_ == nullptr; }
  bool is(double number) const { return is_number() && number_ == number; }
  double number() const { return number_; }
  Graph* graph() const { return graph_; }
  int node() const { return node_; }

 private:
  Graph* graph_ = nullptr;
  int node_ = 0;
  double number_ = 0;
};

// Throws std::invalid_argument if the graph would grow past kMostNodes.
Expr apply(Op op, const Expr& a, const Expr& b = {}, const Expr& c = {});

struct Node {
  Op op = Op::constant;
  std::array<int, 3> operands{};  // earlier nodes, or the index of an unknown or a parameter
  double constant = 0;

  bool operator==(const Node& other) const;
};

class Graph {
 public:
  Graph() = default;
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  Expr unknown(int index) { return {this, intern({Op::unknown, {index}})}; }
  Expr parameter(int index) { return {this, intern({Op::parameter, {index}})}; }

  int node_of(const Expr& expr);
  Expr expr_of(int node);
  const Node& operator[](int node) const { return nodes_[static_cast<std::size_t>(node)]; }
  int size() const { return static_cast<int>(nodes_.size()); }
  int intern(const Node& node);

  // In F, 0 log(-1) must stay NaN. In derivatives, a factor of 0 means "does not depend on".
  bool drops_zero_products = false;

 private:
  struct Hash {
    std::size_t operator()(const Node& node) const;
  };

  std::vector<Node> nodes_;
  std::unordered_map<Node, int, Hash> known_;
};

// What dual numbers need of their scalar.
#define SLACKNESS_DEFINE(name) \
  inline Expr name(const Expr& a) { return apply(Op::name, a); }
SLACKNESS_UNARY_FUNCTIONS(SLACKNESS_DEFINE)
SLACKNESS_DEFINE(abs)
#undef SLACKNESS_DEFINE

#define SLACKNESS_DEFINE(name, op) \
  inline Expr name(const Expr& a, const Expr& b) { return apply(Op::op, a, b); }
SLACKNESS_DEFINE(operator+, add)
SLACKNESS_DEFINE(operator-, subtract)
SLACKNESS_DEFINE(operator*, multiply)
SLACKNESS_DEFINE(operator/, divide)
SLACKNESS_DEFINE(operator<, less)
SLACKNESS_DEFINE(operator<=, at_most)
SLACKNESS_DEFINE(operator==, equal)
SLACKNESS_DEFINE(operator&&, min)
SLACKNESS_DEFINE(operator||, max)
SLACKNESS_DEFINE(pow, pow)
SLACKNESS_DEFINE(atan2, atan2)
#undef SLACKNESS_DEFINE

inline Expr operator-(const Expr& a) { return apply(Op::negate, a); }
inline Expr operator!(const Expr& a) { return a == Expr(0); }
inline Expr operator!=(const Expr& a, const Expr& b) { return !(a == b); }
inline Expr& operator+=(Expr& a, const Expr& b) { return a = a + b; }
inline Expr select(const Expr& condition, const Expr& a, const Expr& b) {
  return apply(Op::select, condition, a, b);
}

}  // namespace slackness::tape

template <>
inline slackness::tape::Expr slackness::detail::finite_slope(const tape::Expr& slope) {
  return apply(kernels::Op::finite_slope, slope);
}
