#pragma once

#include <cuda_runtime_api.h>
#include <gmock/gmock.h>

#include "kernels/cuda/launch.hpp"
#include "slackness/gpu.hpp"
#include "tests/support/solving.hpp"

namespace slackness::testing {

inline Result solve_on(Engine engine, const Job& job, Options options = {},
                       bool use_float = false) {
  options.engine = engine;
  return workloads::solve_directly(
      job, {.options = options, .use_float = use_float, .load_gpu = slackness_gpu_plugin});
}

class Gpu : public ::testing::TestWithParam<Engine> {
 protected:
  void SetUp() override {
    const GpuInfo info = gpu_info();
    if (info.devices.empty()) GTEST_SKIP() << info.problem;
    ASSERT_EQ(info.problem, "");
  }

  static Options options() { return {.engine = GetParam(), .gpu_capacity = 200}; }

  // Compares statuses, and x as well if it is unique.
  static Result expect_agreement(const Job& job, bool unique, const Options& chosen = {}) {
    const Result reference = solve_on(Engine::reference, job, chosen);
    Result result = solve_on(GetParam(), job, chosen);
    EXPECT_EQ(result.engine, GetParam());
    verified_share(job, result);
    for (std::size_t b = 0; b < job.count; ++b)
      EXPECT_EQ(to_string(result.outcomes[b].status), to_string(reference.outcomes[b].status))
          << "problem " << b;
    if (unique) {
      EXPECT_THAT(result.x, ::testing::Pointwise(::testing::DoubleNear(1e-6), reference.x));
    }
    return result;
  }
};

// Waits for nothing but the default stream.
template <class T>
class DeviceArray {
 public:
  explicit DeviceArray(const std::vector<T>& values) : size_(values.size()) {
    if (size_ == 0) return;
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
