// What a tape can compute, by NumPy's names.
#pragma once

#include <span>
#include <string_view>

#include "host/tape/graph.hpp"

namespace slackness::tape {

struct NamedFunction {
  std::string_view name;
  int operands;
  Expr (*apply)(const Expr* operands);
  bool is_condition = false;  // it gives 0 or 1
};

std::span<const NamedFunction> named_functions();

// Null for an unknown name.
const NamedFunction* find_function(std::string_view name);

}  // namespace slackness::tape
