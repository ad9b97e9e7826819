// Runs a sparse rung.
#pragma once

#include "kernels/sparse/interior_point.hpp"
#include "kernels/sparse/levenberg_marquardt.hpp"
#include "kernels/sparse/semismooth_newton.hpp"

namespace slackness::kernels {

template <class Value>
SLACKNESS_FLATTEN void run_sparse_pass(SparsePass& pass) {
  SparseGroup<Value> group(pass);
  switch (pass.rung.method) {
    case SparseRung::semismooth_newton:
      return group.template run<SparseNewton<Value>>();
    case SparseRung::interior_point:
      return group.template run<SparseInteriorPoint<Value>>();
    case SparseRung::levenberg_marquardt:
      return group.template run<SparseLevenbergMarquardt<Value>>();
  }
}

}  // namespace slackness::kernels
