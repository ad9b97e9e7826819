// The hooks through which nvcc's objects register and launch their kernels.
#include <zstd.h>

#include <cstring>
#include <deque>
#include <utility>

#include "tests/emulator/emulator.hpp"
#include "tests/emulator/grid.hpp"
#include "tests/emulator/streams.hpp"

namespace emulator {
namespace {

constexpr std::size_t kSharedWithoutOptIn = 48 << 10;

struct Binary {
  std::string_view image;
  Module module;
  bool decoded = false;
  std::string text{};  // the PTX, which the module points into
};

// The image is PTX itself, or a fat binary. That is a header, and then entries that each have their
// own.
std::string ptx_in(std::string_view image) {
  if (!image.starts_with("\x50\xED\x55\xBA"))
    return std::string(image.substr(image.find(".version ")));
  struct Entry {
    std::uint16_t kind, version;
    std::uint32_t header_size;
    std::uint64_t size;
    std::uint32_t packed_size, unused;
  } entry{};
  constexpr std::size_t kHeaderSize = 16;
  constexpr std::uint16_t kPtx = 1;
  for (std::size_t at = kHeaderSize; at < image.size(); at += entry.header_size + entry.size) {
    std::memcpy(&entry, &image[at], sizeof entry);
    if (entry.kind != kPtx) continue;
    const char* const payload = &image[at + entry.header_size];
    std::string text(payload, entry.size);
    if (entry.packed_size != 0) {
      const unsigned long long size = ZSTD_getFrameContentSize(payload, entry.packed_size);
      if (size >= ZSTD_CONTENTSIZE_ERROR) break;
      text.resize(size);
      if (ZSTD_decompress(text.data(), size, payload, entry.packed_size) != size) break;
    }
    return text.c_str() + text.find(".version ");
  }
  throw std::runtime_error(
      "no PTX in the object; compile with --compress-mode=size or --no-compress");
}

// Turns products into sums in the kernels and functions whose names hold $SLACKNESS_EMULATOR_BREAK.
void plant_faults(std::string& ptx) {
  const char* const broken = std::getenv("SLACKNESS_EMULATOR_BREAK");
  if (broken == nullptr) return;
  for (std::size_t at = 0; (at = ptx.find(broken, at + 1)) != std::string::npos;) {
    const std::size_t line = ptx.rfind('\n', at);
    const bool is_header = std::min(ptx.find(".entry", line), ptx.find(".func", line)) < at;
    if (!is_header || ptx.find(';', at) < ptx.find('{', at)) continue;
    const std::size_t end = ptx.find("\n}", at);
    for (std::size_t k = at; (k = ptx.find("mul.f64", k)) < end;) ptx.replace(k, 3, "add");
  }
}

struct Kernel {
  Binary* binary = nullptr;
  const char* name = nullptr;
  std::map<int, std::size_t> opted_shared{};  // by device

  const Function& function() const {
    if (!binary->decoded) {
      binary->text = ptx_in(binary->image);
      plant_faults(binary->text);
      parse_ptx(binary->text.c_str(), binary->module);
      binary->decoded = true;
    }
    return binary->module.functions.at(name);
  }
};

struct Registry {
  std::deque<Binary> binaries;
  std::map<const void*, Kernel> kernels;  // by the address of the host's stub
  std::deque<std::string> names;          // of the kernels of loaded libraries
  Launch pending{};
  cudaStream_t pending_stream = nullptr;
};

Registry& registry() {
  static auto* const only = new Registry;
  return *only;
}

bool is_within_limits(const Launch& launch, const Kernel& kernel) {
  const unsigned threads = launch.block.x * launch.block.y * launch.block.z;
  const std::size_t shared = launch.kernel->shared_bytes + launch.dynamic_shared;
  const auto opted = kernel.opted_shared.find(current_device());
  const std::size_t allowed =
      opted == kernel.opted_shared.end() ? kSharedWithoutOptIn : opted->second;
  return threads >= 1 && threads <= launch.kernel->max_threads && launch.grid.x >= 1 &&
         launch.grid.x < 1U << 31U && launch.grid.y - 1 < 65535 && launch.grid.z - 1 < 65535 &&
         launch.dynamic_shared <= allowed &&
         shared <= static_cast<std::size_t>(settings().shared_memory_opt_in);
}

}  // namespace

std::size_t decode_all_kernels() {
  for (const auto& entry : registry().kernels) entry.second.function();
  return registry().kernels.size();
}

}  // namespace emulator

using emulator::health;
using emulator::registry;

extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) {
  struct Header {
    std::uint32_t magic;
    std::uint16_t version, size;
    std::uint64_t payload;
  };
  struct Wrapper {
    int magic, version;
    const Header* header;
  };
  const Header* const header = static_cast<Wrapper*>(wrapper)->header;
  registry().binaries.push_back(
      {{reinterpret_cast<const char*>(header), header->size + header->payload}, {}});
  return reinterpret_cast<void**>(&registry().binaries.back());
}

