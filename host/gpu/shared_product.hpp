// F = Mx + q for all slots at once, when they share M: one gemm, or one SpMM.
#pragma once

#include <algorithm>
#include <vector>

#include "host/gpu/device_memory.hpp"
#include "host/gpu/vendor.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::gpu {

// Interleaved vectors are a row-major matrix with a column per slot.
template <class Real>
class SharedProduct {
 public:
  SharedProduct(const detail::SparseMatrix<Real>* sparse, const Slots<Real>& slots,
                const Libraries& libraries, DeviceMemory& memory, cudaStream_t stream)
      : slots_(slots), libraries_(libraries), stream_(stream) {
    if (sparse != nullptr) describe(*sparse, memory);
  }

  // Covers the first `count` slots, finished or not, and perhaps some more.
  void evaluate(int count, Real* x, Real* f) {
    const int n = slots_.shape.n;
    const Block* block = nullptr;
    if (matrix_) {
      block = &*std::ranges::find_if(blocks_, [&](const Block& b) { return b.columns >= count; });
      count = block->columns;
    }
    const std::size_t pitch = sizeof(Real) * static_cast<std::size_t>(slots_.pitch);
    SLACKNESS_CHECK(cudaMemcpy2DAsync, f, pitch, slots_.arrays.q, pitch,
                    sizeof(Real) * static_cast<std::size_t>(count), static_cast<std::size_t>(n),
                    cudaMemcpyDeviceToDevice, stream_);
    if (block == nullptr) {
      // cuBLAS is column-major, so it sees F' += X' M'.
      SLACKNESS_CHECK(Vendor<Real>::gemm, libraries_.blas.get(), CUBLAS_OP_N, CUBLAS_OP_N, count, n,
                      n, &kOne, x, slots_.pitch, slots_.arrays.entries, n, &kOne, f, slots_.pitch);
      return;
    }
    SLACKNESS_CHECK(cusparseDnMatSetValues, block->x.get(), x);
    SLACKNESS_CHECK(cusparseDnMatSetValues, block->f.get(), f);
    multiply(cusparseSpMM, "cusparseSpMM", *block, buffer_);
  }

 private:
  using DenseDescriptor = Owned<cusparseDnMatDescr_t, cusparseDestroyDnMat>;
  static constexpr Real kOne = 1;

  // Making a descriptor allocates, so there is one ready for each power of two.
  struct Block {
    int columns;
    DenseDescriptor x, f;
  };

  template <class Function, class Last>
  void multiply(Function function, const char* name, const Block& block, Last last) const {
    check(function(libraries_.sparse.get(), CUSPARSE_OPERATION_NON_TRANSPOSE,
                   CUSPARSE_OPERATION_NON_TRANSPOSE, &kOne, matrix_.get(), block.x.get(), &kOne,
                   block.f.get(), Vendor<Real>::kType, CUSPARSE_SPMM_CSR_ALG2, last),
          name);
  }

  DenseDescriptor dense(int columns, Real* values) const {
    cusparseDnMatDescr_t descriptor = nullptr;
    SLACKNESS_CHECK(cusparseCreateDnMat, &descriptor, slots_.shape.n, columns, slots_.pitch, values,
                    Vendor<Real>::kType, CUSPARSE_ORDER_ROW);
    return DenseDescriptor(descriptor);
  }

  void describe(const detail::SparseMatrix<Real>& sparse, DeviceMemory& memory) {
    cusparseSpMatDescr_t matrix = nullptr;
    SLACKNESS_CHECK(cusparseCreateCsr, &matrix, slots_.shape.n, slots_.shape.n,
                    std::ssize(sparse.values), memory.upload<int>(sparse.row_starts),
                    memory.upload<int>(sparse.columns), memory.upload<Real>(sparse.values),
                    CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I, CUSPARSE_INDEX_BASE_ZERO,
                    Vendor<Real>::kType);
    matrix_.reset(matrix);
    std::size_t most_bytes = 1;
    for (int power = 64; power / 2 < slots_.pitch; power *= 2) {
      const int columns = std::min(power, slots_.pitch);
      blocks_.push_back(
          {columns, dense(columns, slots_.arrays.x), dense(columns, slots_.arrays.f)});
      std::size_t bytes = 0;
      multiply(cusparseSpMM_bufferSize, "cusparseSpMM_bufferSize", blocks_.back(), &bytes);
      most_bytes = std::max(most_bytes, bytes);
    }
    buffer_ = memory.take<char>(most_bytes);
  }

  const Slots<Real>& slots_;
  const Libraries& libraries_;
  cudaStream_t stream_;
  Owned<cusparseSpMatDescr_t, cusparseDestroySpMat> matrix_;
  std::vector<Block> blocks_;
  void* buffer_ = nullptr;
};

}  // namespace slackness::gpu
