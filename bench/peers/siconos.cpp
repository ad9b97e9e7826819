// Siconos Numerics: its LCP, MCP and 3D friction solvers.
#include <FrictionContactProblem.h>
#include <Friction_cst.h>
#include <LinearComplementarityProblem.h>
#include <MCP_cst.h>
#include <MixedComplementarityProblem.h>
#include <NonSmoothDrivers.h>
#include <NumericsMatrix.h>
#include <SolverOptions.h>
#include <SparseBlockMatrix.h>
#include <lcp_cst.h>

#include <Eigen/Core>
#include <algorithm>
#include <memory>
#include <vector>

#include "bench/peers/peers.hpp"

namespace slackness::bench {
namespace {

// Siconos frees what it is given.
template <class Value>
Value* owned_copy(const std::vector<Value>& values) {
  auto* const copy = static_cast<Value*>(std::malloc(values.size() * sizeof(Value) + 1));
  std::ranges::copy(values, copy);
  return copy;
}

// The storage in which its own simulations keep many contacts.
NumericsMatrix* in_blocks(const Eigen::Ref<const Eigen::MatrixXd>& m) {
  std::vector<double*> blocks;
  std::vector<std::size_t> starts{0}, columns;
  std::vector<unsigned> ends;
  for (Eigen::Index i = 0; i < m.rows(); i += 3) {
    for (Eigen::Index j = 0; j < m.rows(); j += 3) {
      const Eigen::Matrix3d block = m.block<3, 3>(i, j);
      if (i != j && block.isZero(0)) continue;
      blocks.push_back(owned_copy<double>({block.data(), block.data() + 9}));
      columns.push_back(static_cast<std::size_t>(j / 3));
    }
    starts.push_back(blocks.size());
    ends.push_back(static_cast<unsigned>(i + 3));
  }
  SparseBlockStructuredMatrix* const sparse = SBM_new();
  sparse->filled2 = sparse->nbblocks = static_cast<unsigned>(blocks.size());
  sparse->filled1 = starts.size();
  sparse->blocknumber0 = sparse->blocknumber1 = static_cast<unsigned>(ends.size());
  sparse->block = owned_copy(blocks);
  sparse->blocksize0 = owned_copy(ends);
  sparse->blocksize1 = owned_copy(ends);
  sparse->index1_data = owned_copy(starts);
  sparse->index2_data = owned_copy(columns);
  return NM_new_SBM(static_cast<int>(m.rows()), static_cast<int>(m.rows()), sparse);
}

class Siconos {
 public:
  Siconos(const tools::Job& job, int method, int iterations, double tolerance)
      : job_(job),
        n_(static_cast<std::size_t>(job.n)),
        affine_(!job.m.empty()),
        options_(solver_options_create(method)),
        columns_(affine_ ? job.m : std::vector<double>(n_ * n_)),
        q_(job.q),
        mu_(job.mu),
        f_(n_) {
    constexpr int kFewContacts = 8;
    options_->iparam[SICONOS_IPARAM_MAX_ITER] = iterations;
    options_->filterOn = false;  // no second error computation in the driver
    if (mu_.empty()) options_->iparam[SICONOS_IPARAM_PREALLOC] = 1;
    for (std::size_t b = 0; b < job.count; ++b) {
      double* const entries = &columns_[affine_ ? b * n_ * n_ : 0];
      const int n = workloads::Plain(job, b).size();
      const Eigen::MatrixXd m =
          Eigen::MatrixXd::Map(entries, job.n, job.n).topLeftCorner(n, n).transpose();
      Eigen::MatrixXd::Map(entries, n, n) = m;
      matrices_.push_back(job.most_contacts > kFewContacts
                              ? in_blocks(m)
                              : NM_create_from_data(NM_DENSE, n, n, entries));
      // The affine solvers divide their error by |q|, and the target is absolute.
      const double scale = affine_ ? Eigen::Map<Eigen::VectorXd>(&q_[b * n_], n).norm() : 1;
      tolerances_.push_back(tolerance / std::max(scale, 1.0));
    }
  }

