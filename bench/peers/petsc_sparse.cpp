// PETSc's two solvers for bounds (SSLS and RSLS), with its own sparse LU and line search.
#include <petscsnes.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "bench/peers/peers.hpp"
#include "host/cpu/sparse/analysis.hpp"

namespace slackness::bench {
namespace {

class SparseSnes {
 public:
  SparseSnes(const tools::Job& job, double tolerance, SNESType type)
      : job_(job), function_(tape::sparse_form_of(std::get<tape::SharedTape>(job.functor))) {
    initialize_petsc();
    function_->prepare(1);
    entries_.resize(function_->pattern().columns.size());
    scratch_.resize(function_->scratch_size());
    PetscCallAbort(PETSC_COMM_SELF, create(tolerance, type));
  }

  SparseSnes(const SparseSnes&) = delete;

  ~SparseSnes() {
    SNESDestroy(&snes_);
    MatDestroy(&jacobian_);
    for (Vec* vector : {&x_, &f_, &lower_, &upper_}) VecDestroy(vector);
  }

  PetscErrorCode solve(double* x) {
    PetscCall(VecPlaceArray(x_, x));
    const PetscErrorCode status = SNESSolve(snes_, nullptr, x_);
    PetscCall(VecResetArray(x_));
    return status;
  }

 private:
  PetscErrorCode create(double tolerance, SNESType type) {
    const detail::Pattern& pattern = function_->pattern();
    std::vector<PetscInt> lengths;
    for (Vec* vector : {&x_, &f_, &lower_, &upper_})
      PetscCall(VecCreateSeq(PETSC_COMM_SELF, job_.n, vector));
    for (std::size_t i = 0; i < job_.lower.size(); ++i) {
      const auto row = static_cast<int>(i);
      lengths.push_back(static_cast<PetscInt>(host::row_of(pattern, row).size()) + 1);
      PetscCall(VecSetValue(lower_, row, std::max(job_.lower[i], PETSC_NINFINITY), INSERT_VALUES));
      PetscCall(VecSetValue(upper_, row, std::min(job_.upper[i], PETSC_INFINITY), INSERT_VALUES));
    }
    PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, job_.n, job_.n, 0, lengths.data(), &jacobian_));
    PetscCall(SNESCreate(PETSC_COMM_SELF, &snes_));
    PetscCall(SNESSetType(snes_, type));
    PetscCall(SNESSetFunction(snes_, f_, function, this));
    PetscCall(SNESSetJacobian(snes_, jacobian_, jacobian_, jacobian, this));
    PetscCall(SNESVISetVariableBounds(snes_, lower_, upper_));
    PetscCall(SNESSetTolerances(snes_, tolerance, 0, 0, kMaxNewtonSteps, 100 * kMaxNewtonSteps));
    KSP ksp;
    PC pc;
    PetscCall(SNESGetKSP(snes_, &ksp));
    PetscCall(KSPSetType(ksp, KSPPREONLY));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCLU));
    // Its LU does not exchange rows either, and these models have zeros on the diagonal.
    return PCFactorSetShiftType(pc, MAT_SHIFT_INBLOCKS);
  }

  static PetscErrorCode function(SNES, Vec x, Vec f, void* context) {
    auto* const self = static_cast<SparseSnes*>(context);
    const double* in;
    double* out;
    PetscCall(VecGetArrayRead(x, &in));
    PetscCall(VecGetArray(f, &out));
    self->function_->evaluate(1, in, nullptr, out, self->scratch_.data());
    PetscCall(VecRestoreArray(f, &out));
    return VecRestoreArrayRead(x, &in);
  }

  static PetscErrorCode jacobian(SNES, Vec x, Mat j, Mat, void* context) {
    auto* const self = static_cast<SparseSnes*>(context);
    const double* in;
    PetscCall(VecGetArrayRead(x, &in));
    self->function_->differentiate(1, in, nullptr, self->entries_.data(), self->scratch_.data());
    const double* values = self->entries_.data();
    for (int i = 0; i < self->job_.n; ++i) {
      const std::span<const int> row = host::row_of(self->function_->pattern(), i);
      PetscCall(MatSetValue(j, i, i, 0, INSERT_VALUES));
      PetscCall(
          MatSetValues(j, 1, &i, static_cast<int>(row.size()), row.data(), values, INSERT_VALUES));
      values += row.size();
    }
    PetscCall(MatAssemblyBegin(j, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(j, MAT_FINAL_ASSEMBLY));
    return VecRestoreArrayRead(x, &in);
  }

  const tools::Job& job_;
  std::unique_ptr<detail::SparseFunction> function_;
  std::vector<double> entries_, scratch_;
  SNES snes_ = nullptr;
  Mat jacobian_ = nullptr;
  Vec x_ = nullptr, f_ = nullptr, lower_ = nullptr, upper_ = nullptr;
};

Solve prepare(const tools::Job& job, double tolerance, SNESType type) {
  auto solver = std::make_shared<SparseSnes>(job, tolerance, type);
  return [solver](std::size_t /*problem*/, double* x) { solver->solve(x); };
}

}  // namespace

Solve petsc_sparse_semismooth(const tools::Job& job, double tolerance) {
  return prepare(job, tolerance, SNESVINEWTONSSLS);
}

Solve petsc_sparse_reduced_space(const tools::Job& job, double tolerance) {
  return prepare(job, tolerance, SNESVINEWTONRSLS);
}

}  // namespace slackness::bench
