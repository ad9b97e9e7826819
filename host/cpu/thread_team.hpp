// A fixed number of oneTBB threads, started before the first solve.
#pragma once

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <memory>

namespace slackness::host {

class ThreadTeam {
 public:
  // 0 means one thread per core, and more than that are not started.
  explicit ThreadTeam(int threads);

  int size() const { return size_; }

  // Calls job(k) for k = 0 to count - 1, concurrently. An exception reaches the caller.
  template <class Job>
  void run(int count, const Job& job) {
    if (count == 1) return job(0);
    arena_->execute([&] { tbb::parallel_for(0, count, job, tbb::simple_partitioner()); });
  }

 private:
  int size_;
  std::unique_ptr<tbb::task_arena> arena_;
};

}  // namespace slackness::host
