// PETSc's semismooth Newton method (SSLS) with full steps and dense LU, for x >= 0.
#include <petscsnes.h>

#include <cstdlib>
#include <memory>

#include "bench/peers/peers.hpp"

namespace slackness::bench {

void initialize_petsc() {
  if (PetscInitializeCalled) return;
  // One process on its own: no MPI daemon, network transport or display probing.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("HWLOC_COMPONENTS", "-gl", 0);
  PetscCallAbort(PETSC_COMM_SELF, PetscInitializeNoArguments());
  PetscPopSignalHandler();
  PetscPushErrorHandler(PetscReturnErrorHandler, nullptr);
}

namespace {

// One SNES object, reused for every problem of a pass.
class Snes {
 public:
  Snes(const tools::Job& job, double tolerance) : job_(job) {
    initialize_petsc();
    PetscCallAbort(PETSC_COMM_SELF, create(tolerance));
  }

  Snes(const Snes&) = delete;

  ~Snes() {
    SNESDestroy(&snes_);
    MatDestroy(&jacobian_);
    for (Vec* vector : {&x_, &f_, &lower_, &upper_}) VecDestroy(vector);
  }

  PetscErrorCode solve(std::size_t b, double* x) {
    current_ = b;
    PetscCall(VecPlaceArray(x_, x));
    const PetscErrorCode status = SNESSolve(snes_, nullptr, x_);
    PetscCall(VecResetArray(x_));
    return status;
  }

 private:
  PetscErrorCode create(double tolerance) {
    for (Vec* vector : {&x_, &f_, &lower_, &upper_})
      PetscCall(VecCreateSeq(PETSC_COMM_SELF, job_.n, vector));
    PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, job_.n, job_.n, nullptr, &jacobian_));
    PetscCall(SNESCreate(PETSC_COMM_SELF, &snes_));
    PetscCall(SNESSetType(snes_, SNESVINEWTONSSLS));
    PetscCall(SNESSetFunction(snes_, f_, function, this));
    PetscCall(SNESSetJacobian(snes_, jacobian_, jacobian_, jacobian, this));
    PetscCall(VecSet(lower_, 0));
    PetscCall(VecSet(upper_, PETSC_INFINITY));
    PetscCall(SNESVISetVariableBounds(snes_, lower_, upper_));
    PetscCall(SNESSetTolerances(snes_, tolerance, 0, 0, kMaxNewtonSteps, 100 * kMaxNewtonSteps));
    SNESLineSearch line_search;
    KSP ksp;
    PC pc;
    PetscCall(SNESGetLineSearch(snes_, &line_search));
    PetscCall(SNESLineSearchSetType(line_search, SNESLINESEARCHBASIC));
    PetscCall(SNESGetKSP(snes_, &ksp));
    PetscCall(KSPSetType(ksp, KSPPREONLY));
    PetscCall(KSPGetPC(ksp, &pc));
    return PCSetType(pc, PCLU);
  }

  static PetscErrorCode function(SNES, Vec x, Vec f, void* context) {
    const auto* self = static_cast<Snes*>(context);
    const double* in;
    double* out;
    PetscCall(VecGetArrayRead(x, &in));
    PetscCall(VecGetArray(f, &out));
    workloads::Plain(self->job_, self->current_).function(in, out);
    PetscCall(VecRestoreArray(f, &out));
    return VecRestoreArrayRead(x, &in);
  }

  // SSLS scales the matrix in place, so even a constant Jacobian is written at every step.
  static PetscErrorCode jacobian(SNES, Vec x, Mat j, Mat, void* context) {
    const auto* self = static_cast<Snes*>(context);
    const double* in;
    double* out;
    PetscCall(VecGetArrayRead(x, &in));
    PetscCall(MatDenseGetArray(j, &out));
    workloads::Plain(self->job_, self->current_).jacobian(in, out);
    PetscCall(MatDenseRestoreArray(j, &out));
    PetscCall(MatAssemblyBegin(j, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(j, MAT_FINAL_ASSEMBLY));
    return VecRestoreArrayRead(x, &in);
  }

  const tools::Job& job_;
  SNES snes_ = nullptr;
  Mat jacobian_ = nullptr;
  Vec x_ = nullptr, f_ = nullptr, lower_ = nullptr, upper_ = nullptr;
  std::size_t current_ = 0;
};

}  // namespace

Solve petsc_semismooth(const tools::Job& job, double tolerance) {
  auto solver = std::make_shared<Snes>(job, tolerance);
  return [&job, tolerance, solver](std::size_t b, double* x) mutable {
    // An error leaves the object half-way through a solve.
    if (solver->solve(b, x) != 0) solver = std::make_shared<Snes>(job, tolerance);
  };
}

}  // namespace slackness::bench
