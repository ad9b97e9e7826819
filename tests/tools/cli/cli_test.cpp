#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "host/engine/backend.hpp"
#include "tests/support/cli.hpp"
#include "tests/support/contacts.hpp"
#include "tools/workloads/workloads.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;

TEST_F(Cli, SelfTestPassesOnTheCpuAndFailsForAMissingEngine) {
  EXPECT_EQ(run({"selftest", "--quick", "--engine", "cpu"}), 0) << out_;
  EXPECT_THAT(out_, ::testing::HasSubstr("All agree"));
  const tools::GpuLoader none = []() -> const tools::GpuPlugin* {
    throw detail::GpuUnavailable("unplugged");
  };
  const char* const arguments[] = {"slackness", "selftest", "--quick", "--engine", "gpu"};
  std::ostringstream out;
  EXPECT_EQ(tools::run_command_line(3, arguments, {out, out, none}), 0);
  EXPECT_EQ(tools::run_command_line(5, arguments, {out, out, none}), 1);
  EXPECT_THAT(out.str(), ::testing::HasSubstr("gpu: no usable GPU: unplugged"));
}

TEST_F(Cli, WritesATrace) {
  ASSERT_EQ(
      run({"solve", "--trace-problems", "1", "in", "--method", "sor", "--trace", "new/t.csv"}), 0);
  const std::string csv =
      "problem,iteration,evaluations,inner_iterations,residual,merit,step,gap\n"
      "1,0,1,0,4,8,0,0\n1,1,2,0,0,0,1,0\n";
  EXPECT_EQ(io::read_file("new/t.csv"), csv);
  fs::remove_all("new");
  ASSERT_EQ(run({"solve", "in", "--method", "sor", "--trace", "-"}), 0);
  EXPECT_THAT(out_, HasSubstr("\n0,2,3,0,0,0,1,0\n1,0,1,0,4,8,0,0\n"));

  expect_refusal({"solve", "in", "--trace", "t.csv", "--trace-problems", "0,2"}, "the batch has 2");
  expect_refusal({"solve", "in", "--trace", "in"}, "not a plain file");
  expect_refusal({"solve", "in", "--trace", "t.csv", "--method", "none"}, "no method");
  expect_refusal({"solve", "in", "--trace-problems", "0"}, "--trace");
  EXPECT_FALSE(fs::exists("t.csv"));
}

TEST_F(Cli, TakesThePapersProblemsAndTheLeastNormOption) {
  EXPECT_EQ(run({"solve", "--model", "tridiagonal20000", "--method", "smoothing-newton"}), 0);
  expect_refusal({"solve", "--model", "murty99999999999"}, "a size from 2 to 4096");
  expect_refusal({"solve", "--model", "gafni", "--method", "peng-bfgs"}, "no upper bound");
  save("start/x0", {}, {1});
  EXPECT_EQ(run({"solve", "start", "--model", "taji10"}), 0);
  save("in/M", {2, 2}, {1, 1, 1, 1});
  save("in/q", {2}, {-2, -2});
  save("in/x0", {2}, {2, 0});
  ASSERT_EQ(run({"solve", "in", "--least-norm", "--out", "out"}), 0);
  EXPECT_THAT(load("out/x").values, Pointwise(DoubleNear(1e-6), Numbers{1, 1}));
}

TEST_F(Cli, SolvesFrictionInMixedSizes) {
  save("in/M", {4, 4}, {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1});
  save("in/q", {4}, {-2, -3, 0, -1});
  save("in/mu", {3, 1}, {0.5, 0.5, 2});
  save("in/sizes", {3}, {4, 0, 3});
  for (const char* precision : {"double", "float"}) {
    ASSERT_EQ(run({"solve", "in", "--out", "out", "--precision", precision}), 0) << errors_;
    EXPECT_THAT(load("out/x").values,
                Pointwise(DoubleNear(1e-4), Numbers{2, 1, 0, 1, 0, 0, 0, 0, 2, 3, 0, 0}));
  }
  save("in/sizes", {3}, {4, 5, 3});
  expect_refusal({"solve", "in"}, "problem 1 has the size 5");
  save("in/sizes", {3}, {4, 1.5, 3});
  expect_refusal({"solve", "in"}, "sizes[1] is not a whole number");
  save("in/mu", {3}, {0.5, 0.5, 2});
  expect_refusal({"solve", "in"}, "it must be (batch, contacts)");
}

