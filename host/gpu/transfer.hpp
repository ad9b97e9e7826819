// Brings a part of a batch to the device and its results back. Device arrays are used in place.
#pragma once

#include <array>

#include "host/gpu/device_memory.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::gpu {

template <class Real>
class Transfer {
 public:
  static std::size_t bytes_per_problem(const kernels::Shape& shape) {
    auto values = static_cast<std::size_t>(shape.n);
    for (const std::size_t size : sizes_of(shape)) values += size;
    return values * sizeof(Real) + sizeof(Outcome);
  }

  Transfer(const kernels::Shape& shape, const detail::SparseMatrix<Real>* sparse, int capacity,
           int device, DeviceMemory& memory, cudaStream_t stream)
      : sizes_(sizes_of(shape)), device_(device), stream_(stream) {
    const auto count = static_cast<std::size_t>(capacity);
    if (sparse != nullptr) {
      model_matrix_ = memory.upload<Real>(sparse->dense);
      sizes_.front() = 0;
    }
    for (std::size_t k = 0; k < kInputs.size(); ++k)
      buffers_[k] = memory.take<Real>(sizes_[k] * count);
    x_ = memory.take<Real>(static_cast<std::size_t>(shape.n) * count);
    outcomes_ = memory.take_zeroed<Outcome>(count);
  }

  bool has_device_arrays(const kernels::Inputs<Real>& batch) const {
    bool found = is_on_device(batch.x, device_) || is_on_device(batch.outcomes, device_);
    for (const auto input : kInputs) found = found || is_on_device((batch.*input).data, device_);
    return found;
  }

  // Problems `first` to `first + count - 1`, as the kernels will see them.
  kernels::Inputs<Real> bring(const kernels::Inputs<Real>& batch, std::size_t first,
                              std::size_t count) {
    kernels::Inputs<Real> part = batch;
    part.count = count;
    for (std::size_t k = 0; k < kInputs.size(); ++k) {
      kernels::Input<Real>& input = part.*kInputs[k];
      if (input.data == nullptr || sizes_[k] == 0) continue;
      input.data = input.of(first);
      if (is_on_device(input.data, device_)) continue;
      if (input.stride != 0 || first == 0)
        copy(buffers_[k], input.data, sizes_[k] * (input.stride == 0 ? 1 : count),
             cudaMemcpyHostToDevice);
      input.data = buffers_[k];
    }
    if (model_matrix_ != nullptr) part.m.data = model_matrix_;
    if (batch.outcomes != nullptr)
      part.outcomes = is_on_device(batch.outcomes, device_) ? batch.outcomes + first : outcomes_;
    part.x = is_on_device(batch.x, device_) ? batch.x_of(first) : x_;
    if (part.x == x_)
      copy(x_, batch.x_of(first), count * static_cast<std::size_t>(batch.n),
           cudaMemcpyHostToDevice);
    return part;
  }

  void send_back(const kernels::Inputs<Real>& part, const kernels::Inputs<Real>& batch,
                 std::size_t first) {
    if (part.x == x_)
      copy(batch.x_of(first), x_, part.count * static_cast<std::size_t>(part.n),
           cudaMemcpyDeviceToHost);
    if (part.outcomes == outcomes_)
      copy(batch.outcomes + first, outcomes_, part.count, cudaMemcpyDeviceToHost);
    if (part.x == x_ || part.outcomes == outcomes_) SLACKNESS_CHECK(cudaStreamSynchronize, stream_);
  }

 private:
  using In = kernels::Inputs<Real>;
  static constexpr std::array kInputs = {&In::m, &In::q, &In::params, &In::lower, &In::upper};
  using Sizes = std::array<std::size_t, kInputs.size()>;

  static Sizes sizes_of(const kernels::Shape& shape) {
    const auto n = static_cast<std::size_t>(shape.n);
    return {static_cast<std::size_t>(shape.affine ? shape.matrix_size() : 0), shape.affine ? n : 0,
            static_cast<std::size_t>(shape.parameter_count), n, n};
  }

  template <class T>
  void copy(T* to, const T* from, std::size_t count, cudaMemcpyKind kind) const {
    SLACKNESS_CHECK(cudaMemcpyAsync, to, from, count * sizeof(T), kind, stream_);
  }

  Sizes sizes_;
  int device_;
  cudaStream_t stream_;
  std::array<Real*, kInputs.size()> buffers_{};
  Real* model_matrix_ = nullptr;
  Real* x_ = nullptr;
  Outcome* outcomes_ = nullptr;
};

}  // namespace slackness::gpu
