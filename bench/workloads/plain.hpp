// The workloads' functions and the residual, written a second time and as plainly as possible. They
// judge the library in the tests and the benchmark, and they are what the peers are given.
#pragma once

#include <cstddef>

#include "tools/job/job.hpp"

namespace slackness::workloads {

double coulomb_residual(const double* force, const double* velocity, long double mu);

// One problem of a job.
class Plain {
 public:
  Plain(const tools::Job& job, std::size_t problem);

  int size() const { return n_; }
  const double* m() const { return m_; }  // row after row
  const double* q() const { return q_; }
  const double* mu() const { return mu_; }
  int contacts() const { return contacts_; }
  double lower(int i) const;
  double upper(int i) const;

  void function(const double* x, double* f) const;
  // Of the nonlinear workloads, column after column.
  void jacobian(const double* x, double* entries) const;
  // Infinite if x or F is not finite.
  double residual(const double* x) const;

 private:
  const models::Functor& functor_;
  int n_;
  int pitch_;  // of M
  int contacts_;
  const double* mu_;
  const double* m_;
  const double* q_;
  const double* params_;
  const double* lower_;
  const double* upper_;
};

}  // namespace slackness::workloads
