#include "tests/host/gpu/in_kernel.hpp"

#include "bench/workloads/direct.hpp"
#include "tests/host/gpu/gpu_support.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

// Problem 1 has a NaN, and problem 2 no solution.
template <class Real>
void expect_true_statuses(const char* workload) {
  Job job = workloads::in_precision(workloads::make_workload(workload, kInKernelProblems, 1),
                                    sizeof(Real) == 4);
  const auto n = static_cast<std::size_t>(job.n);
  job.m[n * n + 1] = NAN;
  std::fill_n(&job.m[2 * n * n], n, 0);
  job.q[2 * n] = -1;
  if (job.mu.empty()) job.upper[2 * n] = INFINITY;
  const auto upload = [](const std::vector<double>& values) {
    return DeviceArray(std::vector<Real>(values.begin(), values.end()));
  };
  const auto m = upload(job.m), q = upload(job.q), mu = upload(job.mu), lower = upload(job.lower),
             upper = upload(job.upper), x = upload(job.x0);
  const DeviceArray on_device{std::vector<Outcome>(job.count)};
  solve_in_kernel<Real>(
      {m.data(), q.data(), mu.data(), lower.data(), upper.data(), x.data(), on_device.data()});

  const std::vector<Outcome> outcomes = on_device.download();
  const std::vector<Real> found = x.download();
  std::vector<double> points(found.begin(), found.end());
  for (std::size_t b = 0; b < job.count; ++b) {
    const Status wanted = b == 1 ? Status::invalid_data : b == 2 ? Status::stalled : Status::solved;
    ASSERT_EQ(to_string(outcomes[b].status), to_string(wanted)) << workload << ", problem " << b;
    if (wanted != Status::solved) continue;
    const PointCheck point = check(job.model<double>(), job.batch_of(b, points));
    EXPECT_TRUE(point.within_bounds);
    EXPECT_LE(point.residual, kDefaultTolerance<Real>);
  }
}

TEST(InKernel, SolvesWhatItCanAndSaysWhatItCannot) {
  if (!gpu_info().usable()) GTEST_SKIP() << gpu_info().problem;
  for (const char* workload : {"friction-1", "box-6"}) {
    expect_true_statuses<double>(workload);
    expect_true_statuses<float>(workload);
  }
}

}  // namespace
}  // namespace slackness::testing
