#include "host/cpu/arena.hpp"

#include <cstdlib>
#include <memory>
#include <new>

namespace slackness::host {

Arena::Arena() = default;

Arena::~Arena() {
  for (void* block : blocks_) std::free(block);
}

void* Arena::take_bytes(std::size_t bytes) {
  constexpr std::size_t kLine = 64;
  std::size_t space = bytes + 2 * kLine;
  void*& block = blocks_.emplace_back();
  block = std::calloc(space, 1);
  if (block == nullptr) throw std::bad_alloc();
  void* start = block;
  return std::align(kLine, bytes, start, space);
}

}  // namespace slackness::host
