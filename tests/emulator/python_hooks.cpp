// What Python's tests ask of the emulator, through ctypes.
#include "tests/emulator/emulator.hpp"

extern "C" {

void emulator_begin(int devices) {
  emulator::settings().devices = devices;
  emulator::counters() = {};
}

std::size_t emulator_allocations() { return emulator::counters().allocations; }
std::size_t emulator_launches_on(const void* stream) {
  return emulator::counters().by_stream[stream];
}
bool emulator_has_context(int device) { return emulator::counters().contexts.contains(device); }
const char* emulator_fault() { return emulator::fault().c_str(); }

}  // extern "C"
