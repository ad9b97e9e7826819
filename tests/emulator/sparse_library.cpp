// Stand-ins for cuSPARSE.
#include <cusparse.h>

#include <Eigen/LU>
#include <cmath>

#include "tests/emulator/library.hpp"

EMULATOR_DEFINE_HANDLE(cusparseContext, cusparseStatus_t, cusparseCreate, cusparseDestroy,
                       cusparseSetStream)

struct cusparseSpMatDescr {
  std::int64_t rows, columns, entries;
  const int *row_starts, *column_of;
  const void* values;
};

// Row-major.
struct cusparseDnMatDescr {
  std::int64_t rows, columns, stride;
  void* values;
};

namespace emulator {
namespace {

bool is_aligned(const void* pointer, std::uint64_t bytes) {
  return address_of(pointer) % bytes == 0;
}

std::size_t product_bytes(const cusparseSpMatDescr& a) {
  return 8 * static_cast<std::size_t>(a.rows);
}
std::size_t band_bytes(int m, int count) {
  return 16 * static_cast<std::size_t>(m) * static_cast<std::size_t>(count);
}

template <class Real>
void enqueue_product(cudaStream_t stream, const void* alpha, const cusparseSpMatDescr& a,
                     const cusparseDnMatDescr& b, const void* beta, const cusparseDnMatDescr& c,
                     void* buffer) {
  require_batch(b.columns);
  require(a.columns == b.rows && a.rows == c.rows && b.columns == c.columns,
          "SpMM's shapes do not match");
  for (const cusparseDnMatDescr& dense : {b, c})
    require(is_aligned(dense.values, 256) && dense.stride * sizeof(Real) % 256 == 0,
            "SpMM's rows are not aligned");
  enqueue(stream, [=, times = *static_cast<const Real*>(alpha),
                   keep = *static_cast<const Real*>(beta)] {
    reach(buffer, product_bytes(a), 1, Use::write);
    const int* const starts = reach(a.row_starts, a.rows + 1, Use::read);
    const int* const columns = reach(a.column_of, a.entries, Use::read);
    const Real* const values = reach(static_cast<const Real*>(a.values), a.entries, Use::read);
    const auto x = matrix_at(static_cast<Real*>(b.values), b.columns, b.rows, b.stride, Use::read);
    auto f = matrix_at(static_cast<Real*>(c.values), c.columns, c.rows, c.stride, Use::update);
    f *= keep;
    for (int i = 0; i < a.rows; ++i)
      for (int k = starts[i]; k < starts[i + 1]; ++k)
        f.col(i) += times * values[k] * x.col(columns[k]);
  });
}

template <class Real>
void solve_bands(int m, Real* lower, Real* main, Real* upper, Real* sides, int count) {
  using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
  const auto band = [&](Real* pointer) { return matrix_at(pointer, count, m, count, Use::update); };
  auto below = band(lower), on = band(main), above = band(upper), x = band(sides);
  for (int k = 0; k < count; ++k) {
    if (std::abs(below(k, 0)) > 0 || std::abs(above(k, m - 1)) > 0)
      throw Fault("a tridiagonal system's corners are not 0");
    Matrix dense = Matrix::Zero(m, m);
    dense.diagonal(-1) = below.row(k).tail(m - 1).transpose();
    dense.diagonal() = on.row(k).transpose();
    dense.diagonal(1) = above.row(k).head(m - 1).transpose();
    x.row(k) = dense.partialPivLu().solve(x.row(k).transpose()).eval().transpose();
  }
  for (auto destroyed : {below, on, above}) destroyed.setConstant(NAN);
}

}  // namespace
}  // namespace emulator

using namespace emulator;
using Status = cusparseStatus_t;

