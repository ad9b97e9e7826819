// PTX, decoded for execution.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "tests/emulator/memory.hpp"

namespace emulator {

struct Thread;
struct Instruction;
struct Function;

// Every function's first registers. The frame holds its parameters and local arrays.
inline constexpr std::string_view kSpecialRegisters[] = {
    "(zero)",    "(frame)",   "%tid.x",   "%tid.y",       "%tid.z",      "%ntid.x",
    "%ntid.y",   "%ntid.z",   "%ctaid.x", "%ctaid.y",     "%ctaid.z",    "%nctaid.x",
    "%nctaid.y", "%nctaid.z", "%laneid",  "%lanemask_lt", "%lanemask_ge"};
inline constexpr std::uint32_t kFrameRegister = 1;

// A register plus a constant. That covers immediates, addresses and symbols alike.
struct Operand {
  std::uint32_t index = 0;
  std::uint64_t offset = 0;
};

// Bytes of a frame.
struct Variable {
  std::size_t offset = 0;
  std::size_t size = 0;
};

using Handler = void (*)(Thread&, const Instruction&);

struct Instruction {
  Handler run = nullptr;
  std::uint32_t guard = 0;
  bool runs_if = false;  // the guard's value; register 0 is always false
  Space space = Space::generic;
  std::vector<Operand> operands;  // with those in braces spread out
  std::size_t target = 0;         // of a branch
  const Function* callee = nullptr;
  std::vector<Variable> arguments;  // of a call: the result, if there is one, comes first
  int file = 0;
  int line = 0;
};

struct Module;

struct Function {
  std::string name;
  const Module* module = nullptr;
  bool is_kernel = false;
  std::vector<Variable> parameters;  // the result, if there is one, comes first
  bool has_result = false;
  std::vector<Instruction> code;
  std::size_t registers = 0;
  std::size_t frame_bytes = 0;
  std::size_t shared_bytes = 0;  // static
  unsigned max_threads = 1024;
};

struct Module {
  std::map<std::string, Function, std::less<>> functions;
  std::map<int, std::string> files;

  std::string position_of(const Instruction& at) const {
    const auto file = files.find(at.file);
    std::string name = file == files.end() ? "?" : file->second;
    std::erase(name, '"');
    return name + ":" + std::to_string(at.line);
  }
};

// Dynamic shared memory starts here, well apart from the static.
inline constexpr std::uint64_t kDynamicShared = 1U << 20U;

void parse_ptx(std::string_view text, Module& module);

// An opcode such as "setp.lt.f64", split at its dots.
struct Opcode {
  std::vector<std::string_view> parts;
  std::size_t operand_count = 0;
  bool braces_first = false;

  std::string_view name() const { return parts.front(); }
  std::string_view type() const { return parts.back(); }
  bool has(std::string_view part) const { return std::ranges::find(parts, part) != parts.end(); }
};

// Each returns null for an opcode that is not its own.
Handler decode_arithmetic(const Opcode& opcode);
Handler decode_conversion(const Opcode& opcode);
Handler decode_memory(const Opcode& opcode);
Handler decode_control(const Opcode& opcode);

}  // namespace emulator