TEST_F(Cli, ReplaysASavedProblemToTheBit) {
  const Options options{.method = "newton",
                        .settings = {{"function", "penalized"}},
                        .tolerance = 1e-3,
                        .max_iterations = 2};
  const auto expect_replay = [&](const Job& job, std::size_t b, const Options& chosen,
                                 std::vector<const char*> arguments) {
    Numbers starts = job.x0;
    save_problem("one", job.model<double>(), job.batch(starts), b, chosen);
    const Result result = solve(job, chosen);
    arguments.insert(arguments.begin(), {"solve", "one", "--out", "out"});
    ASSERT_EQ(run(arguments), result.outcomes[b].status == Status::solved ? 0 : 1) << errors_;
    const Numbers x = load("out/x").values;
    EXPECT_THAT(
        x, ::testing::ElementsAreArray(&result.x[b * static_cast<std::size_t>(job.n)], x.size()));
    EXPECT_THAT(load("out/iterations").values, ElementsAre(result.outcomes[b].iterations));
  };
  for (const std::size_t b : {0U, 4U}) expect_replay(mixed_sizes(9, 2, 5), b, {}, {});
  expect_replay(tools::make_job({}, &models::built_in_model("tridiagonal5")), 0, {}, {});
  expect_replay(workloads::make_workload("contact-8", 3, 1), 1, {.least_norm = true}, {});
  expect_replay(workloads::make_workload("cournot-10", 3, 1), 2, options, {"--model", "cournot"});

  EXPECT_EQ(run({"solve", "one", "--model", "cournot", "--max-iterations", "50"}), 0);
  expect_refusal({"solve", "one"}, "saved without its F");
  expect_refusal({"solve", "one", "--model", "kojshin"}, "needs 4 and 0");
  SavedProblem saved = load_problem("one");
  EXPECT_EQ(saved.options.settings, options.settings);
  EXPECT_TRUE(Solver(model(models::Cournot{}, 10, 30)).solve(saved.batch()).all_solved());
  EXPECT_THAT(error_of([&] {
                save_problem("no/where", model(models::Cournot{}, 10, 30), saved.batch(), 0);
              }),
              HasSubstr("no/where: cannot be written"));
}

// Files like this one are in users' hands.
TEST_F(Cli, ReadsFormat1OfSavedProblems) {
  const std::string text =
      "slackness-problem 1\nmodel affine\nprecision float\nengine cpu\ninstruction-set auto\n"
      "method \"sor\"\nset \"omega\" \"0.5\"\ntolerance 0.3\nmax-iterations 9\nrelative-tolerance "
      "0\n"
      "least-norm no\nx 1\n0\nlower 1\n-inf\nupper 1\ninf\nq 1\n-1\nM 1\n1\nend\n";
  std::ofstream("one") << text;
  EXPECT_EQ(run({"solve", "one"}), 0);
  EXPECT_THAT(out_, ::testing::ContainsRegex("Method sor.*float.*x = 0.75"));
  const auto refuse_with = [&](const std::string& from, const char* to, const char* cause) {
    std::ofstream("one") << std::string(text).replace(text.find(from), from.size(), to);
    expect_refusal({"solve", "one"}, cause);
  };
  refuse_with("problem 1", "problem 3", "line 1: the file has format 3");
  refuse_with("\n-1\n", "\n-1x\n", "line 19: expected a number");
  refuse_with("M 1\n1\nend", "M 99999999999\n1", "ends too soon");
  refuse_with("q 1\n-1", "q 2\n1 1", "lengths do not fit");
}

TEST_F(Cli, WritesArraysAndJson) {
  ASSERT_EQ(run({"solve", "in", "--out", "out", "--json", "--engine", "cpu", "--repeat", "3"}), 0);
  const auto json = nlohmann::json::parse(out_);
  EXPECT_EQ(json["problems"], 2);
  EXPECT_EQ(json["solved"], 2);
  EXPECT_EQ(json["statuses"].dump(), R"({"solved":2})");
  EXPECT_EQ(json["engine"], "cpu");
  EXPECT_EQ(json["method"], "auto");
  EXPECT_NE(json["instruction_set"], "scalar");
  EXPECT_GT(json["solve_seconds"], 0);
  EXPECT_THAT(load("out/x").shape, ElementsAre(2, 2));
  EXPECT_THAT(load("out/x").values, Pointwise(DoubleNear(1e-9), Numbers{1, 2, 2, 0}));
  EXPECT_THAT(load("out/solved").values, ElementsAre(1, 1));
  EXPECT_THAT(load("out/status").values, ElementsAre(1, 1));
  EXPECT_THAT(load("out/iterations").values,
              ElementsAre(3, 3));  // two sweeps and a step  // every repeat starts cold
  EXPECT_THAT(load("out/evaluations").values, ElementsAre(2, 2));
  EXPECT_EQ(std::distance(fs::directory_iterator("out"), {}), 6);
}

TEST_F(Cli, SummaryAdvisesOnEachFailure) {
  save("in/M", {3, 1, 1}, {1, NAN, -1});
  save("in/q", {1}, {-1});
  EXPECT_EQ(run({"solve", "in", "--out", "out"}), 1);
  EXPECT_THAT(out_, HasSubstr("Solved 1 of 3 problems"));
  EXPECT_THAT(out_, HasSubstr("1 invalid_data (first: problem 1): look for NaN"));
  EXPECT_THAT(out_, HasSubstr("1 unsolvable (first: problem 2): no x"));
  EXPECT_THAT(load("out/solved").values, ElementsAre(1, 0, 0));
}

