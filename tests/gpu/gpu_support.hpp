#pragma once

#include <cuda_runtime_api.h>
#include <gtest/gtest.h>

#include "kernels/cuda/launch.hpp"
#include "tests/support/solving.hpp"

namespace slackness::testing {

inline Result solve_on(Engine engine, const Job& job, Options options = {},
                       bool use_float = false) {
  options.engine = engine;
  return cli::run(job,
                  {.options = options, .use_float = use_float, .load_gpu = slackness_gpu_plugin});
}

// Waits for nothing but the default stream.
template <class T>
class DeviceArray {
 public:
  explicit DeviceArray(const std::vector<T>& values) : size_(values.size()) {
    gpu::check(cudaMalloc(reinterpret_cast<void**>(&data_), size_ * sizeof(T)), "cudaMalloc");
    gpu::check(cudaMemcpy(data_, values.data(), size_ * sizeof(T), cudaMemcpyHostToDevice),
               "cudaMemcpy");
    gpu::check(cudaStreamSynchronize(nullptr), "cudaStreamSynchronize");
  }
  DeviceArray(const DeviceArray&) = delete;
  DeviceArray& operator=(const DeviceArray&) = delete;
  ~DeviceArray() { cudaFree(data_); }

  T* data() const { return data_; }
  std::size_t size() const { return size_; }

  std::vector<T> download() const {
    std::vector<T> values(size_);
    gpu::check(cudaMemcpy(values.data(), data_, size_ * sizeof(T), cudaMemcpyDeviceToHost),
               "cudaMemcpy");
    return values;
  }

 private:
  T* data_ = nullptr;
  std::size_t size_;
};

}  // namespace slackness::testing
