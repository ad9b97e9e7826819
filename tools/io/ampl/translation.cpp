#include "tools/io/ampl/translation.hpp"

#include <algorithm>

namespace slackness::io::ampl {
namespace {

using tape::Expr;

struct Values {
  std::span<const Expr> constants;
  std::vector<Expr> variables;

  const Expr& constant(int index) const { return constants[static_cast<std::size_t>(index)]; }
  Expr& variable(int index) { return variables[static_cast<std::size_t>(index)]; }

  // Backwards, prefix order needs only a stack.
  Expr of(const std::vector<Token>& tokens) {
    std::vector<Expr> stack;
    for (auto token = tokens.rbegin(); token != tokens.rend(); ++token) {
      if (token->kind != Token::operation) {
        stack.push_back(token->kind == Token::constant ? constant(token->index)
                                                       : variable(token->index));
        continue;
      }
      const std::span operands = std::span(stack).last(static_cast<std::size_t>(token->index));
      std::ranges::reverse(operands);
      const auto step = static_cast<std::size_t>(token->function->operands) - 1;
      if (step == 0) operands[0] = token->function->apply(operands.data());
      for (std::size_t k = 0; step > 0 && k + step < operands.size(); k += step)
        operands[k + step] = token->function->apply(&operands[k]);
      const Expr result = operands.back();
      stack.resize(stack.size() - operands.size());
      stack.push_back(result);
    }
    return stack.back();
  }

  // A coefficient of 0 only marks a variable of the expression.
  Expr of(const Formula& formula, int without = -1) {
    Expr sum = of(formula.tokens);
    for (const Term& term : formula.terms)
      if (term.variable != without && !constant(term.coefficient).is(0))
        sum += constant(term.coefficient) * variable(term.variable);
    return sum;
  }
};

}  // namespace

Translation translate(const Structure& structure, const Pairing& pairing,
                      std::span<const Expr> constants, tape::Graph& graph) {
  const auto row_of = [&](const Pair& pair) -> const Row& {
    return structure.rows[static_cast<std::size_t>(pair.row)];
  };
  Values values{constants, std::vector<Expr>(structure.variables + structure.defined_variables)};
  int unknowns = 0;
  for (const Pair& pair : pairing.unknowns)
    values.variable(pair.variable) = graph.unknown(unknowns++);
  for (const Definition& definition : structure.definitions)
    values.variable(definition.variable) = values.of(definition.body);
  for (const Pair& pair : pairing.auxiliaries) {
    const Row& row = row_of(pair);
    const Term& own = *std::ranges::find(row.body.terms, pair.variable, &Term::variable);
    values.variable(pair.variable) =
        (values.constant(row.other) - values.of(row.body, pair.variable)) /
        values.constant(own.coefficient);
  }

  Translation translation;
  for (const Pair& pair : pairing.unknowns) {
    Expr& f = translation.f.emplace_back();
    if (pair.row == Pair::kNoRow) continue;
    const Row& row = row_of(pair);
    f = values.of(row.body) - (row.kind == Row::equation ? values.constant(row.other) : 0);
    if (pair.negated) f = -f;
  }
  values.variables.resize(structure.variables);
  translation.variables = std::move(values.variables);
  return translation;
}

}  // namespace slackness::io::ampl
