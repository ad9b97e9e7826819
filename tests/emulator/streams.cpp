#include "tests/emulator/streams.hpp"

#include <map>
#include <utility>
#include <vector>

#include "tests/emulator/emulator.hpp"
#include "tests/emulator/memory.hpp"

namespace emulator {
namespace {

struct Device {
  Counters counters;
  Settings settings;
  std::string fault;
  std::map<cudaStream_t, std::vector<std::function<void()>>> queues;
};

Device& device() {
  static auto* const only = new Device;  // outlives static destructors
  return *only;
}

}  // namespace

Counters& counters() { return device().counters; }
Settings& settings() { return device().settings; }
const std::string& fault() { return device().fault; }
void reset() { device() = {}; }

bool require(bool holds, const char* rule) {
  if (!holds && fault().empty()) device().fault = rule;
  return fault().empty();
}

cudaError_t health() {
  if (!settings().has_driver) return cudaErrorInsufficientDriver;
  return fault().empty() ? cudaSuccess : cudaErrorIllegalAddress;
}

void enqueue(cudaStream_t stream, std::function<void()> work) {
  device().queues[stream].push_back(std::move(work));
}

cudaError_t drain(cudaStream_t stream) {
  try {
    for (const auto& work : std::exchange(device().queues[stream], {}))
      if (fault().empty()) work();
  } catch (const Fault& broken) {
    require(false, broken.what());
  }
  return health();
}

cudaError_t drain_all() {
  for (const auto& queue : device().queues) drain(queue.first);
  return health();
}

}  // namespace emulator
