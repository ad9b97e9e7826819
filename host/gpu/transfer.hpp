// Brings a window of a batch to the device and its results back. Device arrays are used in place.
#pragma once

#include <array>

#include "host/engine/size_grouper.hpp"
#include "host/gpu/device_memory.hpp"
#include "slackness/detail/function.hpp"

namespace slackness::gpu {

// Device memory that stands in for an array of the host.
template <class T>
class Mirror {
 public:
  Mirror() = default;
  Mirror(T* buffer, int device, cudaStream_t stream)
      : buffer_(buffer), device_(device), stream_(stream) {}

  // What kernels use in place of `array`, which may be null. The first `count` values are copied.
  T* bring(const T* array, std::size_t count) const {
    if (array == nullptr || is_on_device(array, device_)) return const_cast<T*>(array);
    if (count > 0)
      SLACKNESS_CHECK(cudaMemcpyAsync, buffer_, array, count * sizeof(T), cudaMemcpyHostToDevice,
                      stream_);
    return buffer_;
  }

  // Returns whether there is a copy to wait for.
  bool send_back(const T* array, std::size_t count) const {
    if (array == nullptr || count == 0 || is_on_device(array, device_)) return false;
    SLACKNESS_CHECK(cudaMemcpyAsync, const_cast<T*>(array), buffer_, count * sizeof(T),
                    cudaMemcpyDeviceToHost, stream_);
    return true;
  }

 private:
  T* buffer_ = nullptr;
  int device_ = 0;
  cudaStream_t stream_ = nullptr;
};

template <class Real>
class Transfer {
 public:
  static std::size_t bytes_per_problem(const kernels::Shape& shape) {
    const kernels::Place each = host::Layout{}.place_of(1, shape);
    return (each.entry + 4 * each.row + each.parameter) * sizeof(Real) + sizeof(Outcome) + 1 +
           sizeof each;
  }

  Transfer(const kernels::Shape& shape, const detail::SparseMatrix<Real>* sparse, int capacity,
           int device, DeviceMemory& memory, cudaStream_t stream)
      : each_(host::Layout{}.place_of(1, shape)), stream_(stream) {
    kernels::Place room = host::Layout{}.place_of(static_cast<std::size_t>(capacity), shape);
    if (sparse != nullptr) {
      model_matrix_ = memory.upload<Real>(sparse->dense());
      room.entry = 0;
    }
    const kernels::Inputs<Real> any;
    auto* mirror = inputs_.data();
    host::for_each_input(any, [&](const auto& /*input*/, auto kind) {
      *mirror++ = {memory.take<Real>(room.*kind), device, stream};
    });
    x_ = {memory.take<Real>(room.row), device, stream};
    outcomes_ = {memory.take_zeroed<Outcome>(room.problem), device, stream};
    cold_ = {memory.take<std::uint8_t>(room.problem), device, stream};
    places_ = {memory.take<kernels::Place>(room.problem), device, stream};
  }

  // The window as the kernels will see it. Arrays that they only write need not be copied.
  kernels::Inputs<Real> bring(const kernels::Inputs<Real>& batch, const host::Window& window,
                              bool reads_inputs = true, bool reads_x = true) const {
    kernels::Inputs<Real> part = window.of(batch);
    if (model_matrix_ != nullptr && part.m.data != nullptr) part.m.data = model_matrix_;
    const auto* mirror = inputs_.data();
    host::for_each_input(part, [&](kernels::Input<Real>& input, auto kind) {
      const std::size_t shared = window.start.problem == 0 ? each_.*kind : 0;
      const std::size_t count = input.stride == 0 ? shared : window.length.*kind;
      input.data = mirror++->bring(input.data, reads_inputs ? count : 0);
    });
    part.x = x_.bring(part.x, reads_x ? window.length.row : 0);
    part.outcomes = outcomes_.bring(part.outcomes, 0);
    part.cold = cold_.bring(part.cold, part.count);
    return part;
  }

  const kernels::Place* bring_places(const host::Window& window) const {
    return places_.bring(window.places.data(), window.places.size());
  }

  void send_back_solutions(const kernels::Inputs<Real>& batch, const host::Window& window) const {
    const kernels::Inputs<Real> part = window.of(batch);
    const bool sent_x = x_.send_back(part.x, window.length.row);
    if (outcomes_.send_back(part.outcomes, part.count) || sent_x)
      SLACKNESS_CHECK(cudaStreamSynchronize, stream_);
  }

  // For gradients, which have the inputs' layout. It does not wait.
  void send_back_inputs(const kernels::Inputs<Real>& batch, const host::Window& window) const {
    const kernels::Inputs<Real> part = window.of(batch);
    const auto* mirror = inputs_.data();
    host::for_each_input(part, [&](const kernels::Input<Real>& input, auto kind) {
      mirror++->send_back(input.data, window.length.*kind);
    });
  }

 private:
  kernels::Place each_;  // problem
  cudaStream_t stream_;
  std::array<Mirror<Real>, 5> inputs_;  // in the order of for_each_input
  Real* model_matrix_ = nullptr;
  Mirror<Real> x_;
  Mirror<Outcome> outcomes_;
  Mirror<std::uint8_t> cold_;
  Mirror<kernels::Place> places_;
};

}  // namespace slackness::gpu
