// What a method sees of a problem, or of one problem per lane. docs/architecture.md describes the
// contract between methods and engines.
#pragma once

#include <cstddef>
#include <cstdint>

#include "slackness/detail/value.hpp"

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

// How good a point is whatever the units, worst first. See StoppingTest.
enum class Grade : std::uint8_t {
  rough,
  normwise,  // within the tolerance, and accurate but in rows whose terms all but vanish
  at_floor,  // each row is as accurate as rounding allows, but not within the tolerance
  accurate,  // each row is accurate, and within the tolerance
};

// The matrix A in the system (diag(diagonal) + diag(weight) A) step = rhs that engines solve.
enum class System : std::uint8_t {
  jacobian,
  normal,   // symmetric and positive semidefinite, row after row in Arrays::own_matrix
  general,  // any matrix there
};

// Counts are Values too, so that they can differ between lanes.
template <class Value>
struct Progress {
  Value ending;
  Value iterations;
  Value evaluations;
  Value budget;     // of iterations
  Value tolerance;  // the absolute one
  Value reach;      // an x this far outside its set may be moved into it
  Value best_residual;
  Value best_grade;
  Value grace;       // rounds since x was first within the tolerance
  Value first_size;  // the 1-norm of the start
  Value largest_m;   // affine models: max|M_ij|
  Value largest_q;
  Value smallest_q;           // over the sets, the sum of |q_i| in each
  Value merit;                // the method's own at x, or NaN if it has none
  Value step_length;          // that led to x
  Value inner_iterations;     // pivots or sweeps in subproblems
  Value sweeps;               // that made a guess; see Record::cheap_iterations
  MaskOf<Value> provisional;  // x is no answer yet, however small its residual
  MaskOf<Value> symmetric;    // the Jacobian, to the last bit
  MaskOf<Value> fresh;        // has just been loaded
  MaskOf<Value> solving;      // takes part in the next linear solve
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
  SLACKNESS_HOST_DEVICE bool contains(int index) const { return first <= index && index < last; }
};

// A team is whoever shares the rows of a problem. This one is a single thread.
struct Alone {
  static constexpr bool kHasEveryNcpFunction = true;

  SLACKNESS_HOST_DEVICE static int padded(int row_stride) { return row_stride; }
  SLACKNESS_HOST_DEVICE static Range share(int n) { return {0, n}; }
  SLACKNESS_HOST_DEVICE static bool owns(int /*row*/) { return true; }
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
  // Called now and then in a long step, for an engine that has something to prefetch.
  SLACKNESS_HOST_DEVICE static void prefetch() {}
  // A long step also asks this, and then need not finish.
  SLACKNESS_HOST_DEVICE static bool is_cancelled() { return false; }
};

// A Vector supports [] and adding an offset. Most have n entries.
template <class Vector, class Matrix = Vector, class Work = Vector>
struct Arrays {
  Vector x, f;  // f = F(x) between any two rounds
  Vector lower, upper;
  Vector best;
  Vector trial, f_trial;
  Vector diagonal, weight, rhs, step;
  Vector q;           // affine models
  Vector params;      // other models, and the contacts' coefficients
  Matrix entries;     // of the Jacobian
  Vector own_matrix;  // see System
  Work work;          // the method's own

  // Each array becomes make(its counterpart): sizes turn into memory, and memory into views.
  SLACKNESS_EITHER_SIDE
  template <class Other, class Make>
  SLACKNESS_HOST_DEVICE void derive(const Arrays<Other>& from, Make make) {
    *this = {make(from.x),      make(from.f),       make(from.lower),      make(from.upper),
             make(from.best),   make(from.trial),   make(from.f_trial),    make(from.diagonal),
             make(from.weight), make(from.rhs),     make(from.step),       make(from.q),
             make(from.params), make(from.entries), make(from.own_matrix), make(from.work)};
  }
};

struct Shape {
  int n = 0;
  int parameter_count = 0;
  bool affine = false;
  // Rows are then stored as (below, on, above the diagonal), and the two corners are never read.
  bool tridiagonal = false;

  // They take the first rows, three each, and their coefficients are the parameters.
  SLACKNESS_HOST_DEVICE int contacts() const { return affine ? parameter_count : 0; }
  SLACKNESS_HOST_DEVICE int cone_rows() const { return 3 * contacts(); }
  SLACKNESS_HOST_DEVICE int matrix_size() const { return (tridiagonal ? 3 : n) * n; }
  // The columns of row i that are stored. Entry (i, j) is at first_entry() + i row_stride() + j.
  SLACKNESS_HOST_DEVICE Range columns(int i) const {
    return tridiagonal ? Range{max(i - 1, 0), min(i + 2, n)} : Range{0, n};
  }
  SLACKNESS_HOST_DEVICE int first_entry() const { return tridiagonal ? 1 : 0; }
  SLACKNESS_HOST_DEVICE int row_stride() const { return tridiagonal ? 2 : n; }
};

// What a method needs beyond the arrays that all have.
struct Footprint {
  std::size_t work = 0;
  bool own_matrix = false;
  bool jacobian = true;

  bool has_matrix(const Shape& shape) const { return shape.affine || jacobian; }
  bool has_dense_systems(const Shape& shape) const {
    return has_matrix(shape) && (own_matrix || !shape.tridiagonal);
  }
};

