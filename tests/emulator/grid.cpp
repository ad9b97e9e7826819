#include "tests/emulator/grid.hpp"

#include <cxxabi.h>

#include <numeric>
#include <random>

#include "tests/emulator/emulator.hpp"
#include "tests/emulator/profile.hpp"
#include "tests/emulator/thread.hpp"

namespace emulator {
namespace {

using State = Thread::State;

std::string name_of(const Function& kernel) {
  const std::unique_ptr<char, void (*)(void*)> name(
      abi::__cxa_demangle(kernel.name.c_str(), nullptr, nullptr, nullptr), std::free);
  return name ? name.get() : kernel.name;
}

std::string describe(const Thread& thread) {
  const Function& kernel = *thread.frames.front().function;
  return "thread " + std::to_string(thread.block->first_thread + thread.index) + " at " +
         kernel.module->position_of(thread.current()) + " in " + name_of(kernel);
}

class BlockRun {
 public:
  BlockRun(const Launch& launch, unsigned number, Block& block, std::mt19937_64& random)
      : block_(block),
        random_(random),
        static_shared_(launch.kernel->shared_bytes),
        dynamic_shared_(launch.dynamic_shared) {
    block.static_shared = &static_shared_;
    block.dynamic_shared = &dynamic_shared_;
    block.profile = settings().profiles ? &profile_ : nullptr;
    block.first_thread = number * static_cast<unsigned>(block.threads.size());
    for (unsigned index = 0; index < block.threads.size(); ++index) start(launch, number, index);
  }

  void run() {
    while (!ready_.empty()) {
      std::swap(ready_[random_() % ready_.size()], ready_.back());
      Thread& thread = *ready_.back();
      ready_.pop_back();
      try {
        advance(thread);
      } catch (const Fault& fault) {
        throw Fault(fault.what() + ("; " + describe(thread)));
      }
    }
    for (const Thread& thread : block_.threads)
      if (thread.state != State::exited)
        throw Fault("a barrier waits for a thread that has exited or waits elsewhere; " +
                    describe(thread));
    profile_.add_to_counters();
    std::size_t longest = 0;
    for (const Thread& thread : block_.threads) {
      longest = std::max(longest, thread.instructions);
      if ((thread.index + 1) % kWarpSize == 0 || &thread == &block_.threads.back())
        counters().warp_instructions += std::exchange(longest, 0);
    }
  }

 private:
  void start(const Launch& launch, unsigned number, unsigned index) {
    Thread& thread = block_.threads[index];
    thread.block = &block_;
    thread.index = index;
    thread.instructions = 0;
    thread.frames.clear();
    thread.stack.clear();
    thread.enter(*launch.kernel, nullptr);
    std::ranges::copy(launch.parameters, thread.stack.begin());
    const dim3 size = launch.block;
    const dim3 grid = launch.grid;
    const unsigned below = (1U << (index % kWarpSize)) - 1;
    const std::uint64_t special[std::size(kSpecialRegisters)] = {0,
                                                                 0,
                                                                 index % size.x,
                                                                 index / size.x % size.y,
                                                                 index / size.x / size.y,
                                                                 size.x,
                                                                 size.y,
                                                                 size.z,
                                                                 number % grid.x,
                                                                 number / grid.x % grid.y,
                                                                 number / grid.x / grid.y,
                                                                 grid.x,
                                                                 grid.y,
                                                                 grid.z,
                                                                 index % kWarpSize,
                                                                 below,
                                                                 ~below};
    std::ranges::copy(special, thread.registers);
    wake(thread);
  }

  void wake(Thread& thread) {
    thread.state = State::ready;
    ready_.push_back(&thread);
  }

  void advance(Thread& thread) {
    const bool profiled = block_.profile != nullptr && thread.index % kWarpSize == 0;
    while (thread.state == State::ready) {
      const Instruction& at = *thread.next++;
      ++thread.instructions;
      if (profiled) profile_.note_instruction(*thread.frames.back().function, at);
      if ((thread.registers[at.guard] != 0) == at.runs_if) at.run(thread, at);
    }
    if (thread.state == State::at_warp_operation) meet_warp(thread);
    if (thread.state == State::at_barrier && ++at_barrier_ == block_.threads.size())
      pass_barrier(thread);
  }

  void meet_warp(const Thread& thread) {
    const unsigned first = thread.index / kWarpSize * kWarpSize;
    Thread* const warp = &block_.threads[first];
    if (first + std::bit_width(thread.mask) > block_.threads.size())
      throw Fault("a mask names a lane that does not exist");
    for (std::uint32_t rest = thread.mask; rest != 0; rest &= rest - 1) {
      const Thread& other = warp[std::countr_zero(rest)];
      if (other.state != State::at_warp_operation || other.mask != thread.mask ||
          other.complete != thread.complete)
        return;
    }
    thread.complete(warp, thread.mask);
    for (std::uint32_t rest = thread.mask; rest != 0; rest &= rest - 1)
      wake(warp[std::countr_zero(rest)]);
  }

  void pass_barrier(const Thread& last) {
    at_barrier_ = 0;
    block_.barrier_time = ++block_.now;
    for (Thread& thread : block_.threads) {
      if (thread.next != last.next) throw Fault("threads wait at different barriers");
      wake(thread);
    }
  }

  Block& block_;
  std::mt19937_64& random_;
  Region static_shared_;
  Region dynamic_shared_;
  Profile profile_;
  std::vector<Thread*> ready_;
  std::size_t at_barrier_ = 0;
};

}  // namespace

void run_grid(const Launch& launch) {
  static Block block;  // keeps the clock, and the threads' memory
  block.threads.resize(std::size_t{launch.block.x} * launch.block.y * launch.block.z);
  block.warp_times.resize(block.threads.size());
  block.launch_time = ++block.now;
  // CUB's blocks wait for earlier ones, and it reads past the end of a partial tile on purpose.
  block.checked = !launch.kernel->name.starts_with("_ZN3cub");

  std::mt19937_64 random(settings().seed + counters().launches);
  std::vector<unsigned> order(std::size_t{launch.grid.x} * launch.grid.y * launch.grid.z);
  std::iota(order.begin(), order.end(), 0);
  if (block.checked) std::ranges::shuffle(order, random);
  const std::size_t before = counters().warp_instructions;
  for (const unsigned number : order) BlockRun(launch, number, block, random).run();
  if (settings().profiles)
    counters().by_kernel[name_of(*launch.kernel)] += counters().warp_instructions - before;
}

}  // namespace emulator
