// Simulations whose outcome is known.
#include <gtest/gtest.h>

#include "examples/boxes.hpp"
#include "tools/workloads/stack.hpp"

namespace slackness::testing {
namespace {

using Eigen::Vector3d;
using models::Vector;

constexpr double kGravity = 9.81;

TEST(Physics, ABoxSlidesJustWhenTheSlopeExceedsItsFriction) {
  constexpr int kSteps = 200;
  const double slope = std::atan(0.4);
  std::vector<boxes::Box> worlds;
  for (const double mu : {0.0, 0.2, 0.399, 0.401, 1.5})
    for (const double mass : {0.01, 1.0, 100.0}) worlds.push_back({.mass = mass, .mu = mu});
  for (const double heading : {0.0, 0.3, 0.785, 2.0, 4.0}) {
    const Vector3d downhill(std::cos(heading), std::sin(heading), 0);
    boxes::Simulation simulation(
        worlds, kGravity * (std::sin(slope) * downhill - std::cos(slope) * Vector3d::UnitZ()), {});
    for (int step = 0; step < kSteps; ++step) ASSERT_TRUE(simulation.step().all_solved());
    for (const boxes::Box& box : simulation.boxes) {
      const double acceleration =
          kGravity * std::max(std::sin(slope) - box.mu * std::cos(slope), 0.0);
      const Vector3d expected = acceleration * kSteps * boxes::kTimeStep * downhill;
      EXPECT_LT((box.velocity.head<3>() - expected).norm(), 1e-4) << box.mu << ' ' << heading;
      EXPECT_LT(box.velocity.tail<3>().norm(), 1e-4);
      EXPECT_TRUE(acceleration > 0 || (box.position - worlds[0].position).norm() < 1e-6);
    }
  }
}

TEST(Physics, AStackWithAHeavyTopRests) {
  constexpr double kTimeStep = 0.01;
  const workloads::Stack stack(
      {{{0.5, 0.5, 0.2}, 1}, {{0.4, 0.3, 0.2}, 30}, {{0.3, 0.2, 0.2}, 1000}});
  // A little sideways, so that friction has to hold it.
  const Vector pull =
      kTimeStep * kGravity * Eigen::Vector<double, 6>(0.05, 0.02, -1, 0, 0, 0).replicate(3, 1);
  for (const Engine engine : {Engine::cpu, Engine::reference}) {
    Solver solver(friction_model(36, 12), {.engine = engine, .threads = 1});
    Vector velocity = Vector::Zero(18), position = velocity, x = Vector::Zero(36), first = x;
    for (int step = 0; step < 10000; ++step) {
      velocity += pull;
      models::Problem problem = stack.problem(velocity, 0.5);
      ASSERT_TRUE(solver.solve({.M = problem["M"], .q = problem["q"], .mu = problem["mu"], .x = x})
                      .all_solved());
      velocity += stack.change_of_velocity(x);
      position += kTimeStep * velocity;
      if (step == 0) first = x;
    }
    EXPECT_LT(position.lpNorm<Eigen::Infinity>(), 1e-5);
    EXPECT_NEAR(x(Eigen::seqN(0, 4, 3)).sum(), 1031 * kGravity * kTimeStep, 1e-4);
    EXPECT_LT((x - first).norm(), 1e-3 * first.norm());
  }
}

TEST(Physics, WarmStartsHalveTheIterationsOfFallingBoxes) {
  const auto iterations = [](bool warm) {
    boxes::Simulation simulation = boxes::drop_on_a_slope(100, {});
    int total = 0;
    for (int step = 0; step < boxes::kStepsOfTheDrop; ++step) {
      EXPECT_TRUE(simulation.step(warm).all_solved());
      for (const Outcome& outcome : simulation.outcomes()) total += outcome.iterations;
    }
    for (const boxes::Box& box : simulation.boxes) EXPECT_GT(box.position.z(), 0.099);
    return total;
  };
  EXPECT_LT(2 * iterations(true), iterations(false));
}

}  // namespace
}  // namespace slackness::testing
