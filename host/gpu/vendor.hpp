// cuBLAS, cuSOLVER and cuSPARSE: their statuses, their handles, and their names in each precision.
#pragma once

#include <cublas_v2.h>
#include <cusolverDn.h>
#include <cusparse.h>

#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>

#include "kernels/cuda/launch.hpp"

namespace slackness::gpu {

// All three libraries number success 0.
template <class Status>
  requires(std::is_same_v<Status, cublasStatus_t> || std::is_same_v<Status, cusolverStatus_t> ||
           std::is_same_v<Status, cusparseStatus_t>)
void check(Status status, const char* call) {
  if (status != 0)
    throw std::runtime_error(std::string(call) + " failed with status " + std::to_string(status));
}

template <auto Destroy>
struct Destroyer {
  void operator()(auto* handle) const { Destroy(handle); }
};

template <class Handle, auto Destroy>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Destroyer<Destroy>>;

template <class Handle, auto Destroy, class Status>
Owned<Handle, Destroy> make_handle(Status (*create)(Handle*),
                                   Status (*set_stream)(Handle, cudaStream_t), cudaStream_t stream,
                                   const char* library) {
  Handle handle = nullptr;
  check(create(&handle), library);
  Owned<Handle, Destroy> owned(handle);
  check(set_stream(handle, stream), library);
  return owned;
}

template <class Real>
struct Vendor;

#define SLACKNESS_DEFINE(Real, letter, type)                                                 \
  template <>                                                                                \
  struct Vendor<Real> {                                                                      \
    static constexpr cudaDataType kType = type;                                              \
    static constexpr auto gemm = cublas##letter##gemm_v2;                                    \
    static constexpr auto getrf = cublas##letter##getrfBatched;                              \
    static constexpr auto getrs = cublas##letter##getrsBatched;                              \
    static constexpr auto potrf = cusolverDn##letter##potrfBatched;                          \
    static constexpr auto potrs = cusolverDn##letter##potrsBatched;                          \
    static constexpr auto gtsv = cusparse##letter##gtsvInterleavedBatch;                     \
    static constexpr auto gtsv_bytes = cusparse##letter##gtsvInterleavedBatch_bufferSizeExt; \
  };
SLACKNESS_DEFINE(double, D, CUDA_R_64F)
SLACKNESS_DEFINE(float, S, CUDA_R_32F)
#undef SLACKNESS_DEFINE

struct Libraries {
  Owned<cublasHandle_t, cublasDestroy> blas;
  Owned<cusolverDnHandle_t, cusolverDnDestroy> solver;
  Owned<cusparseHandle_t, cusparseDestroy> sparse;

  explicit Libraries(cudaStream_t stream)
      : blas(make_handle<cublasHandle_t, cublasDestroy>(cublasCreate, cublasSetStream, stream,
                                                        "starting cuBLAS")),
        solver(make_handle<cusolverDnHandle_t, cusolverDnDestroy>(
            cusolverDnCreate, cusolverDnSetStream, stream, "starting cuSOLVER")),
        sparse(make_handle<cusparseHandle_t, cusparseDestroy>(cusparseCreate, cusparseSetStream,
                                                              stream, "starting cuSPARSE")) {}
};

}  // namespace slackness::gpu
