// Moves and conversions between registers.
#include <cmath>
#include <limits>

#include "tests/emulator/thread.hpp"

namespace emulator {
namespace {

enum class Rounding : std::uint8_t { none, nearest, to_zero, down, up, saturate };

template <Rounding How, class T>
T round_by(T value) {
  if constexpr (How == Rounding::nearest) return std::nearbyint(value);
  if constexpr (How == Rounding::to_zero) return std::trunc(value);
  if constexpr (How == Rounding::down) return std::floor(value);
  if constexpr (How == Rounding::up) return std::ceil(value);
  if constexpr (How == Rounding::saturate) return std::fmin(std::fmax(value, T(0)), T(1));
  return value;
}

// From a float to an integer, NaN gives 0 and the rest saturates.
template <class To, class From>
To convert(From value) {
  if constexpr (std::is_floating_point_v<From> && std::is_integral_v<To>) {
    using Limits = std::numeric_limits<To>;
    if (std::isnan(value)) return 0;
    if (value <= static_cast<From>(Limits::min())) return Limits::min();
    if (value >= static_cast<From>(Limits::max())) return Limits::max();
  }
  return static_cast<To>(value);
}

template <Rounding How>
Handler converter(const Opcode& opcode) {
  return for_number(opcode.parts[opcode.parts.size() - 2], [&]<class To>() {
    const auto make = []<class From>() -> Handler {
      return [](Thread& thread, const Instruction& at) {
        thread.set(at.operands[0], convert<To>(round_by<How>(thread.get<From>(at.operands[1]))));
      };
    };
    if constexpr (How == Rounding::none)
      return for_number(opcode.type(), make);
    else
      return for_float(opcode.type(), make);
  });
}

Handler decode_cvt(const Opcode& opcode) {
  if (opcode.has("rz") || opcode.has("rm") || opcode.has("rp")) return nullptr;
  if (opcode.has("rni")) return converter<Rounding::nearest>(opcode);
  if (opcode.has("rzi")) return converter<Rounding::to_zero>(opcode);
  if (opcode.has("rmi")) return converter<Rounding::down>(opcode);
  if (opcode.has("rpi")) return converter<Rounding::up>(opcode);
  if (opcode.has("sat")) return converter<Rounding::saturate>(opcode);
  return converter<Rounding::none>(opcode);
}

void move(Thread& thread, const Instruction& at) {
  thread.set(at.operands[0], thread.get<std::uint64_t>(at.operands[1]));
}

template <unsigned Bits>
void pack(Thread& thread, const Instruction& at) {
  const std::size_t width = Bits / (at.operands.size() - 1);
  std::uint64_t whole = 0;
  for (std::size_t k = at.operands.size() - 1; k > 0; --k)
    whole = whole << width | (thread.get<std::uint64_t>(at.operands[k]) & ((1ULL << width) - 1));
  thread.set(at.operands[0], whole);
}

template <unsigned Bits>
void unpack(Thread& thread, const Instruction& at) {
  const std::size_t parts = at.operands.size() - 1;
  const auto whole = thread.get<std::uint64_t>(at.operands.back());
  for (std::size_t k = 0; k < parts; ++k) thread.set(at.operands[k], whole >> (k * Bits / parts));
}

void choose(Thread& thread, const Instruction& at) {
  thread.set(at.operands[0],
             thread.get<std::uint64_t>(at.operands[thread.get<bool>(at.operands[3]) ? 1 : 2]));
}

// A global address is the same in both forms.
template <bool ToGeneric>
void convert_address(Thread& thread, const Instruction& at) {
  const auto address = thread.get<std::uint64_t>(at.operands[1]);
  const std::uint64_t window = at.space == Space::global ? 0 : window_of(at.space);
  thread.set(at.operands[0], ToGeneric ? address + window : address - window);
}

}  // namespace

Handler decode_conversion(const Opcode& opcode) {
  if (opcode.name() == "cvt") return decode_cvt(opcode);
  if (opcode.name() == "cvta")
    return opcode.has("to") ? convert_address<false> : convert_address<true>;
  if (opcode.name() == "selp") return choose;
  if (opcode.name() != "mov") return nullptr;
  if (opcode.operand_count == 2) return move;
  if (opcode.type() == "b64") return opcode.braces_first ? unpack<64> : pack<64>;
  if (opcode.type() == "b32") return opcode.braces_first ? unpack<32> : pack<32>;
  return nullptr;
}

}  // namespace emulator
