// The route along the rows. A pivot is a long chain of steps that wait for each other, so a few
// small problems take their pivots in turn, and their chains overlap. None changes another's bits.
#pragma once

#include "host/cpu/row_solver.hpp"

namespace slackness::host {

template <class Value>
class RowRoute {
 public:
  using Real = kernels::RealOf<Value>;

  RowRoute(int largest, Arena& arena)
      : solvers_{{largest, arena},
                 {smaller(largest), arena},
                 {smaller(largest), arena},
                 {smaller(largest), arena}} {}

  // Returns how many members are left.
  [[gnu::noinline]] SLACKNESS_FLATTEN int run(const RoutePass<Real>& pass, int count) {
    const kernels::Inputs<Real>& in = *pass.inputs;
    const int together = in.n > kLargestInTurn ? 1 : in.n > 24 ? 2 : kMostInTurn;
    for (int k = 0; k < together && k < count; ++k) solvers_[k].begin_pass(in);
    int left = 0;
    int first = 0;
    for (; first < count && !pass.is_cancelled(); first += together) {
      const int used = count - first < together ? count - first : together;
      RowSolver<Value>* pivoting[kMostInTurn];
      int running = 0;
      for (int k = 0; k < used; ++k) {
        const int later = first + k + together;
        pivoting[running] = &solvers_[k];
        running += solvers_[k].begin(pass, pass.members[first + k],
                                     later < count && in.m.stride != 0
                                         ? in.m.of(pass.problem(pass.members[later]))
                                         : nullptr);
      }
      if (running > 0) pivot_in_turn(pivoting, running, (in.n + Value::kWidth - 1) / Value::kWidth);
      for (int k = 0; k < used; ++k)
        if (!solvers_[k].finish(pass, pass.members[first + k]))
          pass.members[left++] = pass.members[first + k];
    }
    for (; first < count; ++first) pass.members[left++] = pass.members[first];
    return left;
  }

 private:
  static constexpr int kMostInTurn = 4;
  // Their matrices and factors must share the first cache: four fit up to n = 24, and two up to
  // this.
  static constexpr int kLargestInTurn = 40;

  static constexpr int smaller(int n) { return n < kLargestInTurn ? n : kLargestInTurn; }

  // Rows of up to eight registers have code of their own, and 0 stands for any length.
  template <int Registers = 8>
  static void pivot_in_turn(RowSolver<Value>** solvers, int running, int registers) {
    if constexpr (Registers > 0)
      if (registers != Registers) return pivot_in_turn<Registers - 1>(solvers, running, registers);
    take_turns<Registers>(solvers, running);
  }

  template <int Registers>
  [[gnu::noinline]] SLACKNESS_FLATTEN static void take_turns(RowSolver<Value>** solvers,
                                                             int running) {
    while (running > 0) {
      for (int k = 0; k < running; ++k) solvers[k]->template try_step<Registers>();
      int still = 0;
      for (int k = 0; k < running; ++k) {
        solvers[still] = solvers[k];
        still += solvers[k]->settle_step();
      }
      running = still;
    }
  }

  RowSolver<Value> solvers_[kMostInTurn];
};

}  // namespace slackness::host
