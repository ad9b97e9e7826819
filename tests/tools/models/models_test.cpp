// The built-in models, and the public test problems.
#include <gtest/gtest.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "slackness/check.hpp"
#include "tests/support/solving.hpp"
#include "tools/io/input.hpp"

namespace slackness::testing {
namespace {

TEST(BuiltIn, EveryStandardStartIsSolved) {
  std::size_t starts = 0;
  for (const models::BuiltIn& model : models::built_in_models()) {
    const Job job = tools::make_job({}, &model);
    starts += job.count;
    std::vector<Options> choices = {{.engine = Engine::reference}};
    for (const InstructionSet set : available_instruction_sets())
      choices.push_back({.engine = Engine::cpu, .instruction_set = set});
    for (const Options& options : choices) {
      Result result = solve(job, options);
      EXPECT_TRUE(result.report.all_solved())
          << model.name << ' ' << to_string(result.instruction_set);
      for (std::size_t b = 0; b < job.count; ++b) {
        const PointCheck point = check(job.model<double>(), job.batch(result.x), b);
        EXPECT_TRUE(point.within_bounds && point.residual <= 1e-8) << model.name;
      }
    }
  }
  EXPECT_EQ(starts, 45U + 13 + 97);  // of MCPLIB, the workloads' models and the papers
}

TEST(BuiltIn, JacobiansAreRight) {
  for (const models::BuiltIn& model : models::built_in_models()) {
    if (std::holds_alternative<models::Affine>(model.functor)) continue;
    Job job = tools::make_job({}, &model);
    for (double& value : job.x0) value += 0.1;
    EXPECT_LT(check_jacobian(job.model<double>(), job.batch(job.x0)).error, 1e-5) << model.name;
  }
}

TEST(BuiltIn, PublishedSolutionsAreFound) {
  const std::map<std::string, std::vector<double>> first_entries = {
      {"josephy", {std::sqrt(6.0) / 2, 0, 0, 0.5}},
      {"nash", {7.441546697, 4.097810447, 2.590643747, 0.935385768, 17.948952342}},
      {"taji", {0, 0, 0, 1.976681177, 5.511240709, 0, 5.455855481, 0, 3.523649375, 2.785072005}},
      {"colvnlp", {0.3, 0.333467607, 0.4, 0.428310105, 0.223964874}},
      {"colville1", {0.3, 0.333467607, 0.4, 0.428310105, 0.223964874, 0, 0, 5.174040728}},
      {"colville2", {0.3, 0.333467607, 0.4, 0.428310105, 0.223964874, 0, 0, 5.174040728}},
      {"hs76", {3.0 / 11, 23.0 / 11, 0, 6.0 / 11, 5.0 / 11, 0, 0}},
      {"kanzow", {0, 0, 1, 2, 3}},
      {"tridiagonal10", {0.408124732}},
      {"murty3", {0, 0, 1}},
      {"mathisum", {3, 6.0 / 12, 1.0 / 12, 5.0 / 12}}};
  for (const auto& [name, expected] : first_entries) {
    const Result result = solve(tools::make_job({}, &models::built_in_model(name)));
    for (std::size_t i = 0; i < expected.size(); ++i)
      EXPECT_NEAR(result.x[i], expected[i], 1e-7) << name;
  }
}

class PublicData : public ::testing::Test {
 protected:
  void SetUp() override {
    folder_ = test_data().value_or("");
    if (folder_.empty()) GTEST_SKIP() << "SLACKNESS_TEST_DATA is not set";
  }

  std::map<std::string, std::vector<std::vector<double>>> vectors_in(const char* file) const {
    return nlohmann::json::parse(std::ifstream(folder_ / "mcplib" / file));
  }

  std::filesystem::path folder_;
};

// Solutions from another implementation check our F and bounds, and so make `check` independent.
TEST_F(PublicData, McplibModelsMatchTheStoredStartsAndSolutions) {
  const auto solutions = vectors_in("solutions.json");
  const auto all_starts = vectors_in("starts.json");
  ASSERT_EQ(all_starts.size(), 22U);
  for (const auto& [name, starts] : all_starts) {
    const models::BuiltIn& model = models::built_in_model(name);
    ASSERT_EQ(model.starts.size(), starts.size()) << name;
    for (std::size_t k = 0; k < starts.size(); ++k) {
      ASSERT_EQ(model.starts[k].size(), starts[k].size()) << name;
      for (std::size_t i = 0; i < starts[k].size(); ++i)
        EXPECT_NEAR(model.starts[k][i], starts[k][i], 1e-14) << name;
    }
    const Job job = tools::make_job({}, &model);
    for (std::vector<double> x : solutions.at(name))
      EXPECT_LT(check(job.model<double>(), job.batch(x)).residual, 1e-10) << name;
  }
}

TEST_F(PublicData, SiconosLcpFiles) {
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder_ / "lcp")) {
    const std::filesystem::path& file = entry.path();
    if (file.extension() != ".dat") continue;
    ++files;
    const Job job = tools::make_job(io::read_input(file).arrays, nullptr);
    const bool solvable = file.stem() != "lcp_Pang_isolated_sol_perturbed";
    for (const Engine engine : {Engine::cpu, Engine::reference}) {
      const Result result = solve(job, {.engine = engine});
      verified_share(job, result);
      EXPECT_EQ(result.outcomes[0].status, solvable ? Status::solved : Status::unsolvable) << file;
    }
  }
  EXPECT_EQ(files, 13);
}

TEST_F(PublicData, BothStoragesGiveTheSameMatrix) {
  for (const std::string name : {"lcp_deudeu", "lcp_ortiz", "lcp_trivial"}) {
    const auto read = [&](const char* ending) {
      return io::read_input(folder_ / "lcp" / (name + ending)).arrays.at("M").values;
    };
    EXPECT_EQ(read(".dat"), read("_block.dat")) << name;
  }
}

}  // namespace
}  // namespace slackness::testing
