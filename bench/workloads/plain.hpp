// The workloads' functions and the residual, written a second time and as plainly as possible. They
// judge the library in the tests and the benchmark, and they are what the peers are given.
#pragma once

#include <cstddef>

#include "tools/job/job.hpp"

namespace slackness::workloads {

double coulomb_residual(const double* force, const double* velocity, long double mu);

// Of a normal row and the friction rows that follow it, with a coefficient for each row.
double contact_residual(FrictionLaw law, std::span<const RowKind> kinds, const double* mu,
                        const double* force, const double* velocity);

// One problem of a job, whose matrices are dense.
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
  bool is_in_contact(int i) const {
    return kinds_ == nullptr ? i < 3 * contacts_ : kinds_[i] != RowKind::bounded;
  }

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
  const double *h_, *j_, *compliance_;
  int dofs_;
  const RowKind* kinds_;
  FrictionLaw law_;
};

}  // namespace slackness::workloads
