// What a method sees of a problem, or of one problem per lane. docs/architecture.md describes the
// contract between methods and engines.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/value.hpp"

namespace slackness::kernels {

// Why one run of a method on a problem is over.
enum class Ending : std::uint8_t {
  running,
  certain,    // solved, by a margin that no rounding error can undo
  converged,  // looks solved, and has to be verified
  stopped,    // out of iterations or ideas, or F is not finite at the start
  refuted,    // proven to have no solution
  invalid,    // bad data
};

// The matrix A in the system (diag(diagonal) + diag(weight) A) step = rhs that engines solve.
enum class System : std::uint8_t {
  jacobian,
  normal,  // symmetric and positive semidefinite, row after row at the start of `work`
};

// Counts are Values too, so that they can differ between lanes.
template <class Value>
struct Progress {
  Value ending;
  Value iterations;
  Value evaluations;
  Value budget;  // of iterations
  Value tolerance;
  Value best_residual;
  Value largest_m;  // affine models: max|M_ij|
  Value largest_q;
  MaskOf<Value> symmetric;  // the Jacobian, to the last bit
  MaskOf<Value> fresh;      // has just been loaded
  MaskOf<Value> solving;    // takes part in the next linear solve
};

struct Range {
  struct Iterator {
    int index;
    int stride;
    SLACKNESS_HOST_DEVICE int operator*() const { return index; }
    SLACKNESS_HOST_DEVICE void operator++() { index += stride; }
    SLACKNESS_HOST_DEVICE bool operator!=(int end) const { return index < end; }
  };
  int first;
  int last;  // one past
  int stride = 1;

  SLACKNESS_HOST_DEVICE Iterator begin() const { return {first, stride}; }
  SLACKNESS_HOST_DEVICE int end() const { return last; }
};

// A team is whoever shares the rows of a problem. This one is a single thread.
struct Alone {
  SLACKNESS_HOST_DEVICE static Range share(int n) { return {0, n}; }
  // Combine the members' partial results, and give each member the whole.
  template <class Value>
  SLACKNESS_HOST_DEVICE static Value sum(const Value& partial) {
    return partial;
  }
  template <class Value>
  SLACKNESS_HOST_DEVICE static Value largest(const Value& partial) {
    return partial;
  }
  template <class Mask>
  SLACKNESS_HOST_DEVICE static Mask all(const Mask& partial) {
    return partial;
  }
  // Separates the writing of a row from its reading by another member.
  SLACKNESS_HOST_DEVICE static void synchronize() {}
};

// Each Vector has n entries, and supports [] and adding an offset.
template <class Vector>
struct Arrays {
  Vector x, f;  // f = F(x) between any two rounds
  Vector lower, upper;
  Vector best;
  Vector trial, f_trial;
  Vector diagonal, weight, rhs, step;
  Vector q;        // affine models
  Vector params;   // other models; parameter_count entries
  Vector entries;  // of the Jacobian
  Vector work;     // the method's own; work_size(n) entries

  static constexpr int kVectorCount = 12;

  // `take(count)` hands out room for that many Values.
  template <class Take>
  SLACKNESS_HOST_DEVICE void take_vectors(int n, const Take& take) {
    Vector* const vectors[kVectorCount] = {&x,       &f,        &lower,  &upper, &best, &trial,
                                           &f_trial, &diagonal, &weight, &rhs,   &step, &q};
    for (Vector* vector : vectors) *vector = take(static_cast<std::size_t>(n));
  }
};

struct Shape {
  int n = 0;
  int parameter_count = 0;
  bool affine = false;
};

template <class ValueType, class VectorType, class Team, class Method>
struct Problem : Shape, Arrays<VectorType>, Progress<ValueType>, Team {
  using Value = ValueType;
  using Mask = MaskOf<Value>;
  using Vector = VectorType;

  typename Method::template State<Value> state;

  SLACKNESS_HOST_DEVICE Range rows() const { return Team::share(n); }
  SLACKNESS_HOST_DEVICE Value jacobian(int i, int j) const { return this->entries[i * n + j]; }

  SLACKNESS_HOST_DEVICE static Value code(Ending why) { return Value(static_cast<int>(why)); }
  SLACKNESS_HOST_DEVICE Mask running() const { return this->ending == code(Ending::running); }
  SLACKNESS_HOST_DEVICE void end(const Mask& where, Ending why) {
    assign(where && running(), this->ending, code(why));
  }

  // Ends the run once the monitor has seen the current point.
  SLACKNESS_HOST_DEVICE void give_up(const Mask& where) { assign(where, this->budget, 0); }

  // Call after evaluating F at `trial`: counts that, and makes it the next iterate where accepted.
  SLACKNESS_HOST_DEVICE void conclude_trial(const Mask& accepted) {
    increment(running(), this->evaluations);
    increment(accepted, this->iterations);
    for (const int i : rows()) {
      assign(accepted, this->x[i], this->trial[i]);
      assign(accepted, this->f[i], this->f_trial[i]);
    }
  }
};

}  // namespace slackness::kernels
