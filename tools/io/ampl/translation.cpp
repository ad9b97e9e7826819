#include "tools/io/ampl/translation.hpp"

#include <algorithm>
#include <cmath>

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

void orient(const NlFile& file, Pairing& pairing) {
  if (std::ranges::all_of(pairing.unknowns, &Pair::is_oriented)) return;
  const std::vector<Expr> constants(file.constants.begin(), file.constants.end());
  Values values{constants, {}};
  for (std::size_t j = 0; j < file.start.size(); ++j)
    values.variables.emplace_back(std::min(std::max(file.start[j], file.lower[j]), file.upper[j]));
  values.variables.resize(file.start.size() + file.structure.defined_variables);
  for (const Definition& definition : file.structure.definitions)
    values.variable(definition.variable) = values.of(definition.body);
  for (Pair& pair : pairing.unknowns) {
    if (pair.is_oriented) continue;
    const Formula& body = file.structure.rows[static_cast<std::size_t>(pair.row)].body;
    const double before = values.of(body).number();
    const auto try_moving = [&](int j) {
      const double x = values.variable(j).number();
      values.variable(j) = x + 1e-4 * (1 + std::abs(x));  // far above rounding, and yet near
      const double change = values.of(body).number() - before;
      values.variable(j) = x;
      pair.negated = change < 0;
      pair.is_oriented = std::abs(change) > 0;
    };
    try_moving(pair.variable);
    // Each try costs the whole row.
    constexpr std::size_t kMostTries = 8;
    for (std::size_t k = 0; k < std::min(body.terms.size(), kMostTries) && !pair.is_oriented; ++k)
      try_moving(body.terms[k].variable);
  }
}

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
  Expr worst = 0, worst_row = 0;
  for (const int i : pairing.sides) {
    const Row& row = structure.rows[static_cast<std::size_t>(i)];
    const Expr body = values.of(row.body);
    const Expr violation =
        apply(tape::Op::max, values.constant(row.other) - body,
              body - values.constant(row.other + (row.kind == Row::inequality ? 1 : 0)));
    worst_row = select(violation <= worst, worst_row, i);
    worst = apply(tape::Op::max, worst, violation);
  }
  translation.side = {worst, worst_row};
  values.variables.resize(structure.variables);
  translation.variables = std::move(values.variables);
  return translation;
}

}  // namespace slackness::io::ampl
