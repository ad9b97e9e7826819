// H and J, the other kinds and laws, and the files that have them.
#include "bench/workloads/worlds.hpp"
#include "slackness/saved_problem.hpp"
#include "tests/support/cli.hpp"

namespace slackness::testing {
namespace {

class ContactFiles : public Cli {
 protected:
  // Also checks the answer with the other command.
  void expect_solution(const std::string& input, const Numbers& wanted,
                       std::vector<const char*> flags = {}) {
    flags.insert(flags.begin(), {"solve", input.c_str(), "--out", "out"});
    ASSERT_EQ(run(flags), 0) << input << errors_;
    EXPECT_THAT(load("out/x").values, ::testing::Pointwise(::testing::DoubleNear(1e-3), wanted))
        << input;
    flags[0] = "check";
    flags.erase(flags.begin() + 2);
    if (std::erase(flags, kFloat) > 0) flags.insert(flags.end(), {"--tolerance", "1e-4"});
    EXPECT_EQ(run(flags), 0) << input << errors_;
  }

  static constexpr const char* kFloat = "--precision=float";
};

TEST_F(ContactFiles, SiconosFilesAreToldApartByContent) {
  const std::map<std::string, Numbers> solutions{{"planar", {1, -0.5}},
                                                 {"global", {2, -0.6, -0.8}},
                                                 {"gyroscopic", {2.0 / 3, -1.0 / 3}},
                                                 {"rolling", {2, -0.3, 0, -0.24, 0.32}},
                                                 {"planar-rolling", {2, -1, -0.2}},
                                                 {"columns", {2, -1}},
                                                 {"generic", {-2, 1, -0.3, -0.4}},
                                                 {"mixed", {-3, 0}}};
  for (const auto& [name, x] : solutions)
    expect_solution(SLACKNESS_FUZZ_SAMPLES "/siconos/" + name + ".dat", x);
}

TEST_F(ContactFiles, HAndJComeInAnyFormat) {
  write("step/H.mtx",
        "%%MatrixMarket matrix coordinate real symmetric\n4 4 4\n1 1 2\n2 2 2\n3 3 2\n4 4 7\n");
  write("step/J.csv", "1,0,0,0\n0,1,0,0\n0,0,1,0\n");
  write("step/q.csv", "-1,3,4\n");
  expect_solution("step", {2, 0, 0});
  write("step/compliance.csv", "0.5\n");
  write("step/mu.csv", "0.5\n");
  expect_solution("step", {1, -0.3, -0.4});
  expect_solution("step", {1, -0.3, -0.4}, {kFloat});
  expect_solution("step", {1, -0.5, -0.5}, {"--friction-law", "box"});
  expect_solution("step", {2.8, -0.84, -1.12}, {"--friction-law", "convex", kFloat});
  write("step/kinds.csv", "1,2,0\n");
  expect_solution("step", {1, -0.5, 0});

  write("step/kinds.csv", "1,2,7\n");
  expect_refusal({"solve", "step"}, "kinds, in row 2 of problem 0");
  fs::remove("step/H.mtx");
  expect_refusal({"solve", "step"}, "only one of H and J");
  expect_refusal({"solve", "in", "--friction-law", "box"}, "needs contacts");
}

TEST_F(ContactFiles, BesideMTheyAreIgnoredAloud) {
  save("in/H", {1, 1}, {1});
  expect_solution("in", {1, 2, 2, 0});
  EXPECT_THAT(errors_, ::testing::HasSubstr("ignoring H"));
}

TEST_F(ContactFiles, ASavedProblemReplaysToTheBit) {
  for (const bool mixed : {false, true}) {
    const Job job = workloads::with_shared_patterns(
        workloads::make_worlds({.law = FrictionLaw::box, .mixed = mixed}, 1, 1));
    Numbers x = job.x0;
    save_problem("stuck.txt", job.model<double>(), job.batch(x), 0);
    EXPECT_THAT(io::read_file("stuck.txt"),
                ::testing::StartsWith("slackness-problem 2\nmodel contacts"));
    ASSERT_EQ(run({"solve", "stuck.txt", "--out", "out"}), 0) << errors_;
    EXPECT_EQ(load("out/x").values, solve(job).x);
  }
}

}  // namespace
}  // namespace slackness::testing
