// Options turned into work: the ladder of methods that each problem climbs while it is unsolved.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/admission.hpp"
#include "kernels/methods.hpp"
#include "kernels/referee.hpp"
#include "slackness/options.hpp"

namespace slackness::host {

struct Rung {
  kernels::Method method;
  int iterations = 0;
  kernels::Origin origin{};

  bool runs_on_lanes() const;
};

using Ladder = std::vector<Rung>;

// How often a rung goes on from an answer that failed verification, and how much lower it aims.
inline constexpr int kRepeats = 3;
inline constexpr double kAimFactor = 0.125;

struct Plan {
  Ladder ladder;
  kernels::Rules rules;
};

// Enough for each of these rungs, or for those of them that run on lanes.
kernels::Footprint footprint_of(std::span<const Rung> rungs, int n, bool lanes_only = false);

// Throws std::invalid_argument if an option is out of range or does not fit the model.
Plan make_plan(const kernels::Shape& shape, bool is_double, const Options& options);

inline int pivot_limit(int n) { return 1000 + 100 * n; }

// The ladder of the method "auto".
Ladder default_ladder(const kernels::Shape& shape);

}  // namespace slackness::host
