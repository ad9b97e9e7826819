#include "slackness/impulse_memory.hpp"

#include <algorithm>
#include <string>

#include "host/engine/validate.hpp"

namespace slackness {
namespace {

std::size_t rows_per_key(std::size_t keys, std::size_t values, std::size_t frame_values) {
  if (keys == 0 ? values > 0 : values == 0 || values % keys != 0)
    throw std::invalid_argument("x has " + std::to_string(values) +
                                " values, which is not the same number for each of " +
                                std::to_string(keys) + " keys");
  if (frame_values > 0 && (values != 3 * keys || frame_values != 9 * keys))
    throw std::invalid_argument("with frames, each key needs 3 values of x and 9 of frames");
  return keys == 0 ? 0 : values / keys;
}

template <class Entry>
void sort_keys(std::span<const std::uint64_t> keys, std::vector<Entry>& entries) {
  entries.resize(keys.size());
  for (std::size_t k = 0; k < keys.size(); ++k) entries[k] = {keys[k], k};
  std::ranges::sort(entries);
}

// target = frame source, or with its transpose.
template <class Real>
void turn(const Real* frame, bool transposed, const Real* source, Real* target) {
  for (int i = 0; i < 3; ++i) {
    target[i] = 0;
    for (int j = 0; j < 3; ++j) target[i] += frame[transposed ? 3 * j + i : 3 * i + j] * source[j];
  }
}

}  // namespace

template <class Real>
void ImpulseMemory<Real>::remember(std::span<const std::uint64_t> keys, Array<Real> x,
                                   Array<Real> frames) {
  rows_per_key(keys.size(), x.size(), frames.size());
  sort_keys(keys, old_);
  impulses_.assign(x.data(), x.data() + x.size());
  in_world_axes_ = frames.size() > 0;
  for (std::size_t k = 0; in_world_axes_ && k < keys.size(); ++k)
    turn(frames.data() + 9 * k, true, x.data() + 3 * k, &impulses_[3 * k]);
}

template <class Real>
std::size_t ImpulseMemory<Real>::recall(std::span<const std::uint64_t> keys, Array<Real> x,
                                        Array<Real> frames) {
  const std::size_t rows = rows_per_key(keys.size(), x.size(), frames.size());
  host::validate_output(x, "x", {frames});
  if (!keys.empty() && !old_.empty() &&
      (rows * old_.size() != impulses_.size() || in_world_axes_ != (frames.size() > 0)))
    throw std::invalid_argument(
        "both steps need the same number of rows for each key, and frames for both or for neither");
  sort_keys(keys, new_);
  Real* const starts = const_cast<Real*>(x.data());
  std::fill_n(starts, x.size(), 0);
  std::size_t known = 0;
  for (auto old = old_.begin(); const auto& [key, position] : new_) {
    while (old != old_.end() && old->first < key) ++old;
    if (old == old_.end() || old->first != key) continue;
    const Real* const impulse = &impulses_[rows * (old++)->second];
    if (in_world_axes_)
      turn(frames.data() + 9 * position, false, impulse, starts + rows * position);
    else
      std::copy_n(impulse, rows, starts + rows * position);
    ++known;
  }
  return known;
}

template class ImpulseMemory<double>;
template class ImpulseMemory<float>;

}  // namespace slackness
