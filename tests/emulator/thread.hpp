// The state of the threads of one block, as instructions see it.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "tests/emulator/ptx.hpp"

namespace emulator {

inline constexpr unsigned kWarpSize = 32;

struct Block;
class Profile;

struct Frame {
  const Function* function;
  const Instruction* call;  // in the caller
  std::size_t first_register;
  std::size_t first_byte;
};

struct Thread {
  enum class State : std::uint8_t { ready, at_warp_operation, at_barrier, exited };

  Block* block = nullptr;
  unsigned index = 0;  // in the block
  State state = State::ready;
  bool carry = false;
  std::size_t instructions = 0;  // that it has run, or skipped by a guard
  const Instruction* next = nullptr;
  std::uint64_t* registers = nullptr;  // of the current frame
  std::vector<Frame> frames;
  std::vector<std::uint64_t> register_file;
  std::vector<std::byte> stack;

  // At a warp operation: who takes part, and what to do once they have all come.
  std::uint32_t mask = 0;
  void (*complete)(Thread* warp, std::uint32_t mask) = nullptr;

  const Instruction& current() const { return next[-1]; }

  template <class T>
  T get(const Operand& operand) const {
    const std::uint64_t bits = registers[operand.index] + operand.offset;
    if constexpr (std::is_same_v<T, double>)
      return std::bit_cast<double>(bits);
    else if constexpr (std::is_same_v<T, float>)
      return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    else
      return static_cast<T>(bits);
  }

  template <class T>
  void set(const Operand& operand, T value) {
    if constexpr (std::is_same_v<T, double>)
      registers[operand.index] = std::bit_cast<std::uint64_t>(value);
    else if constexpr (std::is_same_v<T, float>)
      registers[operand.index] = std::bit_cast<std::uint32_t>(value);
    else
      // NOLINTNEXTLINE(bugprone-signed-char-misuse): PTX extends the sign
      registers[operand.index] = static_cast<std::uint64_t>(value);
  }

  void enter(const Function& function, const Instruction* call);
};

struct Block {
  std::vector<Thread> threads;
  Region* static_shared = nullptr;
  Region* dynamic_shared = nullptr;
  bool checked = true;  // for races and unwritten memory
  Profile* profile = nullptr;

  // A clock ticks at every barrier. Two accesses race unless one that both threads passed lies
  // between them.
  std::uint32_t now = 0;
  std::uint32_t launch_time = 0;
  std::uint32_t barrier_time = 0;
  std::vector<std::array<std::uint32_t, kWarpSize>> warp_times;  // per thread, with each lane
  std::uint32_t first_thread = 0;                                // its number in the grid

  bool precedes(const Access& earlier, const Thread& thread) const {
    if (earlier.time < launch_time) return true;
    const std::uint32_t other = earlier.thread - first_thread;
    if (other >= threads.size()) return false;
    return other == thread.index || earlier.time < barrier_time ||
           (other / kWarpSize == thread.index / kWarpSize &&
            earlier.time < warp_times[thread.index][other % kWarpSize]);
  }
};

// Calls make.template operator()<T>() for the C++ type of a PTX type, or returns null.
template <class Make>
Handler for_integer(std::string_view type, const Make& make) {
  if (type == "s8") return make.template operator()<std::int8_t>();
  if (type == "s16") return make.template operator()<std::int16_t>();
  if (type == "s32") return make.template operator()<std::int32_t>();
  if (type == "s64") return make.template operator()<std::int64_t>();
  if (type == "u8" || type == "b8") return make.template operator()<std::uint8_t>();
  if (type == "u16" || type == "b16") return make.template operator()<std::uint16_t>();
  if (type == "u32" || type == "b32") return make.template operator()<std::uint32_t>();
  if (type == "u64" || type == "b64") return make.template operator()<std::uint64_t>();
  return nullptr;
}

template <class Make>
Handler for_float(std::string_view type, const Make& make) {
  if (type == "f32") return make.template operator()<float>();
  if (type == "f64") return make.template operator()<double>();
  return nullptr;
}

template <class Make>
Handler for_number(std::string_view type, const Make& make) {
  return type.starts_with('f') ? for_float(type, make) : for_integer(type, make);
}

}  // namespace emulator
