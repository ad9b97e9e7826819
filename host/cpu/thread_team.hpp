// A fixed number of oneTBB threads, started before the first solve.
#pragma once

#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <memory>

namespace slackness::host {

// 0 means one thread per core, and more than that are not started.
int team_size(int threads);

class ThreadTeam {
 public:
  explicit ThreadTeam(int threads);
  ~ThreadTeam();

  int size() const { return size_; }

  // Calls job(thread, first, length) on pieces of the numbers below `count`, concurrently. A piece
  // has up to `most` numbers, and a thread wakes only for `least`. An exception reaches the caller.
  template <class Job>
  void share(std::size_t count, std::size_t least, std::size_t most, const Job& job) {
    const std::size_t threads =
        std::clamp<std::size_t>(count / least, 1, static_cast<std::size_t>(size_));
    std::atomic<std::size_t> next = 0;
    const auto work = [&](int thread) {
      for (std::size_t first = next; first < count;) {
        // Pieces shrink towards the end, so that threads finish together.
        const std::size_t left = count - first;
        const std::size_t share = threads == 1 ? left : std::max(least, left / (2 * threads));
        const std::size_t length = std::min({share, left, most});
        if (!next.compare_exchange_weak(first, first + length)) continue;
        job(thread, first, length);
        first = next;
      }
    };
    if (threads == 1) return work(0);
    run(
        static_cast<int>(threads),
        [](const void* task, int thread) { (*static_cast<decltype(&work)>(task))(thread); }, &work);
  }

 private:
  // Calls call(task, thread) once for each of that many threads.
  void run(int threads, void (*call)(const void*, int), const void* task);

  int size_;
  std::atomic<unsigned> handovers_ = 0;
  std::unique_ptr<tbb::task_arena> arena_;
};

}  // namespace slackness::host
