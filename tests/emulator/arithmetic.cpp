// Arithmetic, logic and comparisons. Approximate instructions give the correctly rounded result.
#include <cfenv>
#include <cmath>
#include <functional>

#include "tests/emulator/thread.hpp"

namespace emulator {
namespace {

using Operands = std::vector<Operand>;

template <class T, class Operation>
auto compute(const Thread& thread, const Operands& from) {
  const auto operand = [&](std::size_t k) { return thread.get<T>(from[k]); };
  if constexpr (std::is_invocable_v<Operation, T>)
    return Operation{}(operand(1));
  else if constexpr (std::is_invocable_v<Operation, T, T>)
    return Operation{}(operand(1), operand(2));
  else
    return Operation{}(operand(1), operand(2), operand(3));
}

// Makes the handler of d = Operation(a, b, c), where all have one type.
template <class Operation>
struct Plain {
  explicit Plain(Operation /*operation*/) {}
  template <class T>
  Handler operator()() const {
    return [](Thread& thread, const Instruction& at) {
      thread.set(at.operands[0], static_cast<T>(compute<T, Operation>(thread, at.operands)));
    };
  }
};

template <int Mode, class Operation>
Handler rounded(std::string_view type, Operation /*operation*/) {
  return for_float(type, []<class T>() -> Handler {
    return [](Thread& thread, const Instruction& at) {
      std::fesetround(Mode);
      const volatile T result = compute<T, Operation>(thread, at.operands);
      std::fesetround(FE_TONEAREST);
      thread.set<T>(at.operands[0], result);
    };
  });
}

template <class Operation>
Handler in_mode(const Opcode& opcode, Operation operation) {
  if (opcode.has("rz")) return rounded<FE_TOWARDZERO>(opcode.type(), operation);
  if (opcode.has("rm")) return rounded<FE_DOWNWARD>(opcode.type(), operation);
  if (opcode.has("rp")) return rounded<FE_UPWARD>(opcode.type(), operation);
  return for_float(opcode.type(), Plain(operation));
}

Handler decode_float(const Opcode& opcode) {
  const std::string_view name = opcode.name();
  const auto plain = [&](auto operation) { return for_float(opcode.type(), Plain(operation)); };
  if (name == "add") return in_mode(opcode, std::plus());
  if (name == "sub") return in_mode(opcode, std::minus());
  if (name == "mul") return in_mode(opcode, std::multiplies());
  if (name == "div") return in_mode(opcode, std::divides());
  if (name == "fma")
    return in_mode(opcode, [](auto a, auto b, auto c) { return std::fma(a, b, c); });
  if (name == "rcp") return plain([](auto a) { return 1 / a; });
  if (name == "sqrt") return plain([](auto a) { return std::sqrt(a); });
  if (name == "rsqrt") return plain([](auto a) { return 1 / std::sqrt(a); });
  if (name == "ex2") return plain([](auto a) { return std::exp2(a); });
  if (name == "lg2") return plain([](auto a) { return std::log2(a); });
  if (name == "abs") return plain([](auto a) { return std::abs(a); });
  if (name == "neg") return plain(std::negate());
  if (name == "copysign") return plain([](auto a, auto b) { return std::copysign(b, a); });
  if (opcode.has("NaN")) return nullptr;
  if (name == "min") return plain([](auto a, auto b) { return std::fmin(a, b); });
  if (name == "max") return plain([](auto a, auto b) { return std::fmax(a, b); });
  return nullptr;
}

template <class T>
inline constexpr unsigned kBits = 8 * sizeof(T);

template <class T>
auto wide(T a) {
  return static_cast<std::conditional_t<std::is_signed_v<T>, __int128, unsigned __int128>>(a);
}

// mul.wide and mad.wide. The register's unused upper half does no harm.
template <class T>
void multiply_wide(Thread& thread, const Instruction& at) {
  const auto product = wide(thread.get<T>(at.operands[1])) * wide(thread.get<T>(at.operands[2]));
  const std::uint64_t addend =
      at.operands.size() > 3 ? thread.get<std::uint64_t>(at.operands[3]) : 0;
  thread.set(at.operands[0], static_cast<std::uint64_t>(product) + addend);
}

// A shift's count is always 32 bits, and may exceed the width.
template <class T, bool Left>
void shift(Thread& thread, const Instruction& at) {
  const auto value = wide(thread.get<T>(at.operands[1]));
  const unsigned count = std::min(thread.get<std::uint32_t>(at.operands[2]), kBits<T>);
  thread.set(at.operands[0], static_cast<T>(Left ? value << count : value >> count));
}

template <class T>
void extract_field(Thread& thread, const Instruction& at) {
  const unsigned length = thread.get<std::uint8_t>(at.operands[3]);
  const auto value = wide(thread.get<T>(at.operands[1])) >>
                     std::min<unsigned>(thread.get<std::uint8_t>(at.operands[2]), 64);
  const unsigned unused = 128 - std::min(length, 64U);
  thread.set(at.operands[0], static_cast<T>(length == 0 ? 0 : value << unused >> unused));
}

template <class T>
void insert_field(Thread& thread, const Instruction& at) {
  const auto bounded = [&](std::size_t k) {
    return std::min<unsigned>(thread.get<std::uint8_t>(at.operands[k]), 64);
  };
  const auto field = static_cast<T>(((wide(1U) << bounded(4)) - 1) << bounded(3));
  const auto moved = static_cast<T>(wide(thread.get<T>(at.operands[1])) << bounded(3));
  thread.set(at.operands[0],
             static_cast<T>((moved & field) | (thread.get<T>(at.operands[2]) & ~field)));
}

std::uint32_t permute_bytes(std::uint64_t low, std::uint64_t high, std::uint64_t selectors) {
  std::uint32_t result = 0;
  for (unsigned k = 0; k < 4; ++k, selectors >>= 4U) {
    const auto byte = static_cast<std::int8_t>((high << 32U | low) >> (8 * (selectors & 7U)));
    result |= std::uint32_t{static_cast<std::uint8_t>((selectors & 8U) != 0 ? byte >> 7 : byte)}
              << (8 * k);
  }
  return result;
}

template <class T>
T divisor(T b) {
  if (b == 0) throw Fault("an integer is divided by zero");
  return b;
}

Handler decode_bits(const Opcode& opcode) {
  const std::string_view name = opcode.name();
  const std::string_view type = opcode.type();
  const auto plain = [&](auto operation) {
    return type == "pred" ? Plain(operation).template operator()<bool>()
                          : for_integer(type, Plain(operation));
  };
  if (name == "and") return plain(std::bit_and());
  if (name == "or") return plain(std::bit_or());
  if (name == "xor") return plain(std::bit_xor());
  if (name == "not")
    return type == "pred" ? plain(std::logical_not()) : for_integer(type, Plain(std::bit_not()));
  if (name == "shl") return for_integer(type, []<class T>() -> Handler { return shift<T, true>; });
  if (name == "shr") return for_integer(type, []<class T>() -> Handler { return shift<T, false>; });
  if (name == "bfe")
    return for_integer(type, []<class T>() -> Handler { return extract_field<T>; });
  if (name == "bfi") return for_integer(type, []<class T>() -> Handler { return insert_field<T>; });
  const auto on_bits = [&](auto operation) -> Handler {
    return type == "b32"   ? Plain(operation).template operator()<std::uint32_t>()
           : type == "b64" ? Plain(operation).template operator()<std::uint64_t>()
                           : nullptr;
  };
  if (name == "clz") return on_bits([](auto a) { return std::countl_zero(a); });
  if (name == "popc") return on_bits([](auto a) { return std::popcount(a); });
  if (name == "prmt") return on_bits([](auto a, auto b, auto c) { return permute_bytes(a, b, c); });
  if (name != "brev") return nullptr;
  return on_bits([]<class T>(T a) {
    T reversed = 0;
    for (unsigned k = 0; k < kBits<T>; ++k) reversed = reversed << 1U | ((a >> k) & 1U);
    return reversed;
  });
}

enum class Sum : std::uint8_t { add, subtract, low_product, high_product };

// Multi-word arithmetic. A chain's last link need not set the carry, but doing so does no harm.
template <Sum Kind, bool CarryIn>
Handler with_carry(std::string_view type) {
  return for_integer(type, []<class Named>() -> Handler {
    return [](Thread& thread, const Instruction& at) {
      using T = std::make_unsigned_t<Named>;
      auto total = wide(thread.get<T>(at.operands[1]));
      if constexpr (Kind == Sum::low_product || Kind == Sum::high_product) {
        const auto product =
            wide(thread.get<Named>(at.operands[1])) * wide(thread.get<Named>(at.operands[2]));
        total = static_cast<T>(Kind == Sum::high_product ? product >> kBits<T> : product);
      }
      const auto other =
          wide(thread.get<T>(at.operands.back())) + (CarryIn && thread.carry ? 1 : 0);
      total = Kind == Sum::subtract ? total - other : total + other;
      thread.carry = total >> kBits<T> != 0;
      thread.set(at.operands[0], static_cast<T>(total));
    };
  });
}

Handler decode_with_carry(const Opcode& opcode) {
  const auto choose = [&]<Sum Kind>() {
    return opcode.name().ends_with('c') ? with_carry<Kind, true>(opcode.type())
                                        : with_carry<Kind, false>(opcode.type());
  };
  if (opcode.name().starts_with("add")) return choose.operator()<Sum::add>();
  if (opcode.name().starts_with("sub")) return choose.operator()<Sum::subtract>();
  return opcode.has("hi") ? choose.operator()<Sum::high_product>()
                          : choose.operator()<Sum::low_product>();
}

Handler decode_integer(const Opcode& opcode) {
  const std::string_view name = opcode.name();
  const auto plain = [&](auto operation) { return for_integer(opcode.type(), Plain(operation)); };
  if (opcode.has("cc") || name == "addc" || name == "subc" || name == "madc")
    return decode_with_carry(opcode);
  if (name == "add") return plain(std::plus());
  if (name == "sub") return plain(std::minus());
  if (name == "neg") return plain(std::negate());
  if (name == "abs") return plain([](auto a) { return a > 0 ? +a : -a; });
  if (name == "min") return plain([](auto a, auto b) { return std::min(a, b); });
  if (name == "max") return plain([](auto a, auto b) { return std::max(a, b); });
  if (name == "div") return plain([](auto a, auto b) { return a / divisor(b); });
  if (name == "rem") return plain([](auto a, auto b) { return a % divisor(b); });
  if (opcode.has("wide"))
    return for_integer(opcode.type(), []<class T>() -> Handler { return multiply_wide<T>; });
  if (name == "mul" && opcode.has("lo")) return plain(std::multiplies());
  if (name == "mul")
    return plain([]<class T>(T a, T b) { return (wide(a) * wide(b)) >> kBits<T>; });
  if (name == "mad" && opcode.has("lo"))
    return plain([](auto a, auto b, auto c) { return a * b + c; });
  return decode_bits(opcode);
}

template <class Relation>
Handler compare(std::string_view type, Relation /*relation*/) {
  return for_number(type, []<class T>() -> Handler {
    return [](Thread& thread, const Instruction& at) {
      thread.set<bool>(at.operands[0], compute<T, Relation>(thread, at.operands));
    };
  });
}

// A relation that ends in "u" also holds for NaN.
Handler decode_comparison(const Opcode& opcode) {
  if (opcode.operand_count != 3) return nullptr;
  const std::string_view relation = opcode.parts[1];
  const std::string_view type = opcode.type();
  if (relation == "eq") return compare(type, std::equal_to());
  if (relation == "ne") return compare(type, [](auto a, auto b) { return a < b || a > b; });
  if (relation == "lt" || relation == "lo") return compare(type, std::less());
  if (relation == "le" || relation == "ls") return compare(type, std::less_equal());
  if (relation == "gt" || relation == "hi") return compare(type, std::greater());
  if (relation == "ge" || relation == "hs") return compare(type, std::greater_equal());
  if (relation == "equ") return compare(type, [](auto a, auto b) { return !(a < b || a > b); });
  if (relation == "neu") return compare(type, std::not_equal_to());
  if (relation == "ltu") return compare(type, [](auto a, auto b) { return !(a >= b); });
  if (relation == "leu") return compare(type, [](auto a, auto b) { return !(a > b); });
  if (relation == "gtu") return compare(type, [](auto a, auto b) { return !(a <= b); });
  if (relation == "geu") return compare(type, [](auto a, auto b) { return !(a < b); });
  if (relation == "num") return compare(type, [](auto a, auto b) { return a <= b || a > b; });
  if (relation == "nan") return compare(type, [](auto a, auto b) { return !(a <= b || a > b); });
  return nullptr;
}

}  // namespace

Handler decode_arithmetic(const Opcode& opcode) {
  if (opcode.name() == "setp") return decode_comparison(opcode);
  if (opcode.has("sat")) return nullptr;
  return opcode.type().starts_with('f') ? decode_float(opcode) : decode_integer(opcode);
}

}  // namespace emulator
