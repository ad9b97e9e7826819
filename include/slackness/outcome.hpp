// What became of each problem, and of a whole batch.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "slackness/detail/language.hpp"

namespace slackness {

// The numbers are stored in status.npy and never change.
enum class Status : std::uint8_t {
  not_run = 0,          // the call ended, by an exception, before this problem did
  solved = 1,           // x is finite and within its bounds, and residual <= tolerance
  iteration_limit = 2,  // Options::max_iterations ran out
  stalled = 3,          // no method made further progress
  rounding_floor = 4,   // the residual is down to the rounding error of F, but above the tolerance
  unsolvable = 5,       // a combination of rows of Mx + q proves that no x is a solution
  invalid_data = 6,     // NaN in the data, infinity in M or q, lower > upper, or mu < 0
  undefined = 7,        // F was not finite at any point that was tried
};

inline constexpr int kStatusCount = 8;

// The enumerator's name, such as "iteration_limit".
std::string_view to_string(Status status);

struct Outcome {
  Status status = Status::not_run;
  int iterations = 0;   // steps or pivots
  int evaluations = 0;  // of F
  double residual = 0;  // at the returned x; infinite if the data are invalid or F is undefined
};

// Whether a solution has a derivative. The values that a Differentiator gives are finite either
// way.
enum class Regularity : std::uint8_t {
  not_a_solution = 0,  // the derivatives are 0
  regular = 1,
  degenerate = 2,  // at a kink, such as x_i = F_i = 0: they are those of one side
  not_unique = 3,  // the linearization is singular: they hold the redundant unknowns still
};

class Report {
 public:
  std::size_t problems() const { return problems_; }
  std::size_t count(Status status) const { return counts_[static_cast<std::size_t>(status)]; }
  std::size_t solved() const { return count(Status::solved); }
  bool all_solved() const { return solved() == problems_; }
  double worst_residual() const { return worst_residual_; }

  void add(const Outcome& outcome, std::size_t times = 1) {
    problems_ += times;
    counts_[static_cast<std::size_t>(outcome.status)] += times;
    if (outcome.residual > worst_residual_) worst_residual_ = outcome.residual;
  }
  void add(const Report& other) {
    problems_ += other.problems_;
    for (std::size_t k = 0; k < counts_.size(); ++k) counts_[k] += other.counts_[k];
    if (other.worst_residual_ > worst_residual_) worst_residual_ = other.worst_residual_;
  }

 private:
  std::size_t problems_ = 0;
  std::array<std::size_t, kStatusCount> counts_{};
  double worst_residual_ = 0;
};

}  // namespace slackness
