// Bullet's Dantzig solver, from its float64 build. Bullet's right-hand side is -q.
#include <BulletDynamics/MLCPSolvers/btDantzigLCP.h>

#include <algorithm>
#include <vector>

#include "bench/peers/peers.hpp"

namespace slackness::bench {

// The routine overwrites its inputs, so copying them is part of every solve.
Solve bullet_dantzig(const tools::Job& job, double /*tolerance*/) {
  using Numbers = std::vector<double>;
  const auto n = static_cast<std::size_t>(job.n);
  return
      [&job, n, m = Numbers(n * n), rhs = Numbers(n), f = Numbers(n), lower = Numbers(n),
       upper = Numbers(n), scratch = btDantzigScratchMemory()](std::size_t b, double* x) mutable {
        std::copy_n(&job.m[b * n * n], n * n, m.data());
        std::transform(&job.q[b * n], &job.q[b * n] + n, rhs.data(), std::negate());
        std::ranges::fill(lower, 0);
        std::ranges::fill(upper, INFINITY);
        btSolveDantzigLCP(job.n, m.data(), x, rhs.data(), f.data(), 0, lower.data(), upper.data(),
                          nullptr, scratch);
      };
}

}  // namespace slackness::bench
