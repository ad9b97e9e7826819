// The fast ways to solve an affine problem, which the CPU engine tries before the ladder.
#pragma once

#include <atomic>
#include <cstddef>

#include "host/plan/routing.hpp"
#include "kernels/control/ladder_policy.hpp"
#include "slackness/options.hpp"

namespace slackness::host {

// Member k is problem `first + k`, and owns entry k of `records`.
template <class Real>
struct RoutePass {
  const kernels::Inputs<Real>* inputs;
  kernels::Tolerance tolerance;
  int max_iterations;  // caps the count that is reported
  int most_pivots;
  Routing routing;
  const std::atomic<bool>* cancel;
  std::size_t first;
  int* members;  // those that a route leaves move to the front, in their order
  kernels::Record* records;

  [[gnu::always_inline]] std::size_t problem(int member) const {
    return first + static_cast<std::size_t>(member);
  }
  [[gnu::always_inline]] bool is_cancelled() const {
    return cancel != nullptr && cancel->load(std::memory_order_relaxed);
  }

  // x is the caller's already.
  [[gnu::always_inline]] void accept(int member, int iterations, int evaluations,
                                     double residual) const {
    const Outcome outcome{Status::solved, iterations < max_iterations ? iterations : max_iterations,
                          evaluations, residual};
    static_cast<Outcome&>(records[member]) = outcome;
    if (inputs->outcomes != nullptr) inputs->outcomes[inputs->index_of(problem(member))] = outcome;
    for (int i = inputs->n; i < inputs->pitch; ++i) inputs->x_of(problem(member))[i] = 0;
  }
};

// Larger problems leave the cache, where the ladder's blocked factorizations do better.
inline constexpr int kLargestRouted = 512;

// Defined out of line, in code that every CPU can run.
template <class Real>
class Routes {
 public:
  Routes();
  virtual ~Routes();
  // Returns how many of the first `count` members are left.
  virtual int run(const RoutePass<Real>& pass, int count) = 0;
};

extern template class Routes<double>;
extern template class Routes<float>;

// Defined by route_path.cpp, once for each instruction set. The caller owns the result.
template <InstructionSet Set, class Real>
Routes<Real>* new_routes(int largest);

}  // namespace slackness::host
