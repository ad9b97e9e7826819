#include "tests/support/allocations.hpp"

#include <atomic>
#include <cerrno>

namespace {

std::atomic<std::size_t> total_calls;
std::atomic<std::size_t> total_bytes;

std::size_t counted(std::size_t bytes) {
  ++total_calls;
  total_bytes += bytes;
  return bytes;
}

}  // namespace

extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);

void* malloc(std::size_t bytes) { return __libc_malloc(counted(bytes)); }
void* calloc(std::size_t count, std::size_t bytes) {
  return __libc_calloc(1, counted(count * bytes));
}
void* realloc(void* block, std::size_t bytes) { return __libc_realloc(block, counted(bytes)); }
void* aligned_alloc(std::size_t alignment, std::size_t bytes) {
  return __libc_memalign(alignment, counted(bytes));
}
int posix_memalign(void** block, std::size_t alignment, std::size_t bytes) {
  *block = aligned_alloc(alignment, bytes);
  return *block == nullptr ? ENOMEM : 0;
}
}

slackness::testing::Allocations slackness::testing::allocations_so_far() {
  return {total_calls, total_bytes};
}
