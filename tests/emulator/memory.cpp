#include "tests/emulator/memory.hpp"

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "tests/emulator/streams.hpp"

namespace emulator {
namespace {

// Allocation k starts at (k << 32) + kLead, so running off either end never lands in another.
constexpr std::uint64_t kLead = std::uint64_t{1} << 30U;

std::vector<std::unique_ptr<Region>>& allocations() {
  static auto* const all = new std::vector<std::unique_ptr<Region>>;  // outlives static destructors
  return *all;
}

std::map<std::uint64_t, std::unique_ptr<Region>, std::greater<>>& mapped() {
  static auto* const all = new std::remove_reference_t<decltype(mapped())>;
  return *all;
}

Region* mapped_at(std::uint64_t address) {
  const auto below = mapped().lower_bound(address);
  const bool inside = below != mapped().end() && address <= below->first + below->second->size();
  return inside ? below->second.get() : nullptr;
}

std::unique_ptr<Region>& allocation_at(std::uint64_t address) {
  if (space_of(address) != Space::global)
    throw Fault(address < 4096 ? "a null pointer is used on the device"
                               : "a host pointer is used on the device");
  const std::uint64_t index = (address - window_of(Space::global)) >> 32U;
  if (index >= allocations().size() || !allocations()[index])
    throw Fault("device memory is used after it was freed, or was never allocated");
  return allocations()[index];
}

}  // namespace

// calloc leaves pages untouched until they are used.
Region::Region(std::size_t size)
    : size_(size),
      bytes_(static_cast<std::byte*>(std::calloc(size + 1, 1))),
      written_(static_cast<bool*>(std::calloc(size + 1, sizeof(bool)))),
      history_(static_cast<History*>(std::calloc(size / 4 + 1, sizeof(History)))) {
  if (!bytes_ || !written_ || !history_) throw std::bad_alloc();
}

void Region::require_inside(std::uint64_t offset, std::size_t bytes) const {
  if (offset > size_ || bytes > size_ - offset)
    throw Fault("out of bounds: " + std::to_string(bytes) + " bytes at offset " +
                std::to_string(static_cast<std::int64_t>(offset)) + " of " + std::to_string(size_));
}

void Region::require_written(std::uint64_t offset, std::size_t bytes, std::size_t element) const {
  for (const bool* at = written(offset); at < written(offset + bytes); at += element)
    if (!*at && std::find(at, at + element, true) == at + element)
      throw Fault("memory is read before it was written");
}

void* allocate(std::size_t bytes, int device) {
  const std::uint64_t address = window_of(Space::global) + (allocations().size() << 32U) + kLead;
  allocations().push_back(std::make_unique<Region>(bytes));
  allocations().back()->device = device;
  return reinterpret_cast<void*>(address);  // NOLINT(performance-no-int-to-ptr)
}

void* allocate_mapped(std::size_t bytes, cudaMemoryType type) {
  auto region = std::make_unique<Region>(bytes);
  region->type = type;
  region->device = current_device();
  std::fill_n(region->written(0), bytes, true);  // the host's writes are not seen
  std::byte* const pointer = region->bytes(0);
  mapped()[address_of(pointer)] = std::move(region);
  return pointer;
}

void release(void* pointer) {
  if (mapped().erase(address_of(pointer)) == 0) allocation_at(address_of(pointer)).reset();
}

const Region* region_of(const void* pointer) {
  return is_device(pointer) ? allocation_at(address_of(pointer)).get()
                            : mapped_at(address_of(pointer));
}

std::size_t bytes_in_use() {
  std::size_t total = 0;
  for (const auto& region : allocations())
    total += region && region->device == current_device() ? region->size() : 0;
  return total;
}

Place locate(std::uint64_t address, std::size_t bytes) {
  Region* const shared = space_of(address) == Space::global ? nullptr : mapped_at(address);
  const Place place = shared != nullptr
                          ? Place{*shared, address - address_of(shared->bytes(0))}
                          : Place{*allocation_at(address), (address & 0xFFFFFFFFU) - kLead};
  // A module's own variables are on every device.
  if (shared == nullptr && place.region.device >= 0 && place.region.device != current_device())
    throw Fault("one device uses the memory of another");
  place.region.require_inside(place.offset, bytes);
  return place;
}

std::byte* reach(const void* pointer, std::size_t bytes, std::size_t element, Use use) {
  const auto [region, offset] = locate(address_of(pointer), bytes);
  if (use != Use::write) region.require_written(offset, bytes, element);
  if (use != Use::read) std::fill_n(region.written(offset), bytes, true);
  return region.bytes(offset);
}

}  // namespace emulator
