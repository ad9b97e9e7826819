// The CUDA runtime's device, memory and stream calls.
#include <cstring>
#include <string_view>
#include <vector>

#include "tests/emulator/emulator.hpp"
#include "tests/emulator/memory.hpp"
#include "tests/emulator/streams.hpp"

using namespace emulator;

namespace {

// What was never written stays so in the copy.
void copy_on_device(void* to, const void* from, std::size_t bytes) {
  const Place source = locate(address_of(from), bytes);
  const Place target = locate(address_of(to), bytes);
  std::memcpy(target.region.bytes(target.offset), source.region.bytes(source.offset), bytes);
  std::copy_n(source.region.written(source.offset), bytes, target.region.written(target.offset));
}

bool matches(cudaMemcpyKind kind, const void* to, const void* from) {
  if (kind == cudaMemcpyDefault) return is_device(to) || is_device(from);
  return is_device(to) == (kind != cudaMemcpyDeviceToHost) &&
         is_device(from) == (kind != cudaMemcpyHostToDevice);
}

}  // namespace

extern "C" {

cudaError_t cudaGetDeviceCount(int* count) {
  if (!settings().has_driver) return cudaErrorInsufficientDriver;
  *count = 1;
  return cudaSuccess;
}

cudaError_t cudaGetDevice(int* device) {
  *device = 0;
  return health();
}

cudaError_t cudaSetDevice(int device) { return device == 0 ? health() : cudaErrorInvalidDevice; }

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
  *properties = {};
  std::string_view("Emulated on the CPU").copy(properties->name, sizeof properties->name - 1);
  properties->major = 7;
  properties->minor = 5;
  properties->totalGlobalMem = settings().memory;
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  require(attribute == cudaDevAttrMaxSharedMemoryPerBlockOptin,
          "a device attribute that is not emulated");
  *value = settings().shared_memory_opt_in;
  return health();
}

const char* cudaGetErrorString(cudaError_t error) {
  if (error == cudaErrorIllegalAddress) return fault().c_str();
  return error == cudaErrorInvalidConfiguration ? "invalid launch configuration"
                                                : "an emulated CUDA error";
}

const char* cudaGetErrorName(cudaError_t /*error*/) { return "cudaError"; }

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  *total = settings().memory;
  *free = *total - std::min(*total, bytes_in_use());
  return health();
}

cudaError_t cudaMalloc(void** pointer, std::size_t bytes) {
  if (bytes_in_use() + bytes > settings().memory) return cudaErrorMemoryAllocation;
  ++counters().allocations;
  *pointer = allocate(bytes);
  return health();
}

cudaError_t cudaFree(void* pointer) {
  if (pointer == nullptr) return health();
  drain_all();
  release(pointer);
  return health();
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* attributes, const void* pointer) {
  *attributes = {};
  attributes->type = is_device(pointer) ? cudaMemoryTypeDevice : cudaMemoryTypeUnregistered;
  return health();
}

cudaError_t cudaMemsetAsync(void* to, int value, std::size_t bytes, cudaStream_t stream) {
  enqueue(stream, [=] { std::memset(reach(to, bytes, 1, Use::write), value, bytes); });
  return health();
}

// Host memory is treated as pinned, the harder case: it is read and written when the stream runs.
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  if (bytes == 0 || !require(matches(kind, to, from), "a copy's pointers do not match its kind"))
    return health();
  if (!is_device(from)) {
    counters().bytes_to_device += bytes;
    enqueue(stream, [=] { std::memcpy(reach(to, bytes, 1, Use::write), from, bytes); });
  } else if (!is_device(to)) {
    counters().bytes_to_host += bytes;
    enqueue(stream, [=] {
      std::memcpy(to, reach(from, bytes, bytes % 8 == 0 ? 8 : bytes, Use::read), bytes);
    });
  } else {
    enqueue(stream, [=] { copy_on_device(to, from, bytes); });
  }
  return health();
}

cudaError_t cudaMemcpy2DAsync(void* to, std::size_t to_pitch, const void* from,
                              std::size_t from_pitch, std::size_t width, std::size_t height,
                              cudaMemcpyKind kind, cudaStream_t stream) {
  require(width <= to_pitch && width <= from_pitch, "a 2D copy is wider than its pitch");
  for (std::size_t row = 0; row < height; ++row)
    cudaMemcpyAsync(static_cast<char*>(to) + row * to_pitch,
                    static_cast<const char*>(from) + row * from_pitch, width, kind, stream);
  return health();
}

cudaError_t cudaMemcpy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) {
  cudaMemcpyAsync(to, from, bytes, kind, nullptr);
  return cudaStreamSynchronize(nullptr);
}

// No stream waits for another, as if all were made with cudaStreamNonBlocking.
cudaError_t cudaStreamCreate(cudaStream_t* stream) {
  *stream = reinterpret_cast<cudaStream_t>(new char);
  return health();
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  drain(stream);
  delete reinterpret_cast<char*>(stream);
  return health();
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  ++counters().synchronizations;
  return drain(stream);
}

cudaError_t cudaDeviceSynchronize() {
  ++counters().synchronizations;
  return drain_all();
}

}  // extern "C"
