#include <random>

#include "tests/support/asl.hpp"
#include "tests/support/cli.hpp"
#include "tests/support/solving.hpp"
#include "tools/io/ampl/models.hpp"
#include "tools/io/ampl/translation.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;

// `sizes` is the header's second line, and `entries` counts the lines of the J segments.
std::string nl_text(const std::string& sizes, int entries, const std::string& segments) {
  return "g3 1 1 0\n" + sizes + "\n1 0 0 1 0 0\n0 0\n2 0 0\n0 0 0 1\n0 0 0 0 0\n" +
         std::to_string(entries) + " 0\n0 0\n0 0 0 0 0\n" + segments;
}

// x >= 0 complements x^2 - c, through an auxiliary variable as Pyomo writes it.
std::string square_root_of(const std::string& c, const std::string& square = "o5\nv0\nn2") {
  return nl_text("2 2 0 0 1", 3,
                 "C0\no16\n" + square + "\nC1\nn0\nx1\n0 1\nr\n4 -" + c +
                     "\n5 1 1\nb\n2 0\n3\nk1\n1\nJ0 2\n0 0\n1 1\nJ1 1\n1 1\n");
}

// As AMPL writes it: 0 <= x <= 9 complements the expression, and y is free with y = 2.
std::string direct(const std::string& expression, const std::string& y_bounds = "3") {
  return nl_text("2 2 0 0 1", 3,
                 "C0\n" + expression + "\nC1\nn0\nx1\n0 1\nr\n5 3 1\n4 2\nb\n0 0 9\n" + y_bounds +
                     "\nk1\n1\nJ0 2\n0 0\n1 0\nJ1 1\n1 1\n");
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

// F and its Jacobian must be the library's, by the chain rule through the auxiliary variables.
void expect_like_asl(const std::string& path, const Numbers& unknowns,
                     const std::string& oracle_path) {
  io::ampl::ModelFile file = io::ampl::read_model(path);
  // The library writes a complementarity row as a plain one. A sample of the fuzzers has that part.
  const std::vector<io::ampl::Row> stated =
      io::ampl::read_model(oracle_path).content.structure.rows;
  for (std::size_t i = 0; i < stated.size(); ++i) {
    if (stated[i].kind != io::ampl::Row::complementarity) continue;
    file.content.structure.rows[i].kind = stated[i].kind;
    file.content.structure.rows[i].other = stated[i].other;
  }
  io::ampl::Pairing pairing = io::ampl::find_pairing(file.content, {});
  io::ampl::orient(file.content, pairing);
  const io::ampl::Models models({file});
  const std::size_t n = unknowns.size();
  Numbers variables(models.variables()), f(n), jacobian(n * n);
  models.to_variables(0, unknowns, variables);
  models.tape()->values.run(unknowns.data(), nullptr, f.data());
  models.tape()->differentiate(unknowns.data(), nullptr, jacobian.data());
  const AslValues asl = evaluate_with_asl(oracle_path, variables);
  const auto near = [](double value) { return DoubleNear(value, 1e-10 * (1 + std::abs(value))); };
  for (const io::ampl::Pair& auxiliary : pairing.auxiliaries)
    EXPECT_NEAR(asl.rows[auxiliary.row], 0, 1e-10 * (1 + std::abs(variables[auxiliary.variable])))
        << path;
  for (std::size_t i = 0; i < n; ++i) {
    const io::ampl::Pair& pair = pairing.unknowns[i];
    const double sign = pair.negated ? -1 : 1;
    EXPECT_THAT(f[i], near(sign * asl.rows[pair.row])) << path;
    for (std::size_t j = 0; j < n; ++j) {
      const Numbers& gradient = asl.gradients[pair.row];
      double slope = gradient[models.variable_of(j)];
      for (const auto& [variable, row, negated, is_oriented] : pairing.auxiliaries)
        slope -= gradient[variable] * asl.gradients[row][models.variable_of(j)] /
                 asl.gradients[row][variable];
      EXPECT_THAT(jacobian[i * n + j], near(sign * slope)) << path << ' ' << i << ' ' << j;
    }
  }
}

using Ampl = Cli;

TEST_F(Ampl, EveryOperatorAgreesWithTheSolverLibrary) {
  std::vector<std::string> expressions{
      "o11\n3\nv0\nv1\nn1",
      "o12\n3\nv0\nv1\nn0",
      "o54\n3\nv0\nv1\nv0",
      "o52\no0\nv0\nn1",
      "o5\nn2\nv0",
      "o50\no16\nv0",
      "o35\no20\no22\nv1\nv0\no34\no21\no23\nv0\nv1\no30\nv0\nv1\nv0\no44\nv1",
      "o35\no28\nv0\nv1\nv0\no35\no29\nv1\nv0\no35\no24\nv0\nv1\nn1\no41\nv0\nn2"};
  for (const int code : {0, 1, 2, 3, 5, 48})
    expressions.push_back('o' + std::to_string(code) + "\nv0\nv1");
  for (const int code : {15, 16, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 49, 50, 51, 53})
    expressions.push_back('o' + std::to_string(code) + "\no2\nv0\nv1");
  for (const std::string& expression : expressions) {
    SCOPED_TRACE(expression);
    write("text.nl", direct(expression));
    write_binary_with_asl("text.nl", "binary.nl");
    ASSERT_EQ(io::read_file("binary.nl")[0], 'b');
    for (const char* file : {"text.nl", "binary.nl"}) expect_like_asl(file, {0.3, 0.7}, "text.nl");
  }
}

TEST_F(Ampl, SolvesThePublicFilesAndAgreesWithTheSolverLibrary) {
  if (!test_data()) GTEST_SKIP() << "SLACKNESS_TEST_DATA is not set";
  std::mt19937 random(1);
  int files = 0;
  for (const fs::path& path : fs::directory_iterator(*test_data() / "nl")) {
    if (path.extension() != ".nl") continue;
    ++files;
    ASSERT_EQ(run({"solve", path.c_str(), "--out", "out"}), 0) << path << out_ << errors_;
    const Numbers x = load("out/x").values;
    const io::ampl::ModelFile file = io::ampl::read_model(path);
    const Numbers rows = evaluate_with_asl(path, x).rows;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const io::ampl::Row& row = file.content.structure.rows[i];
      const double residual =
          row.kind == io::ampl::Row::equation
              ? rows[i]
              : std::clamp(rows[i], x[row.other] - file.content.upper[row.other],
                           x[row.other] - file.content.lower[row.other]);
      EXPECT_NEAR(residual, 0, 1e-8) << path;
    }
    const io::ampl::Models models({file});
    Numbers nearby(models.tape()->size);
    models.to_unknowns(x, nearby);
    for (double& value : nearby) value += std::uniform_real_distribution(0.01, 0.1)(random);
    write_binary_with_asl(path, "binary.nl");
    expect_like_asl(path, nearby, path);
    expect_like_asl("binary.nl", nearby, path);
  }
  EXPECT_EQ(files, 22);
}