Status cusparseCreateCsr(cusparseSpMatDescr_t* made, int64_t rows, int64_t columns, int64_t entries,
                         void* row_starts, void* column_of, void* values,
                         cusparseIndexType_t start_type, cusparseIndexType_t column_type,
                         cusparseIndexBase_t base, cudaDataType /*type*/) {
  require(start_type == CUSPARSE_INDEX_32I && column_type == CUSPARSE_INDEX_32I &&
              base == CUSPARSE_INDEX_BASE_ZERO,
          "only 32-bit indices from 0 are emulated");
  ++counters().allocations;
  *made = new cusparseSpMatDescr{
      rows, columns, entries, static_cast<int*>(row_starts), static_cast<int*>(column_of), values};
  return status<Status>();
}

Status cusparseCreateDnMat(cusparseDnMatDescr_t* made, int64_t rows, int64_t columns,
                           int64_t stride, void* values, cudaDataType /*type*/,
                           cusparseOrder_t order) {
  require(order == CUSPARSE_ORDER_ROW && stride >= columns, "only row-major blocks are emulated");
  ++counters().allocations;
  *made = new cusparseDnMatDescr{rows, columns, stride, values};
  return status<Status>();
}

Status cusparseDnMatSetValues(cusparseDnMatDescr_t matrix, void* values) {
  matrix->values = values;
  return status<Status>();
}

Status cusparseDestroySpMat(cusparseConstSpMatDescr_t matrix) {
  delete matrix;
  return status<Status>();
}

Status cusparseDestroyDnMat(cusparseConstDnMatDescr_t matrix) {
  delete matrix;
  return status<Status>();
}

Status cusparseSpMM_bufferSize(cusparseHandle_t, cusparseOperation_t, cusparseOperation_t,
                               const void*, cusparseConstSpMatDescr_t a, cusparseConstDnMatDescr_t,
                               const void*, cusparseDnMatDescr_t, cudaDataType, cusparseSpMMAlg_t,
                               size_t* bytes) {
  *bytes = product_bytes(*a);
  return status<Status>();
}

Status cusparseSpMM(cusparseHandle_t handle, cusparseOperation_t op_a, cusparseOperation_t op_b,
                    const void* alpha, cusparseConstSpMatDescr_t a, cusparseConstDnMatDescr_t b,
                    const void* beta, cusparseDnMatDescr_t c, cudaDataType type,
                    cusparseSpMMAlg_t /*algorithm*/, void* buffer) {
  require(op_a == CUSPARSE_OPERATION_NON_TRANSPOSE && op_b == op_a, "only plain SpMM is emulated");
  ++counters().sparse_products;
  (type == CUDA_R_64F ? enqueue_product<double> : enqueue_product<float>)(handle->stream(), alpha,
                                                                          *a, *b, beta, *c, buffer);
  return status<Status>();
}

#define EMULATOR_DEFINE(Real, letter)                                                              \
  Status cusparse##letter##gtsvInterleavedBatch_bufferSizeExt(                                     \
      cusparseHandle_t, int, int m, const Real*, const Real*, const Real*, const Real*, int count, \
      size_t* bytes) {                                                                             \
    *bytes = band_bytes(m, count);                                                                 \
    return status<Status>();                                                                       \
  }                                                                                                \
  Status cusparse##letter##gtsvInterleavedBatch(cusparseHandle_t handle, int algorithm, int m,     \
                                                Real* lower, Real* main, Real* upper, Real* sides, \
                                                int count, void* buffer) {                         \
    require_batch(count);                                                                          \
    require(algorithm == 1 && m >= 3 && is_aligned(buffer, 128),                                   \
            "gtsv needs pivoting, three rows and an aligned buffer");                              \
    counters().tridiagonals.push_back(count);                                                      \
    enqueue(handle->stream(), [=] {                                                                \
      reach(buffer, band_bytes(m, count), 1, Use::write);                                          \
      solve_bands(m, lower, main, upper, sides, count);                                            \
    });                                                                                            \
    return status<Status>();                                                                       \
  }
EMULATOR_DEFINE(double, D)
EMULATOR_DEFINE(float, S)
