// Many contacts: the graph, the sparse factors, and the route that uses them.
#include <gmock/gmock.h>

#include <Eigen/LU>

#include "host/cpu/contact/island.hpp"
#include "host/cpu/instruction_sets.hpp"
#include "slackness/slackness.hpp"
#include "tests/support/solving.hpp"
#include "tools/workloads/stack.hpp"

namespace slackness::testing {
namespace {

using models::Matrix, models::Vector;

// Stacks of these heights, side by side, with their contacts shuffled. They fall and are shoved.
models::Problem stacks(models::Random& random, const std::vector<int>& heights, double mu) {
  int n = 0;
  for (const int height : heights) n += 12 * height;
  Matrix m = Matrix::Zero(n, n);
  Vector q(n);
  for (int first = 0; const int height : heights) {
    std::vector<workloads::Stack::Box> boxes;
    Vector velocity = 0.05 * random.normal(Eigen::Index{6} * height, 1);
    for (int k = 0; k < height; ++k) {
      boxes.push_back({random.uniform(3, 1, 0.2, 0.4), random.scales(1, 0.5)[0]});
      velocity[6 * k + 2] -= 0.2;
    }
    models::Problem one = workloads::Stack(boxes).problem(velocity, mu);
    m.block(first, first, one["M"].rows(), one["M"].rows()) = one["M"];
    q.segment(first, one["q"].size()) = one["q"];
    first += 12 * height;
  }
  Eigen::PermutationMatrix<Eigen::Dynamic> order(n);
  order.setIdentity();
  for (int c = n / 3 - 1; c > 0; --c)
    for (int r = 0, other = random.below(c + 1); r < 3; ++r)
      order.applyTranspositionOnTheRight(3 * c + r, 3 * other + r);
  return {
      {"M", order * m * order.transpose()}, {"q", order * q}, {"mu", Vector::Constant(n / 3, mu)}};
}

Job stacks_job(const std::vector<int>& heights, std::size_t count, double mu = 0.5) {
  return affine_job([&](models::Random& random, int) { return stacks(random, heights, mu); }, 1,
                    count, 1);
}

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

// The diagonal blocks need row exchanges, and some block rows have nothing else.
TEST(Island, SolvesItsSystemAsADenseLuDoes) {
  constexpr int kContacts = 23, kRows = 3 * kContacts;
  models::Random random(1);
  for (const InstructionSet set : available_instruction_sets()) {
    host::Arena arena;
    host::ContactGraph graph(kContacts, arena);
    graph.clear(kContacts);
    Matrix m = Matrix::Zero(kRows, kRows);
    for (int k = 0; k < 2 * kContacts; ++k) {
      const int a = k % kContacts,
                b = k < kContacts ? (a + 1) % kContacts : random.below(kContacts);
      m.block<3, 3>(Eigen::Index{3} * a, Eigen::Index{3} * b) = random.normal(3, 3);
      graph.connect(a, b);
    }
    graph.sort();
    Vector zeros = Vector::Zero(kRows);
    kernels::Inputs<double> in;
    in.n = in.pitch = kRows;
    in.m.data = m.data();
    in.column_major = !Matrix::IsRowMajor;
    in.q.data = in.params.data = in.x = zeros.data();
    host::Island island(kContacts, host::choose_vector_code<double>(set).block_algebra(), arena);
    ASSERT_TRUE(island.load(in, 0, graph, 0, kContacts));

    host::IslandProblem& p = island.problem();
    const auto original = [&](int i) { return 3 * graph.original(i / 3) + i % 3; };
    Matrix system = Matrix::Zero(kRows, kRows);
    for (int i = 0; i < kRows; ++i) {
      p.rhs[i] = random.uniform(-1, 1);
      for (int c = 0, first = i - i % 3; c < 3; ++c) {
        const double mix = p.mixtures[i / 3].mix[i % 3][c] =
            i / 3 % 4 == 0 ? 0 : random.uniform(-1, 1);
        system(i, first + c) += p.mixtures[i / 3].own[i % 3][c] = c == (i + i / 3) % 3 ? 9 : 0;
        for (int j = 0; j < kRows; ++j) system(i, j) += mix * m(original(first + c), original(j));
      }
    }
    island.factorize();
    island.substitute();
    const Vector wanted = system.partialPivLu().solve(Eigen::Map<Vector>(p.rhs, kRows));
    EXPECT_LT((Eigen::Map<Vector>(p.step, kRows) - wanted).norm(), 1e-12) << to_string(set);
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

// Contacts 0 and 1 push one body from both sides, and both ask it to yield.
TEST(Islands, AFailureHasUsableImpulsesAndSparesTheOtherIslands) {
  Matrix m = Matrix::Identity(30, 30);
  m(0, 3) = m(3, 0) = -1;
  Vector q = Vector::Zero(30);
  for (int i = 0; i < 30; i += 3) q[i] = -1;
  const Job job = affine_job(
      [&](models::Random&, int) {
        return models::Problem{{"M", m}, {"q", q}, {"mu", Vector::Constant(10, 0.5)}};
      },
      30, 1, 1);
  const Result result = solve(job);
  EXPECT_EQ(verified_share(job, result), 0);
  for (const std::size_t i : {0U, 3U})
    EXPECT_THAT(result.x[i], ::testing::AllOf(::testing::Gt(0.5), ::testing::Lt(500)));
  for (std::size_t i = 6; i < 30; i += 3) EXPECT_NEAR(result.x[i], 1, 1e-8);
}

}  // namespace
}  // namespace slackness::testing