TEST_F(Cli, OneSmallProblemPrintsItsSolution) {
  std::ofstream("one.dat") << "1 0 1 1 1 1 2 -3";
  EXPECT_EQ(run({"solve", "one.dat"}), 0);
  EXPECT_THAT(out_, HasSubstr("x = 1.5\n"));
}

TEST_F(Cli, ModelsUseTheirStandardStartsOrTheInputs) {
  EXPECT_EQ(run({"solve", "--model", "josephy"}), 0);
  EXPECT_THAT(out_, HasSubstr("Solved 8 of 8"));
  save("in/params", {2}, {1, 0});
  save("in/q", {1, 2}, {-5, -2});
  EXPECT_EQ(run({"solve", "in", "--model", "taji", "--out", "out"}), 0);
  EXPECT_THAT(load("out/x").values, Pointwise(DoubleNear(1e-8), Numbers{1, 2}));
  save("firms/params", {2, 3, 1}, {5, 10, 1, 3, 10, 1});
  EXPECT_EQ(run({"solve", "firms", "--model", "cournot"}), 0);
  EXPECT_THAT(out_, HasSubstr("Solved 2 of 2 problems of size 1"));
}

TEST_F(Cli, FloatIsJudgedAgainstTheDoublesInTheFiles) {
  save("in/M", {1, 1}, {1});
  save("in/q", {2, 1}, {1, -(16777216 + 0.5)});
  save("in/lower", {}, {0.1});
  EXPECT_EQ(run({"solve", "in", "--precision", "float", "--out", "out"}), 1);
  EXPECT_THAT(load("out/x").values, ElementsAre(0.1, 16777216));
  EXPECT_THAT(load("out/residual").values, ElementsAre(0, 0.5));
  EXPECT_THAT(load("out/solved").values, ElementsAre(1, 0));
}

TEST_F(Cli, AnEmptyBatchSucceeds) {
  save("in/q", {0, 2}, {});
  EXPECT_EQ(run({"solve", "in", "--out", "out"}), 0);
  EXPECT_THAT(load("out/x").shape, ElementsAre(0, 2));
}

TEST_F(Cli, BadUsageIsExit2AndWritesNothing) {
  expect_refusal({"solve"}, "nothing to solve");
  expect_refusal({"solve", "in", "--fast"}, "--fast");
  expect_refusal({"solve", "in", "--engine", "abacus"}, "abacus");
  expect_refusal({"solve", "in", "--method", "simplex"}, "simplex");
  expect_refusal({"solve", "in", "--set", "p"}, "KEY=VALUE");
  expect_refusal({"solve", "in", "--tolerance", "-1"}, "tolerance");
  expect_refusal({"solve", "in", "--tolerance", ""}, "is empty");
  expect_refusal({"solve", "in", "--repeat", "0"}, "--repeat");
  expect_refusal({"solve", "--model", "nope"}, "no model 'nope'");
  EXPECT_EQ(run({}), 2);
  EXPECT_EQ(run({"solve", "--help"}), 0);
}

TEST_F(Cli, BadInputIsExit2AndWritesNothing) {
  expect_refusal({"solve", "missing"}, "missing: cannot be read");
  expect_refusal({"solve", "in/q.npy"}, "pass the folder");
  expect_refusal({"solve", "in", "--model", "cournot"}, "has M, which model cournot does not use");
  expect_refusal({"solve", "in", "--model", "taji"}, "has no params");
  save("in/x0", {3, 2}, Numbers(6));
  expect_refusal({"solve", "in"}, "x0 has 3 problems on its first axis, but q has 2");
  save("in/x0", {3}, Numbers(3));
  expect_refusal({"solve", "in"}, "x0 has the shape (3,); with 2 unknowns it must be (batch, 2)");
  fs::resize_file("in/x0.npy", 130);
  expect_refusal({"solve", "in"}, "x0.npy: the header promises");
}

TEST_F(Cli, AMisnamedArrayIsPointedOut) {
  save("in/ub", {2}, {1, 1});
  EXPECT_EQ(run({"solve", "in"}), 0);
  EXPECT_THAT(errors_, HasSubstr("ignoring in/ub.npy"));
}

TEST_F(Cli, AFailedWriteLeavesEarlierResultsWhole) {
  save("out/x", {1}, {42});
  fs::create_directory("out/status.npy");
  EXPECT_EQ(run({"solve", "in", "--out", "out"}), 2);
  EXPECT_THAT(load("out/x").values, ElementsAre(42));
  EXPECT_EQ(std::distance(fs::directory_iterator("out"), {}), 2);
  EXPECT_EQ(run({"solve", "in", "--out", "out/x.npy"}), 2);
  EXPECT_THAT(load("out/x").values, ElementsAre(42));
}

TEST_F(Cli, ListsModelsAndMethods) {
  EXPECT_EQ(run({"models"}), 0);
  EXPECT_THAT(out_, HasSubstr("scarfbsum            40"));
  EXPECT_EQ(run({"methods"}), 0);
  EXPECT_THAT(out_, HasSubstr("armijo or nonmonotone (default armijo)"));
}

}  // namespace
}  // namespace slackness::testing