TEST(AmplBinary, ReadsEverySegmentAsTheTextDoes) {
  const auto read = [](const char* name) {
    return io::ampl::read_model(fs::path(SLACKNESS_FUZZ_SAMPLES) / "nl" / name).content;
  };
  const io::ampl::NlFile text = read("text.nl"), binary = read("binary.nl");
  EXPECT_EQ(binary.structure.rows[1].kind, io::ampl::Row::complementarity);
  EXPECT_TRUE(binary.structure == text.structure);
  EXPECT_EQ(binary.constants, text.constants);
  EXPECT_THAT(binary.upper, ElementsAre(9, HUGE_VAL));
}

TEST_F(Ampl, WritesASolFileWithTheResultCode) {
  write("root.nl", square_root_of("4"));
  ASSERT_EQ(run({"root", "-AMPL"}), 0) << errors_;
  EXPECT_THAT(read_solution_with_asl("root.nl"), Pointwise(DoubleNear(1e-8), Numbers{2, 0}));
  EXPECT_THAT(io::read_file("root.sol"), ::testing::EndsWith("objno 0 0\n"));
  EXPECT_EQ(run({"check", "root.nl", "root.sol"}), 0);
  write("wrong.csv", "2,1");
  EXPECT_EQ(run({"check", "root.nl", "wrong.csv"}), 1);

  write("root.col", "price\nexcess\n");
  setenv("slackness_options", "max_iterations 0 output=no", 1);
  ASSERT_EQ(run({"root.nl", "-AMPL"}), 0) << errors_;
  EXPECT_THAT(io::read_file("root.sol"), ::testing::AllOf(HasSubstr("residual 3 at price"),
                                                          HasSubstr("\n1\n-3\nobjno 0 400\n")));
  ASSERT_EQ(run({"root.nl", "-AMPL", "major_iteration_limit=50", "solver=pathampl"}), 0) << errors_;
  EXPECT_THAT(io::read_file("root.sol"), HasSubstr("objno 0 0\n"));
  unsetenv("slackness_options");
  EXPECT_EQ(run({"root", "-AMPL", "tolernce=1"}), 2);
  EXPECT_THAT(errors_, HasSubstr("no option 'tolernce'"));

  write("never.nl", square_root_of("4", "o16\nv0"));
  ASSERT_EQ(run({"never", "-AMPL"}), 0);
  EXPECT_THAT(io::read_file("never.sol"), HasSubstr("objno 0 200\n"));
  EXPECT_EQ(run({"-v"}), 0);
  EXPECT_THAT(out_, ::testing::MatchesRegex("slackness [0-9.]+\n"));
}

