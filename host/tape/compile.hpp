// Turns some of a graph's expressions into a program.
#pragma once

#include <span>

#include "host/tape/graph.hpp"
#include "host/tape/program.hpp"

namespace slackness::tape {

struct Output {
  int number;
  Expr value;
};

Program compile(Graph& graph, std::span<const Output> outputs);

// The same, with the outputs numbered from 0.
Program compile(Graph& graph, std::span<const Expr> values);

}  // namespace slackness::tape
