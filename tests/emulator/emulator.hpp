// A GPU for tests. A program that links this instead of NVIDIA's libraries runs the PTX in its own
// nvcc objects on the CPU, with every access checked. docs/gpu.md says what it can and cannot show.
// It serves one host thread at a time, and each has its own current device and last error.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace emulator {

struct Counters {
  std::size_t launches = 0;                      // of the program's kernels, Thrust's included
  std::map<const void*, std::size_t> by_stream;  // launches
  std::size_t threads = 0;
  // Over all warps, the PTX instructions that the warp's longest thread ran.
  std::size_t warp_instructions = 0;
  // With Settings::profiles: the loads and stores of device memory that warps made, and the 32-byte
  // sectors that those touched.
  std::size_t memory_requests = 0, memory_sectors = 0;
  std::map<std::string, std::size_t> by_kernel;  // warp_instructions
  std::map<std::string, std::size_t> by_line;    // of each warp's first thread
  std::size_t synchronizations = 0;
  std::size_t bytes_to_device = 0;
  std::size_t bytes_to_host = 0;
  std::size_t allocations = 0;         // of device memory, handles and descriptors
  std::set<int> contexts;              // the devices on which a call would have made one
  std::vector<std::string> libraries;  // the PTX of each that was loaded
  std::size_t gemms = 0;
  std::size_t sparse_products = 0;
  // The batch size of each call.
  std::vector<int> choleskys, lus, tridiagonals;
};

// By default, the smallest device that the library supports.
struct Settings {
  bool has_driver = true;
  bool refuses_libraries = false;  // as a driver does that is older than their PTX
  int devices = 1;
  int failing_allocation = 0;  // the k-th from now fails, unless this is 0
  std::size_t memory = std::size_t{512} << 20U;
  int shared_memory_opt_in = 64 << 10;
  std::uint64_t seed = 1;  // of the order of blocks and threads
  bool profiles = std::getenv("SLACKNESS_EMULATOR_COUNTS") != nullptr;
};

Counters& counters();
Settings& settings();

// What the first broken rule was. As on a real device, every call fails from then on.
const std::string& fault();

// Clears the fault, the counters and the settings.
void reset();

// Decodes every kernel of the program and returns their number. Throws on PTX that it does not
// know.
std::size_t decode_all_kernels();

}  // namespace emulator
