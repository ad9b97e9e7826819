// Chooses the vector code at run time.
#pragma once

#include "host/cpu/contact/block_algebra.hpp"
#include "host/cpu/qp/qp_code.hpp"
#include "host/cpu/route.hpp"
#include "host/cpu/runner.hpp"
#include "host/cpu/sparse/sparse_code.hpp"
#include "slackness/options.hpp"

namespace slackness::host {

template <class Real>
struct VectorCode {
  InstructionSet set;
  Runner<Real>* (*new_lane_runner)(const RunnerSetup<Real>&);
  DenseAlgebra<Real>* (*new_blocked_algebra)(int);
  Routes<Real>* (*new_routes)(int);
  ContactAlgebra (*contact_algebra)();
  SparseCode (*sparse_code)();
  QpCode (*qp_code)();
};

// Throws std::invalid_argument if this CPU lacks the set that is asked for.
template <class Real>
VectorCode<Real> choose_vector_code(InstructionSet wanted);

}  // namespace slackness::host
