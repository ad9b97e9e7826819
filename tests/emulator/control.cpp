// Branches, calls, barriers and the operations of a warp.
#include <cstring>

#include "tests/emulator/thread.hpp"

namespace emulator {

void Thread::enter(const Function& function, const Instruction* call) {
  if (function.code.empty()) throw Fault("a call to a function that is not in the PTX");
  const std::size_t first_register =
      frames.empty() ? 0 : frames.back().first_register + frames.back().function->registers;
  const std::size_t first_byte = (stack.size() + 15) / 16 * 16;
  frames.push_back({&function, call, first_register, first_byte});
  register_file.resize(std::max(register_file.size(), first_register + function.registers));
  stack.resize(first_byte + function.frame_bytes, std::byte{0xFF});
  registers = &register_file[first_register];
  if (first_register > 0)
    std::copy_n(register_file.begin(), std::size(kSpecialRegisters), registers);
  registers[kFrameRegister] = first_byte;
  next = function.code.data();
}

namespace {

void branch(Thread& thread, const Instruction& at) {
  thread.next = &thread.frames.back().function->code[at.target];
}

// Where argument k lies in the caller's frame, and in the callee's.
std::pair<std::byte*, std::byte*> argument_places(Thread& thread, std::size_t k) {
  const Frame& callee = thread.frames.back();
  const Frame& caller = thread.frames[thread.frames.size() - 2];
  return {&thread.stack[caller.first_byte + callee.call->arguments[k].offset],
          &thread.stack[callee.first_byte + callee.function->parameters[k].offset]};
}

void call(Thread& thread, const Instruction& at) {
  thread.enter(*at.callee, &at);
  for (std::size_t k = at.callee->has_result ? 1 : 0; k < at.arguments.size(); ++k) {
    const auto [from, to] = argument_places(thread, k);
    std::memcpy(to, from, at.arguments[k].size);
  }
}

void leave(Thread& thread, const Instruction& /*at*/) {
  const Frame frame = thread.frames.back();
  if (frame.call == nullptr) {
    thread.state = Thread::State::exited;
    return;
  }
  if (frame.function->has_result) {
    const auto [to, from] = argument_places(thread, 0);
    std::memcpy(to, from, frame.call->arguments[0].size);
  }
  thread.frames.pop_back();
  thread.stack.resize(frame.first_byte);
  thread.registers = &thread.register_file[thread.frames.back().first_register];
  thread.next = frame.call + 1;
}

template <class Visit>
void each_lane(std::uint32_t mask, const Visit& visit) {
  for (; mask != 0; mask &= mask - 1) visit(std::countr_zero(mask));
}

// The last operand of a warp operation names its members.
template <void (*Complete)(Thread*, std::uint32_t)>
void wait_for_warp(Thread& thread, const Instruction& at) {
  thread.state = Thread::State::at_warp_operation;
  thread.mask = thread.get<std::uint32_t>(at.operands.back());
  thread.complete = Complete;
  if ((thread.mask >> (thread.index % kWarpSize) & 1U) == 0)
    throw Fault("a thread is not in its own mask");
}

// Only this orders memory within a warp; a shuffle or a vote does not.
void synchronize(Thread* warp, std::uint32_t mask) {
  Block& block = *warp->block;
  ++block.now;
  each_lane(mask, [&](int lane) {
    each_lane(mask, [&](int other) {
      block.warp_times[warp[lane].index][static_cast<std::size_t>(other)] = block.now;
    });
  });
}

enum class Shuffle : std::uint8_t { up, down, butterfly, index };

// d[|p], value, distance, clamp, mask
template <Shuffle Mode>
void shuffle(Thread* warp, std::uint32_t mask) {
  const auto input = [&](int lane, std::size_t from_end) {
    const auto& operands = warp[lane].current().operands;
    return warp[lane].get<std::int32_t>(operands[operands.size() - from_end]);
  };
  std::array<std::int32_t, kWarpSize> values{};
  each_lane(mask, [&](int lane) { values[static_cast<std::size_t>(lane)] = input(lane, 4); });
  each_lane(mask, [&](int lane) {
    const int distance = input(lane, 3) & 31;
    const int segment = input(lane, 2) >> 8 & 31;
    const int limit = (lane & segment) | (input(lane, 2) & 31 & ~segment);
    const int wanted = Mode == Shuffle::up          ? lane - distance
                       : Mode == Shuffle::down      ? lane + distance
                       : Mode == Shuffle::butterfly ? lane ^ distance
                                                    : (lane & segment) | (distance & ~segment);
    const bool valid = Mode == Shuffle::up ? wanted >= limit : wanted <= limit;
    const auto source = static_cast<unsigned>(valid ? wanted : lane);
    if ((mask >> source & 1U) == 0) throw Fault("a shuffle reads a lane that is not in its mask");
    const auto& operands = warp[lane].current().operands;
    warp[lane].set(operands[0], values[source]);
    if (operands.size() == 6) warp[lane].set(operands[1], valid);
  });
}

enum class Vote : std::uint8_t { all, any, ballot };

template <Vote Mode>
void vote(Thread* warp, std::uint32_t mask) {
  std::uint32_t ayes = 0;
  each_lane(mask, [&](int lane) {
    if (warp[lane].get<bool>(warp[lane].current().operands[1]))
      ayes |= 1U << static_cast<unsigned>(lane);
  });
  const std::uint32_t result = Mode == Vote::all   ? ayes == mask
                               : Mode == Vote::any ? ayes != 0
                                                   : ayes;
  each_lane(mask, [&](int lane) { warp[lane].set(warp[lane].current().operands[0], result); });
}

Handler decode_warp(const Opcode& opcode) {
  if (opcode.name() == "bar") return wait_for_warp<synchronize>;
  if (opcode.has("up")) return wait_for_warp<shuffle<Shuffle::up>>;
  if (opcode.has("down")) return wait_for_warp<shuffle<Shuffle::down>>;
  if (opcode.has("bfly")) return wait_for_warp<shuffle<Shuffle::butterfly>>;
  if (opcode.has("idx")) return wait_for_warp<shuffle<Shuffle::index>>;
  if (opcode.has("all")) return wait_for_warp<vote<Vote::all>>;
  if (opcode.has("any")) return wait_for_warp<vote<Vote::any>>;
  return opcode.has("ballot") ? wait_for_warp<vote<Vote::ballot>> : nullptr;
}

}  // namespace

Handler decode_control(const Opcode& opcode) {
  const std::string_view name = opcode.name();
  if (name == "bra") return branch;
  if (name == "call") return call;
  if (name == "ret") return leave;
  if (name == "trap") return [](Thread&, const Instruction&) { throw Fault("a trap"); };
  // One thread runs at a time, so memory is always in order.
  if (name == "membar" || name == "fence" || name == "nanosleep")
    return [](Thread&, const Instruction&) {};
  if (name == "shfl" || name == "vote" || (name == "bar" && opcode.has("warp")))
    return decode_warp(opcode);
  if (name == "bar" && opcode.has("sync") && opcode.operand_count == 1)
    return [](Thread& thread, const Instruction&) { thread.state = Thread::State::at_barrier; };
  return nullptr;
}

}  // namespace emulator
