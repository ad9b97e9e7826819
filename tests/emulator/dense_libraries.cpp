// Stand-ins for cuBLAS and cuSOLVER.
#include <cublas_v2.h>
#include <cusolverDn.h>

#include <cmath>

#include "tests/emulator/library.hpp"

EMULATOR_DEFINE_HANDLE(cublasContext, cublasStatus_t, cublasCreate, cublasDestroy, cublasSetStream)
EMULATOR_DEFINE_HANDLE(cusolverDnContext, cusolverStatus_t, cusolverDnCreate, cusolverDnDestroy,
                       cusolverDnSetStream)

namespace emulator {
namespace {

// Real pivots are opaque, so these are offset to be useless to anyone but getrs.
constexpr int kPivotDisguise = 1000000;

template <class Real>
auto member(const Real* const* pointers, int k, int rows, int columns, int stride, Use use) {
  return matrix_at(*reach(pointers + k, 1, Use::read), rows, columns, stride, use);
}

template <class Real>
void gemm(int m, int n, int k, Real alpha, const Real* a, int lda, const Real* b, int ldb,
          Real beta, Real* c, int ldc) {
  auto result = matrix_at(c, m, n, ldc, beta == 0 ? Use::write : Use::update);
  result =
      (beta == 0 ? result.setZero() : result) * beta +
      alpha * matrix_at(a, m, k, lda, Use::read).lazyProduct(matrix_at(b, k, n, ldb, Use::read));
}

template <class Matrix>
int factorize_lu(Matrix a, int* pivots) {
  const auto n = static_cast<int>(a.rows());
  for (int k = 0; k < n; ++k) {
    int pivot = k;
    for (int i = k; i < n; ++i)
      if (std::abs(a(i, k)) > std::abs(a(pivot, k))) pivot = i;
    pivots[k] = pivot + kPivotDisguise;
    a.row(k).swap(a.row(pivot));
    if (a(k, k) == 0) {
      // Finite nonsense, so that only `info` gives the failure away.
      a.setIdentity();
      std::fill_n(pivots, n, kPivotDisguise);
      return k + 1;
    }
    for (int i = k + 1; i < n; ++i) a(i, k) /= a(k, k);
    for (int j = k + 1; j < n; ++j) a.col(j).tail(n - k - 1) -= a(k, j) * a.col(k).tail(n - k - 1);
  }
  return 0;
}

template <class Matrix>
int factorize_cholesky(Matrix a) {
  const auto n = static_cast<int>(a.rows());
  a.template triangularView<Eigen::StrictlyUpper>().setConstant(NAN);
  for (int k = 0; k < n; ++k) {
    for (int j = 0; j < k; ++j) a.col(k).tail(n - k) -= a(k, j) * a.col(j).tail(n - k);
    if (a(k, k) <= 0) {
      a.setIdentity();
      return k + 1;
    }
    a.col(k).tail(n - k) /= std::sqrt(a(k, k));
  }
  return 0;
}

template <class Real>
cublasStatus_t getrf(cublasHandle_t handle, int n, Real* const* a, int lda, int* pivots, int* info,
                     int count) {
  require_batch(count);
  counters().lus.push_back(count);
  enqueue(handle->stream(), [=] {
    for (int k = 0; k < count; ++k)
      *reach(info + k, 1, Use::write) =
          factorize_lu(member(a, k, n, n, lda, Use::update), reach(pivots + k * n, n, Use::write));
  });
  return status<cublasStatus_t>();
}

template <class Real>
cublasStatus_t getrs(cublasHandle_t handle, int n, const Real* const* a, int lda, const int* pivots,
                     Real* const* b, int ldb, int* info, int count) {
  if (require_batch(count) && require(!is_device(info), "getrsBatched takes its info on the host"))
    *info = 0;
  enqueue(handle->stream(), [=] {
    for (int k = 0; k < count; ++k) {
      const auto factors = member(a, k, n, n, lda, Use::read);
      auto side = member<Real>(b, k, n, 1, ldb, Use::update);
      auto x = side.col(0);
      const int* const rows = reach(pivots + k * n, n, Use::read);
      for (int i = 0; i < n; ++i) std::swap(x(i), x(rows[i] - kPivotDisguise));
      factors.template triangularView<Eigen::UnitLower>().solveInPlace(x);
      factors.template triangularView<Eigen::Upper>().solveInPlace(x);
    }
  });
  return status<cublasStatus_t>();
}

template <class Real>
cusolverStatus_t potrf(cusolverDnHandle_t handle, int n, Real** a, int lda, int* info, int count) {
  require_batch(count);
  counters().choleskys.push_back(count);
  enqueue(handle->stream(), [=] {
    for (int k = 0; k < count; ++k)
      *reach(info + k, 1, Use::write) =
          factorize_cholesky(member<Real>(a, k, n, n, lda, Use::update));
  });
  return status<cusolverStatus_t>();
}

template <class Real>
cusolverStatus_t potrs(cusolverDnHandle_t handle, int n, Real** a, int lda, Real** b, int ldb,
                       int* info, int count) {
  require_batch(count);
  enqueue(handle->stream(), [=] {
    *reach(info, 1, Use::write) = 0;
    for (int k = 0; k < count; ++k) {
      const auto factor = member<Real>(a, k, n, n, lda, Use::read);
      auto side = member<Real>(b, k, n, 1, ldb, Use::update);
      auto x = side.col(0);
      factor.template triangularView<Eigen::Lower>().solveInPlace(x);
      factor.transpose().template triangularView<Eigen::Upper>().solveInPlace(x);
    }
  });
  return status<cusolverStatus_t>();
}

}  // namespace
}  // namespace emulator

