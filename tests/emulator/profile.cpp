#include "tests/emulator/profile.hpp"

#include <fstream>
#include <iomanip>

#include "tests/emulator/emulator.hpp"
#include "tests/emulator/thread.hpp"

namespace emulator {
namespace {

struct Writer {
  ~Writer() {
    const char* const path = std::getenv("SLACKNESS_EMULATOR_COUNTS");
    if (path == nullptr) return;
    const Counters& all = counters();
    std::ofstream out(path);
    const auto write_table = [&](const char* name, const auto& table) {
      out << ",\n" << std::quoted(name) << ": {";
      const char* separator = "\n";
      for (const auto& [key, count] : table)
        out << std::exchange(separator, ",\n") << std::quoted(key) << ": " << count;
      out << '}';
    };
    out << "{\"warp_instructions\": " << all.warp_instructions << ", \"launches\": " << all.launches
        << ", \"synchronizations\": " << all.synchronizations
        << ", \"allocations\": " << all.allocations
        << ", \"memory_requests\": " << all.memory_requests
        << ", \"memory_sectors\": " << all.memory_sectors;
    write_table("by_kernel", all.by_kernel);
    write_table("by_line", all.by_line);
    out << "}\n";
  }
} const kWriter;

}  // namespace

void Profile::note_access(unsigned thread, const Instruction& at, std::uint64_t address) {
  constexpr unsigned kSectorBytes = 32;
  requests_[{thread / kWarpSize, &at, turns_[{thread, &at}]++}].insert(address / kSectorBytes);
}

void Profile::add_to_counters() const {
  counters().memory_requests += requests_.size();
  for (const auto& request : requests_) counters().memory_sectors += request.second.size();
  for (const auto& [at, run] : runs_) counters().by_line[run.first->position_of(*at)] += run.second;
}

}  // namespace emulator
