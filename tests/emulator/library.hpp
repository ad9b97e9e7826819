// What the stand-ins for NVIDIA's libraries have in common. They are as unforgiving as the
// documented contracts allow: they check every pointer's side and extent, and put NaN in whatever
// the real routine may destroy.
#pragma once

#include <Eigen/Core>

#include "tests/emulator/emulator.hpp"
#include "tests/emulator/memory.hpp"
#include "tests/emulator/streams.hpp"

namespace emulator {

struct Handle {
  int device = current_device();
  cudaStream_t given = nullptr;

  cudaStream_t stream() const {
    require(device == current_device(), "a library's handle is used on another device");
    return given;
  }
};

// All three libraries number success 0 and "not initialized" 1.
template <class Status>
Status status() {
  return static_cast<Status>(health() == cudaSuccess ? 0 : 1);
}

inline bool require_batch(std::int64_t count) {
  return require(count >= 1 && count <= 65535, "a library call's batch is not from 1 to 65,535");
}

// A column-major matrix in device memory, checked column by column.
template <class Real>
auto matrix_at(const Real* pointer, Eigen::Index rows, Eigen::Index columns, Eigen::Index stride,
               Use use) {
  if (stride < rows) throw Fault("a leading dimension is too small");
  for (Eigen::Index j = 1; j < columns; ++j) reach(pointer + j * stride, rows, use);
  using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
  return Eigen::Map<Matrix, 0, Eigen::OuterStride<>>(reach(pointer, rows, use), rows, columns,
                                                     Eigen::OuterStride<>(stride));
}

}  // namespace emulator

// Defines a library's context, and the three calls that manage it.
#define EMULATOR_DEFINE_HANDLE(Context, Status, create, destroy, set_stream) \
  struct Context : emulator::Handle {};                                      \
  Status create(Context** handle) {                                          \
    ++emulator::counters().allocations;                                      \
    *handle = new Context;                                                   \
    return emulator::status<Status>();                                       \
  }                                                                          \
  Status destroy(Context* handle) {                                          \
    emulator::drain(handle->stream());                                       \
    emulator::drain_all();                                                   \
    delete handle;                                                           \
    return emulator::status<Status>();                                       \
  }                                                                          \
  Status set_stream(Context* handle, cudaStream_t stream) {                  \
    handle->given = stream;                                                  \
    return emulator::status<Status>();                                       \
  }
