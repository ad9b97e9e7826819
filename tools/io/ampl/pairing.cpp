#include "tools/io/ampl/pairing.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "slackness/model.hpp"

namespace slackness::io::ampl {
namespace {

template <class Values>
decltype(auto) at(Values& values, int index) {
  return values[static_cast<std::size_t>(index)];
}

std::string name_or(const std::vector<std::string>& names, int index, const char* letter) {
  return static_cast<std::size_t>(index) < names.size()
             ? at(names, index)
             : std::string(letter).append(std::to_string(index));
}

class Matcher {
 public:
  Matcher(const NlFile& file, const Names& names)
      : file_(file),
        rows_(file.structure.rows),
        names_(names),
        variables_(file.structure.variables),
        taken_(rows_.size()) {}

  Pairing match() {
    survey();
    for (int i = 0; i < std::ssize(rows_); ++i) pair_stated(i);
    for (int i = 0; i < std::ssize(rows_); ++i) eliminate_body_of(i);
    pair_equations();
    Pairing pairing;
    for (int j = 0; j < std::ssize(variables_); ++j) {
      const Variable& variable = at(variables_, j);
      (variable.auxiliary ? pairing.auxiliaries : pairing.unknowns)
          .push_back({j, variable.row, variable.negated});
    }
    if (pairing.unknowns.size() > kMaxDenseSize)
      throw std::invalid_argument("the model has " + std::to_string(pairing.unknowns.size()) +
                                  " unknowns, and the limit is " + std::to_string(kMaxDenseSize));
    return pairing;
  }

 private:
  struct Use {
    int row;
    double coefficient;
  };

  struct Variable {
    std::vector<Use> uses;
    bool in_expression = false;
    int row = Pair::kNoRow;
    bool auxiliary = false;
    bool negated = false;
  };

  void note_in_expression(int variable) {
    if (variable < std::ssize(variables_)) at(variables_, variable).in_expression = true;
  }

  void survey() {
    const auto survey_tokens = [&](const Formula& formula) {
      for (const Token& token : formula.tokens)
        if (token.kind == Token::variable) note_in_expression(token.index);
    };
    for (const Definition& definition : file_.structure.definitions) {
      survey_tokens(definition.body);
      for (const Term& term : definition.body.terms) note_in_expression(term.variable);
    }
    for (int i = 0; i < std::ssize(rows_); ++i) {
      survey_tokens(at(rows_, i).body);
      for (const Term& term : at(rows_, i).body.terms)
        at(variables_, term.variable).uses.push_back({i, at(file_.constants, term.coefficient)});
    }
  }

  void pair(int variable, int row) {
    at(variables_, variable).row = row;
    at(taken_, row) = true;
  }

  bool is_open_equation(int row) const {
    return at(rows_, row).kind == Row::equation && !at(taken_, row);
  }

  void pair_stated(int i) {
    const Row& row = at(rows_, i);
    if (row.kind == Row::inequality)
      throw std::invalid_argument(
          "row " + names_.row(i) +
          " is an inequality that complements no variable, so the model is not a square MCP");
    if (row.kind != Row::complementarity) return;
    if (const int earlier = at(variables_, row.other).row; earlier != Pair::kNoRow)
      throw std::invalid_argument("variable " + names_.variable(row.other) + " complements both " +
                                  names_.row(earlier) + " and " + names_.row(i) +
                                  ", so the model is not a square MCP");
    pair(row.other, i);
  }

  void eliminate_body_of(int i) {
    const Row& row = at(rows_, i);
    if (row.kind != Row::complementarity || row.body.terms.size() != 1) return;
    const int j = row.body.terms.front().variable;
    Variable& variable = at(variables_, j);
    const bool free = at(file_.lower, j) == -HUGE_VAL && at(file_.upper, j) == HUGE_VAL;
    if (!free || variable.in_expression || variable.row != Pair::kNoRow ||
        variable.uses.size() != 2)
      return;
    const Use& other = variable.uses[variable.uses.front().row == i ? 1 : 0];
    if (!is_open_equation(other.row) || other.coefficient == 0) return;
    pair(j, other.row);
    variable.auxiliary = true;
  }

  void require_square(const std::vector<int>& open, const std::vector<int>& equations) const {
    if (open.size() == equations.size()) return;
    const std::string example = open.size() > equations.size()
                                    ? "variable " + names_.variable(open.back())
                                    : "row " + names_.row(equations.back());
    throw std::invalid_argument(
        "the model is not a square MCP: beside its complementarity conditions it has " +
        std::to_string(open.size()) + " variables and " + std::to_string(equations.size()) +
        " equations, among them " + example);
  }

  // Any pairing has the same solutions. One with a positive diagonal suits the methods best.
  void pair_equations() {
    std::vector<int> open;
    std::vector<int> equations;
    for (int j = 0; j < std::ssize(variables_); ++j)
      if (at(variables_, j).row == Pair::kNoRow && at(file_.lower, j) != at(file_.upper, j))
        open.push_back(j);
    for (int i = 0; i < std::ssize(rows_); ++i)
      if (is_open_equation(i)) equations.push_back(i);
    require_square(open, equations);
    for (const int j : open) {
      Variable& variable = at(variables_, j);
      const auto use = std::ranges::find_if(
          variable.uses, [&](const Use& one) { return is_open_equation(one.row); });
      if (use == variable.uses.end()) continue;
      pair(j, use->row);
      variable.negated = use->coefficient < 0;
    }
    auto next = equations.begin();
    for (const int j : open) {
      if (at(variables_, j).row != Pair::kNoRow) continue;
      while (at(taken_, *next)) ++next;
      pair(j, *next);
    }
  }

  const NlFile& file_;
  const std::vector<Row>& rows_;
  const Names& names_;
  std::vector<Variable> variables_;
  std::vector<bool> taken_;  // by row
};

}  // namespace

std::string Names::variable(int index) const { return name_or(variables, index, "v"); }
std::string Names::row(int index) const { return name_or(rows, index, "C"); }

Pairing find_pairing(const NlFile& file, const Names& names) {
  return Matcher(file, names).match();
}

}  // namespace slackness::io::ampl