TEST_F(Ampl, FilesThatDifferInConstantsOrStartsMakeOneBatch) {
  write("all/run2.nl", square_root_of("4"));
  write("all/run10.nl", square_root_of("9"));
  write("all/run11.nl", square_root_of("50", "o2\nn2\no2\nv0\nv0"));
  ASSERT_EQ(run({"solve", "all", "--out", "out", "--chunk", "2"}), 0) << errors_;
  EXPECT_THAT(load("out/x").values, Pointwise(DoubleNear(1e-8), Numbers{2, 0, 3, 0, 5, 0}));
  ASSERT_EQ(run({"solve", "all/run10.nl", "all/run2.nl", "--csv", "-"}), 0) << errors_;
  EXPECT_THAT(out_, HasSubstr("\n1,\"all/run2.nl\",solved,"));

  write("two.nl", direct("o2\no1\nv0\nn2\no2\no1\nv0\nn5\no1\nv0\nn8"));
  write("starts.csv", "2.1,0\n7.9,0\n");
  ASSERT_EQ(run({"solve", "two.nl", "--starts", "starts.csv", "--out", "out"}), 0) << errors_;
  EXPECT_THAT(load("out/x").values, Pointwise(DoubleNear(1e-8), Numbers{2, 2, 8, 2}));
  expect_refusal({"solve", "two.nl", "all/run2.nl"},
                 "run2.nl: its variables, or their order, are not those of two.nl");
}

TEST_F(Ampl, AnEquationMustHoldWithinItsVariablesBounds) {
  write("inside.nl", direct("o1\nv0\nv1", "2 0"));
  ASSERT_EQ(run({"solve", "inside.nl", "--out", "out"}), 0) << errors_;
  EXPECT_THAT(load("out/x").values, Pointwise(DoubleNear(1e-8), Numbers{2, 2}));
  write("outside.nl", direct("o1\nv0\nv1", "2 3"));
  ASSERT_EQ(run({"solve", "outside.nl", "--out", "out"}), 1) << errors_;
  EXPECT_EQ(load("out/x").values[1], 3);
}

TEST_F(Ampl, RefusalsGiveTheReason) {
  write("bad.col", "price\nstock\n");
  const auto refuse = [&](const std::string& text, const char* cause) {
    write("bad.nl", text);
    expect_refusal({"solve", "bad.nl"}, cause);
  };
  const std::string good = direct("v0");
  refuse(replaced(good, "4 2\n", "2 2\n"), "bad.nl: the model is not a square MCP");
  refuse(replaced(good, "4 2\n", "3\n"), "1 variables and 0 equations, among them variable stock");
  refuse(replaced(good, "4 2\n", "5 3 1\n"), "variable price complements both C0 and C1");
  refuse(good + "O0 0\nv0\n", "has an objective");
  refuse(replaced(good, "0 0 0 0 0\n", "0 1 0 0 0\n"), "integer variables");
  refuse(direct("o13\nv0"), "line 12: the operator o13 (floor) is not supported");
  refuse(direct("v2"), "line 12: expected a variable (0 to 1)");
  refuse(good.substr(0, good.find("J1")), "ends before all that its header promises");
  refuse(replaced(good, "2 2 0 0 1", "16000 16000 0 0 1"), "promises more than the file holds");
}

TEST_F(Ampl, NoExpressionIsTooDeep) {
  std::string deep;
  for (int level = 0; level < 50000; ++level) deep += "o16\n";
  write("deep.nl", direct(deep + "o1\no2\nv0\nv0\nn4"));
  ASSERT_EQ(run({"solve", "deep.nl", "--out", "out"}), 0) << errors_;
  EXPECT_THAT(load("out/x").values, Pointwise(DoubleNear(1e-8), Numbers{2, 2}));
}

TEST_F(Ampl, NamesStayTextInThePageAndTheTable) {
  write("<b>.nl", square_root_of("4"));
  write("<b>.col", "<script>x\n=cmd()\n");
  ASSERT_EQ(
      run({"solve", "<b>.nl", "--max-iterations", "0", "--report", "r.html", "--csv", "r.csv"}), 1);
  const std::string page = io::read_file("r.html");
  EXPECT_THAT(page, ::testing::AllOf(HasSubstr("&#60;script&#62;x"), HasSubstr("iteration_limit"),
                                     HasSubstr("1e0 to 1e1")));
  EXPECT_THAT(page, ::testing::Not(::testing::ContainsRegex("<script|<b>")));
  EXPECT_THAT(io::read_file("r.csv"), HasSubstr(",\"'=cmd()\"\n"));
}

}  // namespace
}  // namespace slackness::testing
