// The linear system behind every Newton step, and the interface of its solvers.
//
//   static analyse(pattern)  the scratch that systems of this pattern need, in Values
//   static takes(system)     the lanes whose matrix it can try
//   Solver(system, scratch)
//   factorize(where)         returns those of these lanes in which it has succeeded
//   solve(where)             writes their step
//
// An engine lists its solvers in a SolverChain. Methods only pose the system.
#pragma once

#include <cstddef>

#include "slackness/detail/value.hpp"

namespace slackness::kernels {

// What is known of a model's systems before any problem arrives. They may be smaller than n.
struct Pattern {
  std::size_t n = 0;
  bool dense = true;  // some are
  bool tridiagonal = false;
};

// (diag(diagonal) + diag(weight) matrix) step = rhs, with the matrix row after row.
// A weight is never negative, and a weight of 0 pins its unknown. A singular system gives a step
// that is not finite, or huge.
template <class Value>
struct LinearSystem {
  int n;
  const Value* matrix;
  const Value* diagonal;
  const Value* weight;
  const Value* rhs;
  Value* step;
  MaskOf<Value> symmetric = false;  // the matrix, to the last bit
  bool finite = false;              // the matrix is known to be
  bool tridiagonal = false;         // its rows are then stored as (below, on, above the diagonal)
  bool needs_exchanges = false;     // of rows, most likely
};

// LU keeps a pivot that is this share of its column's largest entry. A step can multiply an entry
// by the inverse, and float has fewer digits to spare for that.
template <class Value>
inline constexpr double kPivotThreshold = kIsDouble<Value> ? 0.01 : 0.1;

// Each lane gets the first solver that takes its own matrix and succeeds, whatever its neighbours
// need.
template <class... Solvers>
struct SolverChain {
  static constexpr std::size_t analyse(const Pattern& pattern) {
    std::size_t most = 0;
    ((most = Solvers::analyse(pattern) > most ? Solvers::analyse(pattern) : most), ...);
    return most;
  }

  // Returns the lanes that are still unsolved.
  template <class Value>
  static MaskOf<Value> solve(const LinearSystem<Value>& system, MaskOf<Value> wanted,
                             Value* scratch) {
    ((wanted = attempt<Solvers>(system, wanted, scratch)), ...);
    return wanted;
  }

 private:
  template <class Solver, class Value>
  static MaskOf<Value> attempt(const LinearSystem<Value>& system, const MaskOf<Value>& wanted,
                               Value* scratch) {
    const MaskOf<Value> where = wanted && Solver::takes(system);
    if (!any(where)) return wanted;
    Solver solver(system, scratch);
    const MaskOf<Value> factorized = solver.factorize(where);
    if (any(factorized)) solver.solve(factorized);
    return wanted && !factorized;
  }
};

}  // namespace slackness::kernels
