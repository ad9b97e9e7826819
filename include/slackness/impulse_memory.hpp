// Carries impulses from one step's contacts to the next one's, as a warm start.
//
//   memory.recall(keys, x, frames);
//   solver.solve({..., .x = x});
//   memory.remember(keys, x, frames);
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "slackness/batch.hpp"

namespace slackness {

// A key says which contact is which, such as a world, two shapes and a feature in one number. Equal
// keys pair up in their order, and each old impulse is used once. x has the same number of rows for
// each key: three for Coulomb's contacts, or one, with a key for each row, where the kinds are
// mixed.
//
// `frames` is optional, and needs three rows for each key. It has each contact's normal and
// tangents in world axes, so that an impulse keeps its direction when they turn.
//
// Both calls throw std::invalid_argument for lengths that do not fit, and allocate only to grow.
template <class Real = double>
class ImpulseMemory {
 public:
  // Forgets what it held.
  void remember(std::span<const std::uint64_t> keys, Array<Real> x, Array<Real> frames = {});

  // Writes all of x, with 0 for a new contact. Returns how many keys it knew.
  std::size_t recall(std::span<const std::uint64_t> keys, Array<Real> x, Array<Real> frames = {});

 private:
  using Entry = std::pair<std::uint64_t, std::size_t>;  // a key and its position

  std::vector<Entry> old_, new_;  // sorted
  std::vector<Real> impulses_;
  bool in_world_axes_ = false;
};

}  // namespace slackness
