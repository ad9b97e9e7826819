// The device's copy of the memory behind Solver::trace.
#pragma once

#include "host/engine/histories.hpp"
#include "host/gpu/device_memory.hpp"

namespace slackness::gpu {

class DeviceHistories {
 public:
  DeviceHistories(const TraceOptions& options, DeviceMemory& memory, cudaStream_t stream)
      : stream_(stream) {
    const std::vector<std::size_t> problems = detail::traced_problems(options);
    if (problems.empty()) return;
    count_ = problems.size();
    entry_count_ = count_ * static_cast<std::size_t>(options.capacity);
    tracer_ = {memory.upload<std::size_t>(problems), static_cast<int>(count_), options.capacity,
               memory.take<int>(count_), memory.take_zeroed<TraceEntry>(entry_count_)};
  }

  kernels::Tracer restart() const {
    if (count_ > 0)
      SLACKNESS_CHECK(cudaMemsetAsync, tracer_.lengths, 0, count_ * sizeof(int), stream_);
    return tracer_;
  }

  void send_back(const kernels::Tracer& host) const {
    if (count_ == 0) return;
    SLACKNESS_CHECK(cudaMemcpyAsync, host.lengths, tracer_.lengths, count_ * sizeof(int),
                    cudaMemcpyDeviceToHost, stream_);
    SLACKNESS_CHECK(cudaMemcpyAsync, host.entries, tracer_.entries,
                    entry_count_ * sizeof(TraceEntry), cudaMemcpyDeviceToHost, stream_);
    SLACKNESS_CHECK(cudaStreamSynchronize, stream_);
  }

 private:
  cudaStream_t stream_;
  std::size_t count_ = 0;
  std::size_t entry_count_ = 0;
  kernels::Tracer tracer_;
};

}  // namespace slackness::gpu
