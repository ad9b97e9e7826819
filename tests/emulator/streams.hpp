// Work on a stream runs only when the host waits for that stream, so a missing wait shows.
#pragma once

#include <cuda_runtime_api.h>

#include <functional>
#include <string>

namespace emulator {

void enqueue(cudaStream_t stream, std::function<void()> work);
cudaError_t drain(cudaStream_t stream);
cudaError_t drain_all();

// Records a broken rule unless `holds`. Returns whether all is still well.
bool require(bool holds, const char* rule);

// Success, or the error that a fault leaves behind.
cudaError_t health();

}  // namespace emulator
