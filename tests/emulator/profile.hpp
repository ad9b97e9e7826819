// Where a kernel's instructions and its memory traffic go. If SLACKNESS_EMULATOR_COUNTS names a
// file, the counters are written there as JSON on exit.
#pragma once

#include <map>
#include <set>
#include <unordered_map>
#include <utility>

#include "tests/emulator/ptx.hpp"

namespace emulator {

// Of one block. The k-th time that the lanes of a warp each run an instruction is one request.
class Profile {
 public:
  void note_instruction(const Function& function, const Instruction& at) {
    ++runs_.try_emplace(&at, function.module, 0).first->second.second;
  }
  void note_access(unsigned thread, const Instruction& at, std::uint64_t address);
  void add_to_counters() const;

 private:
  std::unordered_map<const Instruction*, std::pair<const Module*, std::size_t>> runs_;
  std::map<std::pair<unsigned, const Instruction*>, unsigned> turns_;
  std::map<std::tuple<unsigned, const Instruction*, unsigned>, std::set<std::uint64_t>> requests_;
};

}  // namespace emulator
