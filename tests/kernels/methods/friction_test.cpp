#include <gmock/gmock.h>

#include <numeric>

#include "bench/workloads/plain.hpp"
#include "tests/support/contacts.hpp"
#include "tools/workloads/stack.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;

TEST(Friction, SolvesContactsBesideJointsOnEveryPath) {
  for (const auto& [n, contacts] : {std::pair{3, 1}, {4, 1}, {6, 2}, {17, 4}, {70, 20}}) {
    const Job job = friction_job(n, contacts, n > 20 ? 10 : 300, 1);
    EXPECT_EQ(verified_share(job, solve(job, {.engine = Engine::reference})), 1) << n;
    for (const InstructionSet set : available_instruction_sets()) {
      EXPECT_EQ(verified_share(job, solve(job, {.instruction_set = set})), 1) << n;
      EXPECT_GE(verified_share(in_precision(job, true),
                               solve(job, {.instruction_set = set, .tolerance = 1e-3}, true), 1e-3),
                0.99)
          << n;
    }
  }
}

TEST(Friction, ASingleContactTakesOneStep) {
  for (const Job& job :
       {workloads::make_workload("friction-1", 5000, 2), friction_job(3, 1, 5000, 2)})
    EXPECT_GE(std::ranges::count(solve(job).outcomes, true,
                                 [](const Outcome& o) { return o.iterations <= 1; }),
              4990);
}

TEST(Friction, SolvesShakenStacksAtAnyScale) {
  for (const double unit : {1e-4, 1.0, 1e4}) {
    const auto shaken = [&](models::Random& random, int /*n*/) {
      std::vector<workloads::Stack::Box> boxes;
      for (const double mass : {1, 30, 1000})
        boxes.push_back({random.uniform(3, 1, 0.2, 0.6), unit * mass});
      models::Vector velocity = 0.05 * random.normal(18, 1);
      velocity(Eigen::seqN(2, 3, 6)).array() -= 0.1;
      return workloads::Stack(boxes).problem(velocity, random.uniform(0.1, 1));
    };
    const Job job = affine_job(shaken, 36, 60, 1);
    // The residual mixes forces with velocities, so it has the rounding of the larger.
    const double tolerance = 1e-8 * std::max(unit, 1.0);
    EXPECT_GE(verified_share(job, solve(job, {.tolerance = tolerance}), tolerance), 0.98) << unit;
  }
}

TEST(Friction, IgnoresItsNeighboursAndItsTrace) {
  for (const char* name : {"friction-1", "friction-4"}) {
    const Job job = workloads::make_workload(name, 700, 3);
    const Result together = solve(job);
    std::vector<std::size_t> order(77);
    std::iota(order.rbegin(), order.rend(), 500);
    const Result part = solve(subset(job, order), {.trace = {{0}}});
    const auto n = static_cast<std::size_t>(job.n);
    for (std::size_t k = 0; k < order.size(); ++k)
      EXPECT_THAT(std::span(part.x).subspan(k * n, n),
                  ::testing::ElementsAreArray(&together.x[order[k] * n], n));
    EXPECT_LE(part.traces.at(0).back().residual, 1e-8);
  }
}

TEST(Friction, ABadCoefficientFailsOnlyItsOwnProblem) {
  for (const char* name : {"friction-1", "friction-4"}) {
    Job job = workloads::make_workload(name, 20, 4);
    const auto contacts = static_cast<std::size_t>(job.most_contacts);
    job.mu[3 * contacts] = -0.1;
    job.mu[6 * contacts - 1] = NAN;
    job.mu[7 * contacts] = INFINITY;
    const Result result = solve(job);
    EXPECT_EQ(verified_share(job, result), 17.0 / 20);
    for (const std::size_t b : {3U, 5U, 7U})
      EXPECT_EQ(result.outcomes[b].status, Status::invalid_data);
  }
}

TEST(Friction, ASolvedStartIsFreeAndASmallBudgetStaysInTheCones) {
  for (const char* name : {"friction-1", "friction-4"}) {
    Job job = workloads::make_workload(name, 200, 5);
    job.x0 = solve(job).x;
    const Result again = solve(job);
    EXPECT_EQ(again.x, job.x0);
    EXPECT_THAT(again.outcomes, ::testing::Each(::testing::Field(&Outcome::iterations, 0)));
    for (double& entry : job.x0) entry = 3 - 5 * entry;
    for (const int budget : {0, 1, 2}) {
      const Result result = solve(job, {.max_iterations = budget});
      verified_share(job, result);
      EXPECT_EQ(result.report.solved() + result.report.count(Status::iteration_limit), job.count);
    }
  }
}

TEST(Friction, EndsSoonWithoutASolution) {
  const Numbers m(36), q = {-1, 1, 0, 1, 0, 0}, mu = {0.5, 0.5};
  Numbers x(6);
  Outcome outcome;
  Solver(friction_model(6, 2)).solve({.M = m, .q = q, .mu = mu, .x = x, .outcomes = {&outcome, 1}});
  EXPECT_EQ(outcome.status, Status::unsolvable);
  EXPECT_LT(outcome.iterations, 1000);
}

TEST(Friction, ReadsAColumnMajorMatrixWithoutSymmetrizingIt) {
  Eigen::Matrix3d m;
  m << 1, 0, 0, 0.25, 1, 0, 0, 0, 1;
  const Numbers q = {-2, 0, 0}, mu = {1};
  Numbers x(3);
  EXPECT_TRUE(Solver(friction_model(3, 1)).solve({.M = m, .q = q, .mu = mu, .x = x}).all_solved());
  EXPECT_THAT(x, ElementsAre(2, -0.5, 0));
}

TEST(Friction, RefusesMisuse) {
  const Job job = friction_job(6, 2, 2, 1);
  Numbers x(12);
  EXPECT_THAT(error_of([] { friction_model(5, 2); }), HasSubstr("0 to 1 contacts, not 2"));
  EXPECT_THAT(error_of([&] { solve(job, {.method = "lemke"}); }),
              HasSubstr("friction problems; for this model use auto"));
  EXPECT_THAT(error_of([&] { solve(job, {.least_norm = true}); }),
              HasSubstr("use auto without it"));
  EXPECT_THAT(
      error_of([&] { Solver(job.model<double>()).solve({.M = job.m, .q = job.q, .x = x}); }),
      HasSubstr("mu has 0 values"));
  EXPECT_THAT(error_of([&] { Solver(affine_model(6)).solve(job.batch(x)); }),
              HasSubstr("mu was given"));
}

}  // namespace
}  // namespace slackness::testing
