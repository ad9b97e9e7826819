// Finds the strongest peers of a workload, in the run that compares with them.
#pragma once

#include <optional>

#include "bench/measure.hpp"

namespace slackness::bench {

struct Peer {
  const char* name;
  Prepare prepare;
  double tolerance = kTarget;
  Measurement measured{};
};

// The fastest of each kind that solves kLeastShare of the job.
struct Survey {
  std::optional<Peer> library, plain;
};

Survey survey(const tools::Job& job);

// Its first problems.
tools::Job head_of(const tools::Job& job, std::size_t count);

}  // namespace slackness::bench
