// What the GPU examples share, none of which concerns the solver.
#pragma once

#include <cuda_runtime.h>

#include <cstdio>
#include <memory>
#include <slackness/gpu.hpp>
#include <span>
#include <stdexcept>

inline void require(cudaError_t status) {
  if (status != cudaSuccess) throw std::runtime_error(cudaGetErrorString(status));
}

// Zeros that both the host and the device can reach.
template <class T>
class Managed : public std::span<T> {
 public:
  explicit Managed(std::size_t count) {
    T* values = nullptr;
    require(cudaMallocManaged(&values, count * sizeof(T)));
    std::uninitialized_value_construct_n(values, count);
    std::span<T>::operator=({values, count});
  }
  Managed(const Managed&) = delete;
  Managed& operator=(const Managed&) = delete;
  ~Managed() { cudaFree(this->data()); }
};

// The exit status: 77 without a GPU, which CTest takes for a skip.
inline int run_on_gpu(bool (*example)()) try {
  if (const slackness::GpuInfo gpu = slackness::gpu_info(); !gpu.usable()) {
    std::printf("skipped: %s\n", gpu.problem.c_str());
    return 77;
  }
  return example() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
