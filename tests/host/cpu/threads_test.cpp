// Everything that runs on several threads. It needs only the library, so that it is quick to build
// again with the thread sanitizer.
#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <thread>

#include "slackness/slackness.hpp"

namespace slackness::testing {
namespace {

// Diagonally dominant problems, padded to the same size.
struct Problems {
  static constexpr std::size_t kCount = 1500, kSize = 6;
  std::vector<double> m, q, mu;
  std::vector<int> sizes;

  Problems() : m(kCount * kSize * kSize), q(kCount * kSize), mu(2, 0.4), sizes(kCount) {
    std::mt19937 random(1);
    std::uniform_real_distribution<double> uniform(-1, 1);
    for (std::size_t k = 0; k < m.size(); ++k)
      m[k] = k % (kSize * kSize) % (kSize + 1) == 0 ? 6 : uniform(random);
    for (double& value : q) value = uniform(random);
    for (std::size_t k = 0; k < kCount; ++k) sizes[k] = k % 3 == 0 ? 3 : 6;
  }

  // x, followed by its gradient by q.
  std::vector<double> solved(const Model<double>& model, const Options& options) const {
    std::vector<double> x(q.size()), ones(q.size(), 1), by_q(q.size());
    Batch<double> batch{.M = m, .q = q, .x = x, .sizes = sizes};
    if (model.internals().contacts > 0) batch.mu = mu;
    EXPECT_TRUE(Solver(model, options).solve(batch).all_solved());
    Differentiator(model, options).vjp(batch, {.q = by_q, .x = ones});
    x.insert(x.end(), by_q.begin(), by_q.end());
    return x;
  }
};

TEST(Threads, GiveTheBitsOfOneThread) {
  const Problems problems;
  for (const Model<double>& model : {affine_model(6), friction_model(6, 2)})
    for (const Engine engine : {Engine::cpu, Engine::reference})
      EXPECT_EQ(problems.solved(model, {.engine = engine, .threads = 2, .trace = {{0, 700, 1499}}}),
                problems.solved(model, {.engine = engine, .threads = 1}));
}

TEST(Threads, SolversShareAModelAndItsData) {
  const Problems problems;
  const Model<double> model = affine_model(6);
  std::vector<double> theirs;
  std::thread other([&] { theirs = problems.solved(model, {.threads = 2}); });
  const std::vector<double> ours = problems.solved(model, {.threads = 2});
  other.join();
  EXPECT_EQ(ours, theirs);
}

TEST(Threads, ACallbackRunsOnEachAndItsExceptionReachesTheCaller) {
  Solver solver(callback_model(
                    [](std::span<const double> x, std::span<const double> p, std::span<double> f) {
                      if (p[0] < 0) throw std::domain_error("negative");
                      f[0] = x[0] * x[0] * x[0] + x[0] - p[0];
                    },
                    1, 1),
                {.threads = 2});
  std::vector<double> params(500, 2), x(500);
  EXPECT_TRUE(solver.solve({.params = params, .x = x}).all_solved());
  EXPECT_NEAR(x.back(), 1, 1e-8);
  params[400] = -1;
  EXPECT_THROW(solver.solve({.params = params, .x = x}), std::domain_error);
}

TEST(Threads, CancellingEndsAnEndlessSolveAndSparesTheSolver) {
  std::atomic<bool> cancel = false;
  Solver solver(
      affine_model(1),
      {.method = "projection", .tolerance = 0, .max_iterations = 1 << 30, .cancel = &cancel});
  const std::vector<double> m{1e-9};
  std::vector<double> q(4096, -1), x(4096);
  std::thread canceller([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    cancel = true;
  });
  EXPECT_THROW(solver.solve({.M = m, .q = q, .x = x}), Cancelled);
  canceller.join();
  cancel = false;
  x.assign(4096, 0);
  q.assign(4096, 1);
  EXPECT_TRUE(solver.solve({.M = m, .q = q, .x = x}).all_solved());
}

// Murty's problem takes Lemke's method 2^n pivots, unless it is scaled.
TEST(Threads, CancellingEndsLemkesMethod) {
  constexpr std::size_t kSize = 40;
  std::vector<double> m(kSize * kSize), q(kSize, -1), x(kSize);
  for (std::size_t i = 0; i < kSize; ++i) {
    for (std::size_t j = 0; j <= i; ++j) m[i * kSize + j] = i == j ? 1 : 2;
    q[i] = -std::ldexp(1.0, kSize + 1) + std::ldexp(1.0, static_cast<int>(kSize - i));
  }
  std::atomic<bool> cancel = false;
  Solver solver(affine_model(kSize), {.method = "lemke",
                                      .settings = {{"stop", "paper"}},
                                      .max_iterations = 1 << 30,
                                      .cancel = &cancel});
  std::thread canceller([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    cancel = true;
  });
  Outcome outcome;
  EXPECT_THROW(solver.solve({.M = m, .q = q, .x = x, .outcomes = {&outcome, 1}}), Cancelled);
  canceller.join();
}

}  // namespace
}  // namespace slackness::testing
