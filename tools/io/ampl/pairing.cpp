#include "tools/io/ampl/pairing.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "slackness/model.hpp"
#include "tools/io/ampl/matching.hpp"

namespace slackness::io::ampl {
namespace {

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
          .push_back({j, variable.row, variable.negated, variable.is_oriented});
    }
    for (int i = 0; i < std::ssize(rows_); ++i)
      if (is_open_equation(i) || at(rows_, i).kind == Row::inequality) pairing.sides.push_back(i);
    if (pairing.unknowns.size() > kMaxSparseSize)
      throw std::invalid_argument("the model has " + std::to_string(pairing.unknowns.size()) +
                                  " unknowns, and the limit is " + std::to_string(kMaxSparseSize));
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
    bool complements_a_constant = false;
    bool negated = false;
    bool is_oriented = true;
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
    if (row.kind != Row::complementarity) return;
    if (const int earlier = at(variables_, row.other).row; earlier != Pair::kNoRow)
      throw std::invalid_argument("variable " + names_.variable(row.other) + " complements both " +
                                  names_.row(earlier) + " and " + names_.row(i) +
                                  ", so the model is not a square MCP");
    pair(row.other, i);
  }

  void eliminate_body_of(int i) {
    const Row& row = at(rows_, i);
    if (row.kind != Row::complementarity) return;
    stated_.push_back({row.other, i});
    if (row.body.terms.size() != 1) return;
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
    const double factor = at(file_.constants, row.body.terms.front().coefficient);
    stated_.back() = {row.other, other.row, factor * other.coefficient > 0};
    const Formula& body = at(rows_, other.row).body;
    if (body.terms.size() == 1 &&
        std::ranges::count(body.tokens, Token::variable, &Token::kind) == 0)
      at(variables_, row.other).complements_a_constant = true;
  }

  void require_square(const std::vector<int>& open, const std::vector<int>& equations,
                      std::size_t spare) const {
    if (open.size() <= equations.size() && equations.size() <= open.size() + spare) return;
    const std::string example = open.size() > equations.size()
                                    ? "variable " + names_.variable(open.back())
                                    : "row " + names_.row(equations.back());
    throw std::invalid_argument(
        "the model is not a square MCP: beside its complementarity conditions it has " +
        std::to_string(open.size()) + " variables and " + std::to_string(equations.size()) +
        " equations, among them " + example);
  }

  // Pyomo writes the condition of a fixed variable, such as a numeraire's market, as an equation
  // for a new variable that complements a constant. Such an equation may be left over.
  bool is_spare(int row) const {
    return std::ranges::any_of(at(rows_, row).body.terms, [&](const Term& term) {
      return at(variables_, term.variable).complements_a_constant;
    });
  }

  std::vector<std::vector<Link>> links() const {
    std::vector<std::vector<Link>> rows(rows_.size());
    for (int j = 0; j < std::ssize(variables_); ++j)
      for (const Use& use : at(variables_, j).uses)
        at(rows, use.row).push_back({j, use.coefficient});
    return rows;
  }

  void pair_equations() {
    std::vector<int> open;
    std::vector<int> equations;
    for (int j = 0; j < std::ssize(variables_); ++j)
      if (at(variables_, j).row == Pair::kNoRow && at(file_.lower, j) != at(file_.upper, j))
        open.push_back(j);
    for (int i = 0; i < std::ssize(rows_); ++i)
      if (is_open_equation(i)) equations.push_back(i);
    std::vector<int> needed = equations;
    const std::size_t spare = std::erase_if(needed, [&](int i) { return is_spare(i); });
    require_square(open, equations, spare);
    if (open.empty()) return;
    for (const int i : equations)
      if (needed.size() < open.size() && is_spare(i)) needed.push_back(i);
    for (const Pair& one : match_equations(links(), stated_, open, needed, variables_.size())) {
      pair(one.variable, one.row);
      at(variables_, one.variable).negated = one.negated;
      at(variables_, one.variable).is_oriented = one.is_oriented;
    }
  }

  const NlFile& file_;
  const std::vector<Row>& rows_;
  const Names& names_;
  std::vector<Variable> variables_;
  std::vector<bool> taken_;   // by row
  std::vector<Pair> stated_;  // see match_equations
};

}  // namespace

std::string Names::variable(int index) const { return name_or(variables, index, "v"); }
std::string Names::row(int index) const { return name_or(rows, index, "C"); }

Pairing find_pairing(const NlFile& file, const Names& names) {
  return Matcher(file, names).match();
}

}  // namespace slackness::io::ampl
