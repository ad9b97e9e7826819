// An AMPL .nl file, text or binary, after Gay, "Writing .nl Files". Its numbers are kept apart from
// its structure, so that files can be compared.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "host/tape/functions.hpp"

namespace slackness::io::ampl {

struct Token {
  enum Kind : std::uint8_t { constant, variable, operation };

  Kind kind = constant;
  int index = 0;  // of the constant or the variable, or the number of operands
  const tape::NamedFunction* function = nullptr;  // applied repeatedly to a list

  bool operator==(const Token&) const = default;
};

struct Term {
  int variable = 0;
  int coefficient = 0;  // a constant's index

  bool operator==(const Term&) const = default;
};

// An expression in prefix order, plus a linear part.
struct Formula {
  std::vector<Token> tokens;
  std::vector<Term> terms;

  bool operator==(const Formula&) const = default;
};

struct Row {
  enum Kind : std::uint8_t { unconstrained, equation, inequality, complementarity };

  Formula body;
  Kind kind = unconstrained;
  // The constant that the body equals, the first of the two that bound it, or the variable that it
  // complements.
  int other = 0;

  bool operator==(const Row&) const = default;
};

// A named expression, which later formulas use like a variable.
struct Definition {
  int variable = 0;
  Formula body;

  bool operator==(const Definition&) const = default;
};

struct Structure {
  std::size_t variables = 0;
  std::size_t defined_variables = 0;
  std::vector<Definition> definitions;
  std::vector<Row> rows;

  bool operator==(const Structure&) const = default;
};

// What the .sol file has to repeat.
struct Echo {
  std::vector<std::size_t> options;
  std::optional<double> bound_tolerance;
  std::size_t rows = 0;
};

struct NlFile {
  Structure structure;
  std::vector<double> constants, lower, upper, start;
  Echo echo;
  std::size_t nonlinear_variables = 0;  // a writer puts them first

  // Variable j becomes variable places[j].
  void renumber(std::span<const std::size_t> places);
};

// Throws std::invalid_argument with the place and the cause, also for an objective, integer
// variables or an operator that has no derivative.
NlFile parse_nl(std::string_view bytes);

}  // namespace slackness::io::ampl
