// Eigen's sparse LU, which exchanges rows, for the systems that static pivots cannot solve.
#pragma once

#include <memory>

#include "kernels/linear/sparse_schedule.hpp"

namespace slackness::host {

class PivotedLu {
 public:
  explicit PivotedLu(const kernels::SparseSchedule& schedule);
  ~PivotedLu();

  // Neighbouring values are `stride` apart. x is NaN if the matrix is singular, or not finite.
  void solve(const double* entries, const double* rhs, double* x, int stride);

 private:
  struct Factors;

  kernels::SparseSchedule schedule_;
  std::unique_ptr<Factors> factors_;  // from the first call on
};

}  // namespace slackness::host
