#include "host/engine/histories.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>
#include <string>

namespace slackness::detail {

std::vector<std::size_t> traced_problems(const TraceOptions& options) {
  const std::set<std::size_t> problems(options.problems.begin(), options.problems.end());
  return {problems.begin(), problems.end()};
}

Histories::Histories(const TraceOptions& options)
    : problems_(traced_problems(options)), lengths_(problems_.size()) {
  constexpr std::size_t kMostEntries = 100000000;
  const auto capacity = static_cast<std::size_t>(options.capacity);
  if (options.capacity < 1 || capacity * problems_.size() > kMostEntries)
    throw std::invalid_argument("a trace holds at least 1 entry per problem and at most " +
                                std::to_string(kMostEntries) + " in all, not " +
                                std::to_string(options.capacity) + " for each of " +
                                std::to_string(problems_.size()) + " problems");
  entries_.resize(capacity * problems_.size());
  tracer_ = {problems_.data(), static_cast<int>(problems_.size()), options.capacity,
             lengths_.data(), entries_.data()};
}

kernels::Tracer Histories::restart() {
  std::ranges::fill(lengths_, 0);
  return tracer_;
}

std::span<const TraceEntry> Histories::of(std::size_t problem) const {
  const int place = tracer_.place_of(problem);
  if (place < 0)
    throw std::invalid_argument("problem " + std::to_string(problem) +
                                " is not among those in Options::trace");
  return {tracer_.history(place), static_cast<std::size_t>(tracer_.lengths[place])};
}

}  // namespace slackness::detail
