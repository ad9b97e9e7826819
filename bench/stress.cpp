// Solves millions of hostile problems, and fails on a false success, a crash or a hang.
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <mutex>
#include <thread>

#include "bench/workloads/trial.hpp"

namespace {

using namespace slackness;

constexpr unsigned kPatience = 120;  // seconds in which some trial must end, and at last every one

thread_local char last_words[64] = "a trial hangs\n";

// For a crash, this runs in the thread at fault.
extern "C" void give_up(int signal) {
  const std::string_view words = signal == SIGALRM ? "a trial hangs\n" : last_words;
  _exit(write(STDERR_FILENO, words.data(), words.size()) < 0 ? 2 : 1);
}

// The large problems of the sparse and the contact routes take fewer of the turns.
workloads::TrialResult run(std::uint64_t seed) {
  using namespace workloads;
  if (seed % 4 == 2) return run_world_trial(seed, 64);
  return run_trial(seed % 8 == 3 ? make_structured_trial(seed, 64) : make_trial(seed, 400, 80));
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc > 3 || (argc > 1 && argv[1][0] == '-'))
    throw std::invalid_argument("usage: slackness-stress [problems] [first seed]");
  const auto wanted = static_cast<std::size_t>(argc > 1 ? std::stod(argv[1]) : 1e7);
  std::atomic<std::uint64_t> next = argc > 2 ? std::stoull(argv[2]) : 0;
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGALRM}) std::signal(signal, give_up);

  std::mutex mutex;
  Report total;
  int faults = 0;
  int certificates = 0;
  int compared = 0;
  const auto work = [&] {
    for (bool more = true; more;) {
      const unsigned long long seed = next++;
      std::snprintf(last_words, sizeof last_words, "seed %llu crashes\n", seed);
      alarm(kPatience);
      const workloads::TrialResult result = run(seed);
      const std::lock_guard lock(mutex);
      total.add(result.report);
      certificates += result.certificates;
      compared += result.compared;
      if (!result.fault.empty())
        std::printf("fault %d: seed %llu, %s\n", ++faults, seed, result.fault.c_str());
      more = total.problems() < wanted;
    }
  };
  std::vector<std::thread> threads(std::max(std::thread::hardware_concurrency(), 1U));
  for (std::thread& thread : threads) thread = std::thread(work);
  for (std::thread& thread : threads) thread.join();

  for (int code = 1; code < kStatusCount; ++code)
    std::printf("%12zu %s\n", total.count(static_cast<Status>(code)),
                std::string(to_string(static_cast<Status>(code))).c_str());
  std::printf("%12d certificates of infeasibility found again\n", certificates);
  std::printf("%12d points compared with their unique solutions\n", compared);
  std::printf("%12zu problems, and %d faults\n", total.problems(), faults);
  return faults == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
