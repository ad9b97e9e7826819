// Times a pass over a workload, and judges its answers by the plain residual.
#pragma once

#include <cmath>

#include "bench/peers/peers.hpp"
#include "slackness/options.hpp"

namespace slackness::bench {

inline constexpr double kTarget = 1e-8;      // for the residual
inline constexpr double kLeastShare = 0.97;  // that a peer must solve to count

struct Measurement {
  double microseconds = INFINITY;  // per problem
  double share_solved = 0;

  void keep_fastest(const Measurement& other) {
    if (other.microseconds < microseconds) *this = other;
  }
};

// Throws if the library calls a problem solved that is not. With `sparse`, it gets a single
// problem's nonzeros alone.
Measurement measure_ours(const tools::Job& job, const Options& options, int passes,
                         bool sparse = false);

// With a call for each problem.
double microseconds_one_by_one(const tools::Job& job, const Options& options);

Measurement measure_peer(const tools::Job& job, Prepare prepare, double tolerance,
                         double target = kTarget);

// Each peer stops on a measure of its own. This finds the loosest tolerance at which it solves
// enough.
double find_tolerance(const tools::Job& job, Prepare prepare);

}  // namespace slackness::bench