void __cudaRegisterFunction(void** binary, const char* stub, char*, const char* name, int, uint3*,
                            uint3*, dim3*, dim3*, int*) {
  registry().kernels[stub] = {reinterpret_cast<emulator::Binary*>(binary), name};
}

// Variables come from the PTX, and the host never addresses them.
void __cudaRegisterVar(void**, char*, char*, const char*, int, std::size_t, int, int) {}
void __cudaRegisterFatBinaryEnd(void**) {}
void __cudaUnregisterFatBinary(void**) {}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, std::size_t shared,
                                     cudaStream_t stream) {
  registry().pending = {nullptr, grid, block, shared, {}};
  registry().pending_stream = stream;
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, std::size_t* shared, void* stream) {
  *grid = registry().pending.grid;
  *block = registry().pending.block;
  *shared = registry().pending.dynamic_shared;
  *static_cast<cudaStream_t*>(stream) = registry().pending_stream;
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(cudaKernel_t* handle, const void* stub) {
  *handle = reinterpret_cast<cudaKernel_t>(&registry().kernels.at(stub));
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(cudaKernel_t handle, dim3 grid, dim3 block, void** arguments,
                               std::size_t shared, cudaStream_t stream) {
  const auto& kernel = *reinterpret_cast<emulator::Kernel*>(handle);
  emulator::Launch launch{&kernel.function(), grid, block, shared, {}};
  if (!is_within_limits(launch, kernel))
    return emulator::last_error() = cudaErrorInvalidConfiguration;
  for (const emulator::Variable& parameter : launch.kernel->parameters) {
    launch.parameters.resize(parameter.offset + parameter.size);
    std::memcpy(&launch.parameters[parameter.offset], *arguments++, parameter.size);
  }
  ++emulator::counters().launches;
  ++emulator::counters().by_stream[stream];
  emulator::counters().threads +=
      std::size_t{grid.x} * grid.y * grid.z * block.x * block.y * block.z;
  emulator::enqueue(stream, [launch = std::move(launch)] { run_grid(launch); });
  return health();
}

cudaError_t cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments,
                             std::size_t shared, cudaStream_t stream) {
  return __cudaLaunchKernel(reinterpret_cast<cudaKernel_t>(&registry().kernels.at(stub)), grid,
                            block, arguments, shared, stream);
}

#if CUDART_VERSION >= 12080
cudaError_t cudaLibraryLoadData(cudaLibrary_t* library, const void* code, cudaJitOption*, void**,
                                unsigned, cudaLibraryOption*, void**, unsigned) {
  if (emulator::settings().refuses_libraries)
    return emulator::last_error() = cudaErrorUnsupportedPtxVersion;
  emulator::counters().libraries.emplace_back(static_cast<const char*>(code));
  registry().binaries.push_back({static_cast<const char*>(code), {}});
  *library = reinterpret_cast<cudaLibrary_t>(&registry().binaries.back());
  return health();
}

// The handle is the address of the name, and stands for a host's stub.
cudaError_t cudaLibraryGetKernel(cudaKernel_t* handle, cudaLibrary_t library, const char* name) {
  char* const kept = registry().names.emplace_back(name).data();
  registry().kernels[kept] = {reinterpret_cast<emulator::Binary*>(library), kept};
  *handle = reinterpret_cast<cudaKernel_t>(kept);
  return health();
}

cudaError_t cudaLibraryUnload(cudaLibrary_t library) {
  auto* const binary = reinterpret_cast<emulator::Binary*>(library);
  std::erase_if(registry().kernels,
                [&](const auto& entry) { return entry.second.binary == binary; });
  *binary = {};
  return health();
}
#endif

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* /*stub*/) {
  *attributes = {};
  attributes->ptxVersion = attributes->binaryVersion = 75;
  return health();
}

cudaError_t cudaFuncSetAttribute(const void* stub, cudaFuncAttribute attribute, int value) {
  emulator::Kernel& kernel = registry().kernels.at(stub);
  if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize ||
      value + static_cast<int>(kernel.function().shared_bytes) >
          emulator::settings().shared_memory_opt_in)
    return emulator::last_error() = cudaErrorInvalidValue;
  kernel.opted_shared[emulator::current_device()] = static_cast<std::size_t>(value);
  return health();
}

cudaError_t cudaPeekAtLastError() {
  return emulator::last_error() != cudaSuccess ? emulator::last_error() : health();
}

cudaError_t cudaGetLastError() {
  const cudaError_t error = cudaPeekAtLastError();
  emulator::last_error() = cudaSuccess;
  return error;
}

}  // extern "C"
