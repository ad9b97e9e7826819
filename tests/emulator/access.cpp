// Loads, stores and atomics, each checked for bounds, alignment, unwritten memory and races.
#include <cstring>
#include <functional>

#include "tests/emulator/profile.hpp"
#include "tests/emulator/thread.hpp"

namespace emulator {
namespace {

void check_races(const Thread& thread, const Place& place, std::size_t bytes, Use use) {
  const Block& block = *thread.block;
  const std::uint32_t touched = bytes >= 4 ? 15U : ((1U << bytes) - 1) << (place.offset % 4);
  const Access mine{block.first_thread + thread.index, block.now, touched};
  const auto require_before = [&](const Access& earlier) {
    if ((earlier.bytes & touched) != 0 && !block.precedes(earlier, thread))
      throw Fault("a race with thread " + std::to_string(earlier.thread) +
                  " of the grid: no barrier lies between");
  };
  for (std::size_t k = 0; k < bytes; k += 4) {
    History& history = place.region.history(place.offset + k);
    require_before(history.writer);
    if (use == Use::read) {
      if (!block.precedes(history.reader, thread)) history.other_reader = history.reader;
      history.reader = mine;
    } else {
      require_before(history.reader);
      require_before(history.other_reader);
      history.writer = mine;
    }
  }
}

Place locate_shared(const Block& block, std::uint32_t offset, std::size_t bytes) {
  const bool dynamic = offset >= kDynamicShared / 2;
  const Place place{dynamic ? *block.dynamic_shared : *block.static_shared,
                    dynamic ? offset - kDynamicShared : offset};
  place.region.require_inside(place.offset, bytes);
  return place;
}

// Use::update is an atomic, which cannot race.
std::byte* touch(Thread& thread, Space space, const Operand& operand, std::size_t bytes, Use use) {
  auto address = thread.get<std::uint64_t>(operand);
  if (address % bytes != 0)
    throw Fault("a misaligned access of " + std::to_string(bytes) + " bytes");
  if (space == Space::generic &&
      (space_of(address) == Space::local || space_of(address) == Space::shared)) {
    space = space_of(address);
    address -= window_of(space);
  }
  if (space == Space::local) {
    if (address >= thread.stack.size() || bytes > thread.stack.size() - address)
      throw Fault("out of bounds in local memory");
    return &thread.stack[address];
  }
  const Place place = space == Space::shared
                          ? locate_shared(*thread.block, static_cast<std::uint32_t>(address), bytes)
                          : locate(address, bytes);
  if (thread.block->profile != nullptr && space != Space::shared)
    thread.block->profile->note_access(thread.index, thread.current(), address);
  if (thread.block->checked && use != Use::write)
    place.region.require_written(place.offset, bytes, bytes);
  if (thread.block->checked && use != Use::update) check_races(thread, place, bytes, use);
  if (use != Use::read) std::fill_n(place.region.written(place.offset), bytes, true);
  return place.region.bytes(place.offset);
}

template <class T>
void load(Thread& thread, const Instruction& at) {
  const std::size_t count = at.operands.size() - 1;
  const std::byte* const from =
      touch(thread, at.space, at.operands.back(), count * sizeof(T), Use::read);
  for (std::size_t k = 0; k < count; ++k) {
    T value;
    std::memcpy(&value, from + k * sizeof(T), sizeof(T));
    thread.set(at.operands[k], value);
  }
}

template <class T>
void store(Thread& thread, const Instruction& at) {
  const std::size_t count = at.operands.size() - 1;
  std::byte* const to = touch(thread, at.space, at.operands.front(), count * sizeof(T), Use::write);
  for (std::size_t k = 0; k < count; ++k) {
    const T value = thread.get<T>(at.operands[k + 1]);
    std::memcpy(to + k * sizeof(T), &value, sizeof(T));
  }
}

template <class Operation>
Handler atomic(std::string_view type, Operation /*operation*/) {
  return for_number(type, []<class T>() -> Handler {
    return [](Thread& thread, const Instruction& at) {
      std::byte* const place = touch(thread, at.space, at.operands[1], sizeof(T), Use::update);
      T before;
      std::memcpy(&before, place, sizeof(T));
      const auto after = static_cast<T>(Operation{}(before, thread.get<T>(at.operands[2])));
      std::memcpy(place, &after, sizeof(T));
      thread.set(at.operands[0], before);
    };
  });
}

}  // namespace

Handler decode_memory(const Opcode& opcode) {
  const std::string_view type = opcode.type();
  if (opcode.name() == "ld") return for_number(type, []<class T>() -> Handler { return load<T>; });
  if (opcode.name() == "st") return for_number(type, []<class T>() -> Handler { return store<T>; });
  if (opcode.name() != "atom") return nullptr;
  if (opcode.has("add")) return atomic(type, std::plus());
  if (opcode.has("max")) return atomic(type, [](auto a, auto b) { return std::max(a, b); });
  if (opcode.has("min")) return atomic(type, [](auto a, auto b) { return std::min(a, b); });
  return nullptr;
}

}  // namespace emulator
