#include "tests/emulator/streams.hpp"

#include <map>
#include <utility>
#include <vector>

#include "tests/emulator/emulator.hpp"
#include "tests/emulator/memory.hpp"

struct CUstream_st {
  int device;
};

struct CUgraph_st {
  std::vector<std::function<void()>> work;
};
struct CUgraphExec_st : CUgraph_st {};

namespace emulator {
namespace {

// Each device has a default stream of its own.
using StreamKey = std::pair<int, cudaStream_t>;

struct Machine {
  Counters counters;
  Settings settings;
  std::string fault;
  std::map<StreamKey, CUgraph_st> queues;
  std::map<cudaStream_t, CUgraph_st> captures;
};

Machine& machine() {
  static auto* const only = new Machine;  // outlives static destructors
  return *only;
}

void run_queue(const StreamKey& key) {
  const int before = std::exchange(current_device(), key.first);
  try {
    for (const auto& work : std::exchange(machine().queues[key].work, {}))
      if (fault().empty()) work();
  } catch (const Fault& broken) {
    require(false, broken.what());
  }
  current_device() = before;
}

}  // namespace

Counters& counters() { return machine().counters; }
Settings& settings() { return machine().settings; }
const std::string& fault() { return machine().fault; }

void reset() {
  machine() = {};
  current_device() = 0;
  last_error() = cudaSuccess;
}

int& current_device() {
  thread_local int device = 0;
  return device;
}

cudaError_t& last_error() {
  thread_local cudaError_t error = cudaSuccess;
  return error;
}

bool require(bool holds, const char* rule) {
  if (!holds && fault().empty()) machine().fault = rule;
  return fault().empty();
}

bool require_no_capture(const char* rule) { return require(machine().captures.empty(), rule); }
bool is_capturing(cudaStream_t stream) { return machine().captures.contains(stream); }

cudaError_t health() {
  if (!settings().has_driver) return cudaErrorInsufficientDriver;
  counters().contexts.insert(current_device());
  return fault().empty() ? cudaSuccess : cudaErrorIllegalAddress;
}

void enqueue(cudaStream_t stream, std::function<void()> work) {
  require(stream == nullptr || stream->device == current_device(),
          "a stream is used while another device is current");
  (is_capturing(stream) ? machine().captures[stream] : machine().queues[{current_device(), stream}])
      .work.push_back(std::move(work));
}

cudaError_t drain(cudaStream_t stream) {
  require(!is_capturing(stream), "a wait for a stream that is capturing");
  run_queue({stream == nullptr ? current_device() : stream->device, stream});
  return health();
}

cudaError_t drain_all() {
  require_no_capture("a wait for the device during capture");
  for (const auto& queue : machine().queues)
    if (queue.first.first == current_device()) run_queue(queue.first);
  return health();
}

}  // namespace emulator

extern "C" {

// No stream waits for another, as if all were made with cudaStreamNonBlocking.
cudaError_t cudaStreamCreate(cudaStream_t* stream) {
  *stream = new CUstream_st{emulator::current_device()};
  return emulator::health();
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  emulator::drain(stream);
  delete stream;
  return emulator::health();
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  ++emulator::counters().synchronizations;
  return emulator::drain(stream);
}

cudaError_t cudaDeviceSynchronize() {
  ++emulator::counters().synchronizations;
  return emulator::drain_all();
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode /*mode*/) {
  if (stream == nullptr) return emulator::last_error() = cudaErrorStreamCaptureUnsupported;
  emulator::machine().captures[stream] = {};
  return emulator::health();
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph) {
  *graph = new CUgraph_st(emulator::machine().captures.extract(stream).mapped());
  return emulator::health();
}

cudaError_t cudaGraphInstantiate(cudaGraphExec_t* runnable, cudaGraph_t graph,
                                 unsigned long long /*flags*/) {
  *runnable = new CUgraphExec_st{*graph};
  return emulator::health();
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t runnable, cudaStream_t stream) {
  for (const auto& work : runnable->work) emulator::enqueue(stream, work);
  return emulator::health();
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
  delete graph;
  return emulator::health();
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t runnable) {
  delete runnable;
  return emulator::health();
}

}  // extern "C"
