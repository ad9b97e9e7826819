// The boundary between the portable host code and the code compiled per instruction set.
#pragma once

#include <cstddef>

#include "host/plan/plan.hpp"
#include "kernels/control/history.hpp"
#include "kernels/control/ladder_policy.hpp"
#include "kernels/control/stopping_test.hpp"
#include "kernels/core/inputs.hpp"
#include "kernels/linear/structured.hpp"
#include "kernels/linear/system.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::host {

// One method, run on some members of a chunk. Member k is problem `first + k`, and owns entry k of
// `records` and `attempts` and row k of `best` and `points`.
template <class Real>
struct Pass {
  const kernels::Inputs<Real>* inputs;
  const kernels::Method* method;
  kernels::InputCheck input_check;
  kernels::StoppingTest stopping_test;
  int rung_iterations;
  int max_iterations;
  const std::atomic<bool>* cancel;

  std::size_t first;
  const int* members;
  int member_count;
  const kernels::Record* records;
  const Real* best;

  kernels::Attempt* attempts;  // out
  Real* points;                // out, unless the ending is `certain`
};

// The members below are defined out of line, in code that every CPU can run.

template <class Real>
class Runner {
 public:
  Runner();
  virtual ~Runner();
  virtual void run(const Pass<Real>& pass) = 0;
};

// Linear algebra for one problem at a time.
template <class Real>
class DenseAlgebra {
 public:
  DenseAlgebra();
  virtual ~DenseAlgebra();
  virtual void affine_map(int n, const Real* matrix, const Real* x, const Real* q, Real* f) = 0;
  virtual void solve(const kernels::LinearSystem<Real>& system) = 0;
};

extern template class Runner<double>;
extern template class Runner<float>;
extern template class DenseAlgebra<double>;
extern template class DenseAlgebra<float>;

template <class Real>
struct RunnerSetup {
  kernels::Shape shape;
  const detail::Function<Real>* function;
  kernels::SparseRows<Real> sparse;
  kernels::Arrays<std::size_t> sizes;
  kernels::Pattern pattern;
};

template <class Real>
void trace_iterate(const kernels::Inputs<Real>& inputs, std::size_t problem,
                   const kernels::Snapshot<Real>& now);

// Defined by vector_path.cpp, once for each instruction set. The caller owns the results.
template <InstructionSet Set, class Real>
struct VectorPath {
  static Runner<Real>* new_lane_runner(const RunnerSetup<Real>& setup);
  static DenseAlgebra<Real>* new_blocked_algebra(int n);
};

}  // namespace slackness::host