inline Arrays<std::size_t> array_sizes(const Shape& shape, const Footprint& footprint) {
  const auto n = static_cast<std::size_t>(shape.n);
  Arrays<std::size_t> sizes{};
  sizes.derive(sizes, [n](std::size_t) { return n; });
  sizes.params = static_cast<std::size_t>(shape.parameter_count);
  sizes.entries = footprint.has_matrix(shape) ? static_cast<std::size_t>(shape.matrix_size()) : 0;
  sizes.own_matrix = footprint.own_matrix ? n * n : 0;
  sizes.work = footprint.work;
  return sizes;
}

// A dense affine shape as constants, so that the loops over its rows unroll.
template <int N, int Contacts>
struct FixedShape {
  static constexpr int n = N;
  static constexpr int parameter_count = Contacts;
  static constexpr bool affine = true;
  static constexpr bool tridiagonal = false;

  SLACKNESS_HOST_DEVICE static constexpr int contacts() { return Contacts; }
  SLACKNESS_HOST_DEVICE static constexpr int cone_rows() { return 3 * Contacts; }
  SLACKNESS_HOST_DEVICE static constexpr int matrix_size() { return n * n; }
  SLACKNESS_HOST_DEVICE static constexpr Range columns(int /*i*/) { return {0, n}; }
  SLACKNESS_HOST_DEVICE static constexpr int first_entry() { return 0; }
  SLACKNESS_HOST_DEVICE static constexpr int row_stride() { return n; }
};

// A problem of fixed shape holds its arrays itself.
template <class Vector, class ShapeType>
struct Storage : Arrays<Vector> {};
template <class Value, int N, int Contacts>
struct Storage<Value*, FixedShape<N, Contacts>> : Arrays<Value[N], Value[N * N], Value[3 * N]> {};

// The part that is the same for all methods.
template <class ValueType, class VectorType, class Team, class ShapeType = Shape>
struct BareProblem : ShapeType, Storage<VectorType, ShapeType>, Progress<ValueType>, Team {
  using Value = ValueType;
  using Mask = MaskOf<Value>;
  using Vector = VectorType;
  using ShapeType::columns, ShapeType::cone_rows, ShapeType::first_entry, ShapeType::n,
      ShapeType::row_stride;

  // So that what does not depend on the method is compiled once.
  SLACKNESS_HOST_DEVICE BareProblem& bare() { return *this; }

  SLACKNESS_HOST_DEVICE Range rows() const { return Team::share(n); }
  SLACKNESS_HOST_DEVICE Range bounded_rows() const {
    const Range all = rows();
    return {all.first + cone_rows(), n, all.stride};
  }
  // For j in columns(i).
  SLACKNESS_HOST_DEVICE Value jacobian(int i, int j) const {
    return this->entries[first_entry() + i * Team::padded(row_stride()) + j];
  }
  SLACKNESS_HOST_DEVICE Value jacobian_or_zero(int i, int j) const {
    return columns(i).contains(j) ? jacobian(i, j) : Value(0);
  }

  // Row i of own_matrix becomes `mix` times the Jacobian's rows from `first` on, plus `own` in the
  // columns from there on.
  template <template <class, int> class Block, int Rows>
  SLACKNESS_HOST_DEVICE void mix_row(int i, int first, const Block<Value, Rows>& mix,
                                     const Block<Value, Rows>& own) {
    const auto row = this->own_matrix + i * n;
    for (int j = 0, size = n; j < size; ++j) {
      Value entry = mix[Rows - 1] * jacobian(first + Rows - 1, j);
      SLACKNESS_UNROLLED
      for (int k = Rows - 2; k >= 0; --k)
        entry = multiply_add(mix[k], jacobian(first + k, j), entry);
      row[j] = entry;
    }
    SLACKNESS_UNROLLED
    for (int k = 0; k < Rows; ++k) row[first + k] += own[k];
  }

  SLACKNESS_HOST_DEVICE static Value code(Ending why) { return Value(static_cast<int>(why)); }
  SLACKNESS_HOST_DEVICE static Value code(Grade grade) { return Value(static_cast<int>(grade)); }
  SLACKNESS_HOST_DEVICE Mask running() const { return this->ending == code(Ending::running); }
  SLACKNESS_HOST_DEVICE void end(const Mask& where, Ending why) {
    assign(where && running(), this->ending, code(why));
  }

  // Ends the run once the stopping test has seen the current point.
  SLACKNESS_HOST_DEVICE void give_up(const Mask& where) { assign(where, this->budget, 0); }

  // So that they fit in an int.
  SLACKNESS_HOST_DEVICE void cap_counts() {
    this->evaluations = min(this->evaluations, Value(1 << 30));
    this->inner_iterations = min(this->inner_iterations, Value(1 << 30));
  }

  // F is shown only finite points, and nothing new from a run that has ended.
  SLACKNESS_HOST_DEVICE void set_trial(int i, const Value& value) {
    this->trial[i] = select(running() && is_finite(value), value, this->x[i]);
  }

  // Call after evaluating F at `trial`: counts that, and makes it the next iterate where accepted.
  SLACKNESS_HOST_DEVICE void conclude_trial(const Mask& accepted, const Value& length = Value(1)) {
    assign(accepted, this->step_length, length);
    increment(running(), this->evaluations);
    increment(accepted, this->iterations);
    for (const int i : rows()) {
      assign(accepted, this->x[i], this->trial[i]);
      assign(accepted, this->f[i], this->f_trial[i]);
    }
  }
};

template <class Value, class Vector, class Team, class Method, class ShapeType = Shape>
struct Problem : BareProblem<Value, Vector, Team, ShapeType> {
  typename Method::template State<Value> state;
};

// For methods that keep nothing but arrays between rounds.
struct Stateless {
  template <class Value>
  struct State {};
};

}  // namespace slackness::kernels
