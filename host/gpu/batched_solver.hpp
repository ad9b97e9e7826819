// Solves the linear systems of some slots with the vendor's batched factorizations.
#pragma once

#include <algorithm>
#include <vector>

#include "host/gpu/device_memory.hpp"
#include "host/gpu/vendor.hpp"
#include "kernels/cuda/systems.hpp"

namespace slackness::gpu {

template <class Real>
class BatchedSolver {
 public:
  static std::size_t values_per_system(const kernels::Shape& shape,
                                       const kernels::Footprint& needs) {
    if (!needs.has_matrix(shape)) return 0;
    return static_cast<std::size_t>(shape.n) *
           static_cast<std::size_t>(is_banded(shape, needs) ? 4 : shape.n + 1);
  }

  BatchedSolver(const kernels::Shape& shape, const kernels::Footprint& needs, int capacity,
                const Libraries& libraries, DeviceMemory& memory, cudaStream_t stream)
      : libraries_(libraries),
        stream_(stream),
        largest_(shape.n),
        n_(shape.n),
        banded_(is_banded(shape, needs)) {
    if (!needs.has_matrix(shape)) return;
    const auto count = static_cast<std::size_t>(capacity);
    storage_ = memory.take<Real>(values_per_system(shape, needs) * count);
    if (banded_) {
      band_bytes_ = bytes_for_bands(capacity);
      band_buffer_ = memory.take<char>(std::max<std::size_t>(band_bytes_, 1));
      return;
    }
    pivots_ = memory.take<int>(static_cast<std::size_t>(n_) * count);
    info_ = memory.take<int>(count);
    argument_info_ = memory.take<int>(1);
    std::vector<Real*> pointers(count);
    for (std::size_t k = 0; k < count; ++k)
      pointers[k] = storage_ + k * values_per_system(shape, needs);
    matrices_ = memory.upload<Real*>(pointers);
    for (Real*& pointer : pointers) pointer += n_ * n_;
    right_sides_ = memory.upload<Real*>(pointers);
  }

  bool is_banded() const { return banded_; }

  void solve(const Slots<Real>& slots, List list, kernels::System system,
             Factorization factorization) {
    if (list.count == 0) return;
    n_ = slots.shape.n;
    const Systems<Real> systems{slots, list, system, factorization, storage_, largest_, info_};
    write_systems(systems, stream_);
    if (factorization == Factorization::cholesky) cholesky(list.count);
    if (factorization == Factorization::lu) lu(list.count);
    if (factorization == Factorization::tridiagonal) tridiagonal(systems);
    read_steps(systems, stream_);
  }

 private:
  using Call = Vendor<Real>;
  static constexpr int kPivotedLu = 1;  // gtsvInterleavedBatch's algorithm

  // Systems of one or two rows are dense anyway, and cuSPARSE does not promise to take them.
  static bool is_banded(const kernels::Shape& shape, const kernels::Footprint& needs) {
    return shape.tridiagonal && shape.n >= 3 && !needs.own_matrix;
  }

  void cholesky(int count) {
    auto* const handle = libraries_.solver.get();
    SLACKNESS_CHECK(Call::potrf, handle, CUBLAS_FILL_MODE_LOWER, n_, matrices_, n_, info_, count);
    // A bad argument also shows in the status, so its info on the device is never read.
    SLACKNESS_CHECK(Call::potrs, handle, CUBLAS_FILL_MODE_LOWER, n_, 1, matrices_, n_, right_sides_,
                    n_, argument_info_, count);
  }

  void lu(int count) {
    auto* const handle = libraries_.blas.get();
    int bad_argument = 0;
    SLACKNESS_CHECK(Call::getrf, handle, n_, matrices_, n_, pivots_, info_, count);
    SLACKNESS_CHECK(Call::getrs, handle, CUBLAS_OP_N, n_, 1, matrices_, n_, pivots_, right_sides_,
                    n_, &bad_argument, count);
    if (bad_argument != 0)
      throw std::runtime_error("cuBLAS refused argument " + std::to_string(-bad_argument) +
                               " of getrsBatched");
  }

  std::size_t bytes_for_bands(int count) const {
    std::size_t bytes = 0;
    SLACKNESS_CHECK(Call::gtsv_bytes, libraries_.sparse.get(), kPivotedLu, n_, storage_, storage_,
                    storage_, storage_, count, &bytes);
    return bytes;
  }

  void tridiagonal(const Systems<Real>& systems) {
    if (bytes_for_bands(systems.list.count) > band_bytes_)
      throw std::runtime_error("cuSPARSE needs a larger buffer for fewer tridiagonal systems");
    SLACKNESS_CHECK(Call::gtsv, libraries_.sparse.get(), kPivotedLu, n_, systems.band(0),
                    systems.band(1), systems.band(2), systems.band(3), systems.list.count,
                    band_buffer_);
  }

  const Libraries& libraries_;
  cudaStream_t stream_;
  int largest_;
  int n_;  // of the current systems
  bool banded_;
  Real* storage_ = nullptr;
  Real** matrices_ = nullptr;
  Real** right_sides_ = nullptr;
  int* pivots_ = nullptr;
  int* info_ = nullptr;
  int* argument_info_ = nullptr;
  char* band_buffer_ = nullptr;
  std::size_t band_bytes_ = 0;
};

}  // namespace slackness::gpu