using namespace emulator;

#define EMULATOR_DEFINE(Real, letter)                                                              \
  cublasStatus_t cublas##letter##gemm_v2(cublasHandle_t handle, cublasOperation_t op_a,            \
                                         cublasOperation_t op_b, int m, int n, int k,              \
                                         const Real* alpha, const Real* a, int lda, const Real* b, \
                                         int ldb, const Real* beta, Real* c, int ldc) {            \
    require(op_a == CUBLAS_OP_N && op_b == CUBLAS_OP_N, "only plain gemm is emulated");            \
    ++counters().gemms;                                                                            \
    enqueue(handle->stream(), [=, times = *alpha, keep = *beta] {                                  \
      gemm(m, n, k, times, a, lda, b, ldb, keep, c, ldc);                                          \
    });                                                                                            \
    return status<cublasStatus_t>();                                                               \
  }                                                                                                \
  cublasStatus_t cublas##letter##getrfBatched(cublasHandle_t handle, int n, Real* const a[],       \
                                              int lda, int* pivots, int* info, int count) {        \
    return getrf(handle, n, a, lda, pivots, info, count);                                          \
  }                                                                                                \
  cublasStatus_t cublas##letter##getrsBatched(                                                     \
      cublasHandle_t handle, cublasOperation_t op, int n, int sides, const Real* const a[],        \
      int lda, const int* pivots, Real* const b[], int ldb, int* info, int count) {                \
    require(op == CUBLAS_OP_N && sides == 1, "only plain getrs with one side is emulated");        \
    return getrs(handle, n, a, lda, pivots, b, ldb, info, count);                                  \
  }                                                                                                \
  cusolverStatus_t cusolverDn##letter##potrfBatched(cusolverDnHandle_t handle,                     \
                                                    cublasFillMode_t fill, int n, Real* a[],       \
                                                    int lda, int* info, int count) {               \
    require(fill == CUBLAS_FILL_MODE_LOWER, "only the lower potrf is emulated");                   \
    return potrf(handle, n, a, lda, info, count);                                                  \
  }                                                                                                \
  cusolverStatus_t cusolverDn##letter##potrsBatched(                                               \
      cusolverDnHandle_t handle, cublasFillMode_t fill, int n, int sides, Real* a[], int lda,      \
      Real* b[], int ldb, int* info, int count) {                                                  \
    require(fill == CUBLAS_FILL_MODE_LOWER && sides == 1, "potrsBatched takes one side");          \
    return potrs(handle, n, a, lda, b, ldb, info, count);                                          \
  }
EMULATOR_DEFINE(double, D)
EMULATOR_DEFINE(float, S)
#undef EMULATOR_DEFINE