  Siconos(const Siconos&) = delete;
  Siconos& operator=(const Siconos&) = delete;

  ~Siconos() {
    for (NumericsMatrix* matrix : matrices_) {
      matrix->matrix0 = nullptr;  // borrowed
      NM_free(matrix);
    }
    solver_options_delete(options_);
  }

  void solve(std::size_t b, double* x) {
    current_ = b;
    options_->dparam[SICONOS_DPARAM_TOL] = tolerances_[b];
    std::ranges::fill(f_, 0.0);
    if (!mu_.empty()) {
      FrictionContactProblem problem{3, matrices_[b]->size0 / 3, matrices_[b], &q_[b * n_],
                                     &mu_[b * n_ / 3]};
      fc3d_driver(&problem, x, f_.data(), options_);
    } else if (affine_) {
      LinearComplementarityProblem problem{job_.n, matrices_[b], &q_[b * n_]};
      linearComplementarity_driver(&problem, x, f_.data(), options_);
    } else {
      MixedComplementarityProblem problem{0, job_.n, function, jacobian, matrices_[b], this};
      mcp_driver(&problem, x, f_.data(), options_);
    }
  }

 private:
  static workloads::Plain current(void* context) {
    const auto* self = static_cast<Siconos*>(context);
    return {self->job_, self->current_};
  }
  static void function(void* context, int /*n*/, double* x, double* f) {
    current(context).function(x, f);
  }
  static void jacobian(void* context, int /*n*/, double* x, NumericsMatrix* j) {
    current(context).jacobian(x, j->matrix0);
  }

  const tools::Job& job_;
  std::size_t n_;
  bool affine_;
  SolverOptions* options_;
  std::vector<double> columns_, q_, mu_, f_, tolerances_;
  std::vector<NumericsMatrix*> matrices_;
  std::size_t current_ = 0;
};

Solve prepare(const tools::Job& job, int method, int iterations, double tolerance) {
  const auto solver = std::make_shared<Siconos>(job, method, iterations, tolerance);
  return [solver](std::size_t b, double* x) { solver->solve(b, x); };
}

}  // namespace

Solve siconos_gauss_seidel(const tools::Job& job, double tolerance) {
  return prepare(job, SICONOS_LCP_PGS, kMaxSweeps, tolerance);
}
Solve siconos_lemke(const tools::Job& job, double tolerance) {
  return prepare(job, SICONOS_LCP_LEMKE, kMaxPivots, tolerance);
}
Solve siconos_pivot(const tools::Job& job, double tolerance) {
  return prepare(job, SICONOS_LCP_PIVOT, kMaxPivots, tolerance);
}
Solve siconos_quartic(const tools::Job& job, double tolerance) {
  return prepare(job, SICONOS_FRICTION_3D_ONECONTACT_QUARTIC, kMaxNewtonSteps, tolerance);
}
Solve siconos_proximal(const tools::Job& job, double tolerance) {
  return prepare(job, SICONOS_FRICTION_3D_PROX, kMaxNewtonSteps, tolerance);
}
Solve siconos_nonsmooth_gauss_seidel(const tools::Job& job, double tolerance) {
  return prepare(job, SICONOS_FRICTION_3D_NSGS, kMaxSweeps, tolerance);
}
Solve siconos_alart_curnier(const tools::Job& job, double tolerance) {
  return prepare(job, SICONOS_FRICTION_3D_NSN_AC, kMaxNewtonSteps, tolerance);
}
Solve siconos_admm(const tools::Job& job, double tolerance) {
  return prepare(job, SICONOS_FRICTION_3D_ADMM, kMaxSweeps, tolerance);
}
Solve siconos_newton(const tools::Job& job, double tolerance) {
  return prepare(job, SICONOS_MCP_NEWTON_FB_FBLSA, kMaxNewtonSteps, tolerance);
}
Solve siconos_newton_min(const tools::Job& job, double tolerance) {
  return prepare(job, SICONOS_MCP_NEWTON_MIN_FBLSA, kMaxNewtonSteps, tolerance);
}

}  // namespace slackness::bench
