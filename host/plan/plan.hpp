// Options turned into work: the ladder of methods that each problem climbs while it is unsolved.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "host/plan/routing.hpp"
#include "kernels/control/input_check.hpp"
#include "kernels/control/ladder_policy.hpp"
#include "kernels/control/stopping_test.hpp"
#include "kernels/methods.hpp"
#include "slackness/options.hpp"

namespace slackness::host {

// The problems that a rung takes.
enum class Domain : std::uint8_t { one_contact, cones, boxes };

struct Rung {
  kernels::Method method;
  int iterations = 0;
  kernels::Origin origin{};
  kernels::StoppingTest stopping_test{};
  Domain domain = Domain::boxes;

  bool runs_on_lanes() const;
};

using Ladder = std::vector<Rung>;

[[noreturn]] void throw_cancelled();

[[gnu::always_inline]] inline void stop_if(const std::atomic<bool>* cancel) {
  if (cancel != nullptr && cancel->load(std::memory_order_relaxed)) throw_cancelled();
}

// Up to here, Newton's method on whole problems is quickest.
inline constexpr int kFewContacts = 8;

struct Plan {
  Ladder ladder;
  Routing routing = Routing::none;
  Ladder crowded{};  // if not empty, it takes the place of `ladder` beyond kFewContacts
  kernels::Rules rules{};
  // If not empty, the method needs a lower bound and no upper one on each unknown, and this says
  // so.
  std::string bounds_refusal{};
  const std::atomic<bool>* cancel = nullptr;

  // The ladder is sorted by domain. A single contact also takes the rungs for cones.
  std::span<const Rung> rungs_for(const kernels::Shape& shape) const;
};

// Enough for each of these rungs, or for those of them that run on lanes.
kernels::Footprint footprint_of(std::span<const Rung> rungs, int n, bool lanes_only = false);

// Both throw std::invalid_argument if an option is out of range or does not fit the model.
kernels::Tolerance tolerance_of(bool is_double, const Options& options);
Plan make_plan(const kernels::Shape& shape, bool is_double, const Options& options);

// The ladder of the method "auto".
Ladder default_ladder(const kernels::Shape& shape);
Ladder crowded_ladder();
Ladder least_norm_ladder(const kernels::Shape& shape);

}  // namespace slackness::host
