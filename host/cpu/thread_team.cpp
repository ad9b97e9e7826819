#include "host/cpu/thread_team.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <stdexcept>
#include <thread>

#include "host/system/system.hpp"

namespace slackness::host {
namespace {

// The child of a fork has none of oneTBB's threads, and may have locks that they held.
std::atomic<bool> lost_threads = false;

}  // namespace

int team_size(int threads) {
  if (threads < 0) throw std::invalid_argument("the number of threads must not be negative");
  if (threads == 1 || lost_threads) return 1;
  [[maybe_unused]] static const bool watching = [] {
    os::call_after_fork([] { lost_threads = true; });
    return true;
  }();
  const int cores = tbb::info::default_concurrency();
  return threads == 0 ? cores : std::min(threads, cores);
}

ThreadTeam::ThreadTeam(int threads) : size_(team_size(threads)) {
  if (size_ == 1) return;
  arena_ = std::make_unique<tbb::task_arena>(size_);
  // oneTBB creates a thread, and allocates, when it first has work for it. Make that happen now.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
  std::atomic<int> arrived = 0;
  share(static_cast<std::size_t>(size_), 1, 1, [&](int, std::size_t, std::size_t) {
    ++arrived;
    while (arrived < size_ && std::chrono::steady_clock::now() < deadline)
      std::this_thread::yield();
  });
}

ThreadTeam::~ThreadTeam() {
  if (lost_threads) [[maybe_unused]]
    const tbb::task_arena* const leaked = arena_.release();
}

// oneTBB orders the caller and its helpers already. `handovers_` repeats that for a thread
// sanitizer, which sees neither into oneTBB nor, by cmake/threads.ignore, into this function.
void ThreadTeam::run(int threads, void (*call)(const void*, int), const void* task) {
  if (lost_threads) return call(task, 0);  // which takes every piece
  struct Handover {
    std::atomic<unsigned>& count;
    explicit Handover(std::atomic<unsigned>& handovers) : count(handovers) { ++count; }
    ~Handover() { ++count; }
  };
  const Handover whole(handovers_);
  const auto help = [&](int thread) {
    const Handover part(handovers_);
    call(task, thread);
  };
  arena_->execute([&] { tbb::parallel_for(0, threads, help, tbb::simple_partitioner()); });
}

}  // namespace slackness::host
