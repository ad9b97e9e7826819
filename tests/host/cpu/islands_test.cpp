// Many contacts: the graph, the sparse factors, and the route that uses them.
#include <gmock/gmock.h>

#include <Eigen/LU>

#include "bench/workloads/plain.hpp"
#include "host/cpu/contact/island.hpp"
#include "host/cpu/contact/world.hpp"
#include "host/cpu/instruction_sets.hpp"
#include "slackness/slackness.hpp"
#include "tests/support/contacts.hpp"

namespace slackness::testing {
namespace {

using models::Matrix, models::Vector;

TEST(ContactGraph, FindsIslandsAndFillsNoTree) {
  host::Arena arena;
  host::ContactGraph graph(70, arena);
  graph.clear(70);
  for (int k = 2; k < 69; ++k) graph.connect(k, k < 40 ? k % 2 : k - 2);  // two trees, and 69 alone
  graph.sort();
  std::vector<int> sizes{0};
  int fill = 0;
  for (int place = 0; place < 70; ++place) {
    ++sizes.back();
    graph.for_each_filled(place, [&](int later) { fill += later > place ? 1 : 1000; });
    if (graph.ends_island(place)) sizes.push_back(0);
  }
  EXPECT_THAT(sizes, ::testing::UnorderedElementsAre(35, 34, 1, 0));
  EXPECT_EQ(fill, 67);
}

// The diagonal blocks need row exchanges, and some block rows have nothing else. The last contact
// is wide, so its two blocks lean on each other.
TEST(Island, SolvesItsSystemAsADenseLuDoes) {
  constexpr int kBlocks = 23, kRows = 3 * kBlocks;
  models::Random random(1);
  std::vector algebras{host::reference_block_algebra()};
  for (const InstructionSet set : available_instruction_sets())
    algebras.push_back(host::choose_vector_code<double>(set).contact_algebra().blocks);
  std::vector kinds(kRows, RowKind::sliding);
  for (std::size_t i = 0; i < kRows; i += 3) kinds[i] = RowKind::normal;
  kinds[kRows - 3] = RowKind::spinning;
  kinds[kRows - 2] = kinds[kRows - 1] = RowKind::rolling;
  for (const kernels::BlockAlgebra& algebra : algebras) {
    host::Arena arena;
    host::ContactGraph graph(kBlocks, arena);
    graph.clear(kBlocks - 1);
    Matrix m = Matrix::Zero(kRows, kRows);
    for (int k = 0; k < 2 * kBlocks; ++k) {
      const int a = k % kBlocks, b = k < kBlocks ? (a + 1) % kBlocks : random.below(kBlocks);
      m.block<3, 3>(Eigen::Index{3} * a, Eigen::Index{3} * b) = random.normal(3, 3);
      graph.connect(std::min(a, kBlocks - 2), std::min(b, kBlocks - 2));
    }
    graph.sort();
    Vector zeros = Vector::Zero(kRows);
    host::World world({kRows, 0}, {});
    ASSERT_TRUE(world.load<double>({.n = kRows,
                                    .m = {m.data(), kRows, m.rowStride(), m.colStride()},
                                    .q = zeros.data(),
                                    .mu = zeros.data(),
                                    .kinds = kinds.data(),
                                    .x = zeros.data()}));
    host::Island island(kRows, 0, algebra, arena);
    island.load(world.rows(), world.matrix(), graph, 0, kBlocks - 1);

    host::IslandProblem& p = island.problem();
    Matrix system = Matrix::Zero(kRows, kRows);
    p.listed.for_each([&]<class Set>(const Set& set, int first) {
      for (int i = first; i < first + Set::kRows; ++i) {
        const auto mix = make_block(set, [&](int) { return random.uniform(-1, 1); });
        const auto own = make_block(set, [&](int k) {
          return first + k == i - i % 3 + (i + i / 3) % 3 ? 9 : random.uniform(-1, 1);
        });
        p.mix_row(i, first, mix, own);
        p.rhs[i] = random.uniform(-1, 1);
        p.weight[i] = first % 4 == 1 ? 0 : 1;
        system(i, i) = p.diagonal[i] = 1 - p.weight[i];
        for (int k = 0; k < Set::kRows && p.weight[i] > 0; ++k) {
          system(i, first + k) += own[k];
          for (int j = 0; j < kRows; ++j)
            system(i, j) += mix[k] * m(island.place_of(first + k), island.place_of(j));
        }
      }
    });
    island.factorize();
    island.substitute();
    const Vector wanted = system.partialPivLu().solve(Eigen::Map<Vector>(p.rhs, kRows));
    EXPECT_LT((Eigen::Map<Vector>(p.step, kRows) - wanted).norm(), 1e-12);
  }
}

TEST(Islands, SolveStacksInFewFactorizations) {
  for (const InstructionSet set : available_instruction_sets()) {
    for (const double mu : {0.0, 0.5}) {
      const Job job = stacks_job({6, 1, 2, 1}, 10, mu);
      const Result result = solve(job, {.instruction_set = set});
      EXPECT_EQ(verified_share(job, result), 1) << to_string(set);
      int iterations = 0;
      for (const Outcome& outcome : result.outcomes) iterations += outcome.iterations;
      EXPECT_LE(iterations, 300) << to_string(set) << ' ' << mu;
    }
  }
}

TEST(Islands, KeepASolvedStartAndServeFloatAndOtherUnits) {
  Job job = stacks_job({3, 2}, 6);
  const Job rounded = in_precision(job, true);
  EXPECT_EQ(verified_share(rounded, solve(rounded, {}, true), 1e-4), 1);
  Job large = job;
  for (double& q : large.q) q *= 1e9;
  EXPECT_TRUE(solve(large, {.relative_tolerance = 1e-9}).report.all_solved());
  job.x0 = solve(job).x;
  for (const Outcome& outcome : solve(job).outcomes) EXPECT_EQ(outcome.iterations, 0);
}

TEST(Islands, OneProblemLeavesNothingForTheNext) {
  Job job = stacks_job({2, 1, 1}, 5);
  const auto n = static_cast<std::size_t>(job.n);
  const Result clean = solve(job, {.threads = 1});
  job.m[n * n - n] = NAN;
  job.mu[n / 3 + 1] = -1;
  for (std::size_t k = 2 * n * n; k < 3 * n * n; ++k) job.m[k] *= 1e300;
  const Result result = solve(job, {.threads = 1, .max_iterations = 100});
  EXPECT_EQ(result.outcomes[0].status, Status::invalid_data);
  EXPECT_EQ(result.outcomes[1].status, Status::invalid_data);
  for (const std::size_t b : {3U, 4U})
    EXPECT_THAT(result.x_of(b), ::testing::ElementsAreArray(clean.x_of(b)));
}

TEST(Islands, HeedTheIterationLimit) {
  const Job job = stacks_job({6}, 4);
  const Result result = solve(job, {.max_iterations = 2});
  EXPECT_EQ(verified_share(job, result), 0);
  for (const Outcome& outcome : result.outcomes) {
    EXPECT_EQ(outcome.status, Status::iteration_limit);
    EXPECT_EQ(outcome.iterations, 2);
  }
}

TEST(Islands, AFailureHasUsableImpulsesAndSparesTheOtherIslands) {
  Job job = squeezed_job(10);
  const Result result = solve(job);
  expect_refuted_and_usable(job, result);
  for (std::size_t b = 0; b < job.count; ++b) {
    const workloads::Plain plain(job, b);
    Numbers f(30);
    plain.function(result.x_of(b).data(), f.data());
    for (std::size_t i = 6; i < 30; i += 3)
      EXPECT_LE(workloads::coulomb_residual(&result.x_of(b)[i], &f[i], 0.5), 1e-8);
  }
}

TEST(Contacts, EveryRouteRefutesASqueezedBodyUnlessItYields) {
  for (const int contacts : {2, 10}) {
    for (const Engine engine : {Engine::cpu, Engine::reference}) {
      Job job = squeezed_job(contacts);
      expect_refuted_and_usable(job, solve(job, {.engine = engine}));
      for (std::size_t b = 0; b < job.count; ++b) job.m[b * job.m.size() / job.count] *= 1 + 1e-9;
      EXPECT_EQ(solve(job, {.engine = engine}).report.count(Status::unsolvable), 0U);
    }
  }
}

TEST(Contacts, TheReferenceHasTheInteriorPointRung) {
  const Job job = stacks_job({6}, 3);
  EXPECT_EQ(verified_share(job, solve(job, {.engine = Engine::reference, .max_iterations = 30})),
            1);
}

TEST(Islands, MoreSmallOnesThanTheLanesTakeAtOnce) {
  const Job job = stacks_job(std::vector(40, 1), 2);
  EXPECT_EQ(verified_share(job, solve(job)), 1);
}

TEST(Islands, ALooserToleranceTakesNoMoreIterations) {
  const Job job = stacks_job({5, 3}, 20);
  int last = 0;
  for (const double tolerance : {1e-2, 1e-4, 1e-6, 1e-8}) {
    const Result result = solve(job, {.tolerance = tolerance});
    EXPECT_EQ(verified_share(job, result, tolerance), 1);
    int iterations = 0;
    for (const Outcome& outcome : result.outcomes) iterations += outcome.iterations;
    EXPECT_GE(iterations, last) << tolerance;
    last = iterations;
  }
}

TEST(Islands, AToleranceBelowRoundingEndsSoon) {
  for (const Outcome& outcome : solve(stacks_job({5}, 3), {.tolerance = 1e-20}).outcomes) {
    EXPECT_EQ(outcome.status, Status::rounding_floor);
    EXPECT_LT(outcome.iterations, 200);
  }
}

}  // namespace
}  // namespace slackness::testing
