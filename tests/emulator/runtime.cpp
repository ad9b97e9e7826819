// The CUDA runtime's device and memory calls.
#include <cstring>
#include <limits>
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
  const auto fits = [](const void* pointer, bool on_device) {
    const Region* const region = region_of(pointer);
    return is_device(pointer) == on_device ||
           (region != nullptr && region->type == cudaMemoryTypeManaged);
  };
  return kind == cudaMemcpyDefault ||
         (fits(to, kind != cudaMemcpyDeviceToHost) && fits(from, kind != cudaMemcpyHostToDevice));
}

}  // namespace

extern "C" {

cudaError_t cudaGetDeviceCount(int* count) {
  if (!settings().has_driver) return cudaErrorInsufficientDriver;
  *count = settings().devices;
  return cudaSuccess;
}

cudaError_t cudaGetDevice(int* device) {
  *device = current_device();
  return settings().has_driver ? cudaSuccess : cudaErrorInsufficientDriver;
}

// The real call makes a context. Going back to the caller's device is not counted as doing so.
cudaError_t cudaSetDevice(int device) {
  if (device < 0 || device >= settings().devices) return last_error() = cudaErrorInvalidDevice;
  current_device() = device;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
  *properties = {};
  std::string_view("Emulated on the CPU").copy(properties->name, sizeof properties->name - 1);
  properties->major = 7;
  properties->minor = 5;
  properties->totalGlobalMem = settings().memory;
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  // Older versions of Thrust ask for the last two.
  const std::map<cudaDeviceAttr, int> known = {
      {cudaDevAttrMaxSharedMemoryPerBlockOptin, settings().shared_memory_opt_in},
      {cudaDevAttrMaxGridDimX, std::numeric_limits<int>::max()},
      {cudaDevAttrMaxSharedMemoryPerBlock, 48 << 10}};
  if (require(known.contains(attribute), "a device attribute that is not emulated"))
    *value = known.at(attribute);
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
  require_no_capture("an allocation during capture");
  int& countdown = settings().failing_allocation;
  const bool fails = countdown == 1;
  if (countdown > 0) --countdown;
  if (fails || bytes_in_use() + bytes > settings().memory)
    return last_error() = cudaErrorMemoryAllocation;
  ++counters().allocations;
  *pointer = allocate(bytes, current_device());
  return health();
}

cudaError_t cudaMallocManaged(void** pointer, std::size_t bytes, unsigned /*flags*/) {
  *pointer = allocate_mapped(bytes, cudaMemoryTypeManaged);
  return health();
}

cudaError_t cudaMallocHost(void** pointer, std::size_t bytes) {
  *pointer = allocate_mapped(bytes, cudaMemoryTypeHost);
  return health();
}

cudaError_t cudaFreeHost(void* pointer) { return cudaFree(pointer); }

cudaError_t cudaFree(void* pointer) {
  if (pointer == nullptr) return health();
  drain_all();
  release(pointer);
  return health();
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* attributes, const void* pointer) {
  *attributes = {};
  if (const Region* const region = region_of(pointer)) {
    attributes->type = region->type;
    attributes->device = region->device;
  }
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
  require(!is_capturing(stream) || (region_of(to) != nullptr && region_of(from) != nullptr),
          "a copy of pageable memory during capture");
  if (!is_device(from) && !is_device(to)) {
    enqueue(stream, [=] { std::memcpy(to, from, bytes); });
  } else if (!is_device(from)) {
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

}  // extern "C"
