// Device memory, with a shadow that knows what has been written and who touched it last.
#pragma once

#include <driver_types.h>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <span>
#include <stdexcept>

namespace emulator {

struct Fault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Addresses carry their space in the top byte. No host can map them, so a host that follows a
// device pointer crashes.
enum class Space : std::uint8_t { generic = 0, global = 0x0D, shared = 0x0E, local = 0x0F };

constexpr std::uint64_t window_of(Space space) { return static_cast<std::uint64_t>(space) << 56U; }
constexpr Space space_of(std::uint64_t address) { return static_cast<Space>(address >> 56U); }
inline std::uint64_t address_of(const void* pointer) {
  return reinterpret_cast<std::uint64_t>(pointer);
}
inline bool is_device(const void* pointer) {
  return space_of(address_of(pointer)) == Space::global;
}

struct Access {
  std::uint32_t thread;
  std::uint32_t time;
  std::uint32_t bytes;  // which of the four
};

// One per four bytes.
struct History {
  Access writer, reader, other_reader;
};

class Region {
 public:
  explicit Region(std::size_t size);

  cudaMemoryType type = cudaMemoryTypeDevice;
  int device = 0;

  std::size_t size() const { return size_; }
  void require_inside(std::uint64_t offset, std::size_t bytes) const;
  // An element passes if any of its bytes was written, since a struct's copy takes its padding
  // along.
  void require_written(std::uint64_t offset, std::size_t bytes, std::size_t element) const;

  std::byte* bytes(std::uint64_t offset) const { return bytes_.get() + offset; }
  bool* written(std::uint64_t offset) const { return written_.get() + offset; }
  History& history(std::uint64_t offset) const { return history_.get()[offset / 4]; }

 private:
  struct Free {
    void operator()(void* block) const { std::free(block); }
  };

  std::size_t size_;
  std::unique_ptr<std::byte, Free> bytes_;
  std::unique_ptr<bool, Free> written_;
  std::unique_ptr<History, Free> history_;
};

struct Place {
  Region& region;
  std::uint64_t offset;
};

void* allocate(std::size_t bytes, int device);  // -1: on every device
// Managed or pinned memory, which has a host's address and serves kernels too.
void* allocate_mapped(std::size_t bytes, cudaMemoryType type);
void release(void* pointer);
std::size_t bytes_in_use();  // on the current device

// Null for plain host memory.
const Region* region_of(const void* pointer);

// Faults unless the bytes lie within one live allocation that the current device can use.
Place locate(std::uint64_t address, std::size_t bytes);

enum class Use : std::uint8_t { read, write, update };

// Device memory as a library or a copy sees it.
std::byte* reach(const void* pointer, std::size_t bytes, std::size_t element, Use use);

template <class T>
T* reach(const T* pointer, std::int64_t count, Use use) {
  // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer
  return reinterpret_cast<T*>(
      reach(pointer, static_cast<std::size_t>(count) * sizeof(T), sizeof(T), use));
}

}  // namespace emulator
