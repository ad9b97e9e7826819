// A scalar type that computes nothing, and notes which unknowns each result depends on.
#pragma once

#include <array>
#include <span>
#include <type_traits>
#include <vector>

#include "slackness/detail/mistakes.hpp"
#include "slackness/detail/sparse_function.hpp"
#include "slackness/math.hpp"

namespace slackness {
inline namespace math {

struct Dependence {
  // Nodes below n are the unknowns. Each later one joins two earlier ones.
  using Graph = std::vector<std::array<int, 2>>;

  // A comparison has no derivative, and either side of it may be chosen.
  struct Condition {
    Condition(bool /*constant*/ = false) {}
    friend Condition operator&&(Condition, Condition) { return {}; }
    friend Condition operator||(Condition, Condition) { return {}; }
    friend Condition operator!(Condition) { return {}; }
    SLACKNESS_NOT_A_BOOL(Condition)
  };

  Graph* graph = nullptr;  // null for a constant
  int node = 0;

  Dependence() = default;
  Dependence(Graph* of, int number) : graph(of), node(number) {}
  template <detail::Number N>
  Dependence(N /*number*/) {}

  Dependence with(const Dependence& other) const {
    if (graph == nullptr) return other;
    if (other.graph == nullptr || other.node == node) return *this;
    graph->push_back({node, other.node});
    return {graph, static_cast<int>(graph->size()) - 1};
  }

  friend Dependence operator+(const Dependence& a) { return a; }
  friend Dependence operator-(const Dependence& a) { return a; }

#define SLACKNESS_DEFINE(op)                                                                    \
  friend Dependence operator op(const Dependence& a, const Dependence& b) { return a.with(b); } \
  Dependence& operator op##=(const Dependence & b) { return *this = with(b); }
  SLACKNESS_DEFINE(+)
  SLACKNESS_DEFINE(-)
  SLACKNESS_DEFINE(*)
  SLACKNESS_DEFINE(/)
#undef SLACKNESS_DEFINE

#define SLACKNESS_DEFINE(op) \
  friend Condition operator op(const Dependence&, const Dependence&) { return {}; }
  SLACKNESS_DEFINE(<)
  SLACKNESS_DEFINE(<=)
  SLACKNESS_DEFINE(>)
  SLACKNESS_DEFINE(>=)
  SLACKNESS_DEFINE(==)
  SLACKNESS_DEFINE(!=)
#undef SLACKNESS_DEFINE
  SLACKNESS_NOT_A_NUMBER(, Dependence)
  SLACKNESS_WITH_NUMBERS(, Dependence, *)
};

#define SLACKNESS_DEFINE(name) \
  inline Dependence name(const Dependence& a) { return a; }
SLACKNESS_UNARY_FUNCTIONS(SLACKNESS_DEFINE)
SLACKNESS_DEFINE(abs)
#undef SLACKNESS_DEFINE

#define SLACKNESS_DEFINE(name, condition)                                       \
  template <class A, class B>                                                   \
    requires(std::same_as<std::common_type_t<A, B>, Dependence> && (condition)) \
  Dependence name(const A& a, const B& b) {                                     \
    return Dependence(a).with(b);                                               \
  }
SLACKNESS_DEFINE(min, true)
SLACKNESS_DEFINE(max, true)
SLACKNESS_DEFINE(pow, !std::integral<B>)
SLACKNESS_DEFINE(atan2, true)
#undef SLACKNESS_DEFINE

inline Dependence select(Dependence::Condition /*condition*/, const Dependence& a,
                         const Dependence& b) {
  return a.with(b);
}
inline Dependence select(bool condition, const Dependence& a, const Dependence& b) {
  return condition ? a : b;
}

}  // namespace math

namespace detail {

// A pattern, with its columns in colours. No row has two columns of one colour, so one directional
// derivative gives all entries of a colour (Curtis, Powell and Reid).
struct ColouredPattern : Pattern {
  std::vector<int> colours;  // by column
  int colour_count = 0;

  // Throws std::invalid_argument for too many entries.
  ColouredPattern(const Dependence::Graph& graph, std::span<const Dependence> f);
};

}  // namespace detail
}  // namespace slackness
