// Devices, streams and errors. Work on a stream runs only when the host waits for that stream, so a
// missing wait shows.
#pragma once

#include <cuda_runtime_api.h>

#include <functional>
#include <string>

namespace emulator {

// Both are the calling thread's.
int& current_device();
cudaError_t& last_error();

// Records the work instead if the stream is capturing.
void enqueue(cudaStream_t stream, std::function<void()> work);
cudaError_t drain(cudaStream_t stream);
cudaError_t drain_all();

// Records a broken rule unless `holds`. Returns whether all is still well.
bool require(bool holds, const char* rule);
bool require_no_capture(const char* rule);
bool is_capturing(cudaStream_t stream);

// Success, or the error that a fault leaves behind. The call counts as using the current device.
cudaError_t health();

}  // namespace emulator
