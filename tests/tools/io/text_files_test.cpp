// CSV and Matrix Market files, as the command line meets them.
#include "tests/support/cli.hpp"
#include "tests/support/solving.hpp"
#include "tools/io/cells.hpp"
#include "tools/io/matrix_market.hpp"

namespace slackness::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;

class TextFiles : public Cli {
 protected:
  // With M = I, x is -q.
  void SetUp() override {
    Cli::SetUp();
    save("csv/M", {2, 2}, {1, 0, 0, 1});
    save("csv/lower", {}, {-HUGE_VAL});
  }

  Numbers solution() {
    EXPECT_EQ(run({"solve", "csv", "--out", "out"}), 0) << errors_;
    Numbers x = out_.empty() ? Numbers{} : load("out/x").values;
    for (double& value : x) value = std::round(value * 1e8) / 1e8;
    return x;
  }

  void refuse_q(std::string_view text, const char* cause) {
    write("csv/q.csv", text);
    expect_refusal({"solve", "csv"}, cause);
  }
};

std::string widened(std::string_view text, bool big_endian) {
  std::string wide;
  for (const char letter : text)
    wide += big_endian ? std::string{0, letter} : std::string{letter, 0};
  return wide;
}

TEST_F(TextFiles, EveryDialectGivesTheSameAnswer) {
  const std::string clean = "-1.5,2\n3,-4.25\n5,6\n";
  for (const std::string& text : std::vector<std::string>{
           clean,
           "\xEF\xBB\xBF" + clean,
           "\xFF\xFE" + widened(clean, false),
           "\xFE\xFF" + widened(clean, true),
           widened(clean, false),
           "-1.5,2\r\n\r\n3,-4.25\r\n5,6",
           "-1.5,2\r3,-4.25\r5,6\r",
           "-1,5;2\n3;-4,25\n5;6",
           "-1,5\t2\n3\t-4,25\n5\t6\n",
           "-1,5 2\n3 -4,25\n5 6\n",
           " -1.5   2\n +3 -425D-2\n 5 6",
           "-1.5|2\n3|-4.25\n5|6",
           "\"-1,5\",\"2\"\n3,\"-4,25\"\n5,6\n",
           "sep=;\n-1.5;2\n3;-4.25\n5;6\n;\n;\n",
           "# a, b; c\n-1.5, 2,\n% note\n3, -4.25, # why\n5, 6,\n",
           "Costs for 2024, by firm, net\n\na,b\n" + clean,
           "Preise \374ber 3 Jahre;\n;\na;b\n-1,5;2\n3;-4,25\n5;6",
           ",2020,2021\n0,-1.5,2\n1,3,-4.25\n2,5,6\n",
           ",0.1,0.2\n0,-1.5,2\n1,3,-4.25\n2,5,6\n",
           "scenario,2020,2021\nlow,-1.5,2\nmid,3,-4.25\nhigh,5,6\n",
           ",0,1\n0,-1.5,2\n1,3,-4.25\n2,5,6\n",
           "\"V1\" \"V2\"\n\"1\" -1.5 2\n\"2\" 3 -4.25\n\"3\" 5 6\n",
           "case,a,b\nlow,-1.5,2\nmid,3,-4.25\nhigh,5,6\n",
           "case,a,\"b\nin $\"\n\"base\n\"\"1\"\"\",-1.5,2\nmid,3,-4.25\nhigh,5,6\n",
           "k,a,b\n1,-1.5,2\n2,3,-4.25\n3,5,6\n",
           ",,\n,-1.5,2\n,3,-4.25\n,5,6\n",
           "\u22121.5,\u00A02\n3,-4.25\n5,6\n"}) {
    write("csv/Q.CSV", text);
    EXPECT_THAT(solution(), ElementsAre(1.5, -2, -3, 4.25, -5, -6)) << text;
  }
}

TEST_F(TextFiles, AVectorMayBeARowOrAColumn) {
  write("csv/upper.csv", "Inf\n1\n");
  for (const char* text :
       {"-1.5,-2", "-1.5\n-2\n", "q\n-1.5\n-2", "0\n-1.5\n-2", ",0\n0,-1.5\n1,-2\n", "-1,5\n-2"}) {
    write("csv/q.csv", text);
    EXPECT_THAT(solution(), ElementsAre(1.5, 1)) << text;
  }
}

TEST_F(TextFiles, AColumnInNpyDoesNotTurnCommasIntoDecimals) {
  save("csv/q", {2, 1}, {-4, -2});
  EXPECT_THAT(solution(), ElementsAre(4, 2));
  fs::remove("csv/M.npy");
  write("csv/M.csv", "2,1\n0,1\n");
  EXPECT_THAT(solution(), ElementsAre(1, 2));
}

TEST_F(TextFiles, MatricesAreStackedOrHaveARowEach) {
  fs::remove("csv/M.npy");
  write("csv/q.csv", "-4,-2\n");
  for (const char* text : {"2,1\n0,1\n4,0\n0,2\n", "2,1,0,1\n4,0,0,2\n"}) {
    write("csv/m.csv", text);
    EXPECT_THAT(solution(), Pointwise(DoubleNear(1e-9), Numbers{1, 2, 1, 1})) << text;
  }
}

TEST_F(TextFiles, DoubtIsRefusedUnlessANeighbourSettlesIt) {
  refuse_q("0,1\n-1.0,-2.0\n", "q.csv: line 1 may be a header of column numbers");
  refuse_q("-1,5\n-2,5\n",
           "q.csv: in line 1 and below, a comma may separate two columns or mark decimals");
  refuse_q("1,234\t2\n",
           "line 1: column 1 holds '1,234', where the comma may mark decimals or thousands");
  fs::remove("csv/M.npy");
  write("csv/M.csv", "1;0\n0;1\n");
  write("csv/q.csv", "-1,5\n-2,5\n");
  EXPECT_THAT(solution(), ElementsAre(1.5, 2.5));
  write("csv/M.csv", "1,0\n0,1\n");
  EXPECT_THAT(solution(), ElementsAre(1, -5, 2, -5));
  write("csv/q.csv", "0,1\n2,3\n");
  EXPECT_THAT(solution(), ElementsAre(0, -1, -2, -3));
  write("csv/M.csv", "0,1\n1,0\n0,1\n");
  EXPECT_THAT(solution(), ElementsAre(-2, -3));
}

TEST_F(TextFiles, AHeaderThatCouldBeDataIsNeverTakenInSilence) {
  refuse_q("2020,2021\n-4.0,-2.0\n", "line 1 may be a header");
  fs::remove("csv/M.npy");
  write("csv/M.csv", "1,0\n0,1\n");
  for (const char* text : {"0,1\n-4,-2\n", "2020,2025\n-4,-2\n", "10,20\n-4.5,-2.5\n"}) {
    write("csv/q.csv", text);
    EXPECT_EQ(solution().size(), 4U);
    EXPECT_THAT(errors_, HasSubstr("q.csv: line 1 may be a header")) << text;
  }
  write("csv/M.csv", "2020,2021\n1.0,0.0\n0.0,1.0\n");
  write("csv/q.csv", "-4,-2\n");
  EXPECT_THAT(solution(), ElementsAre(4, 2));
  EXPECT_EQ(errors_, "");
}

TEST_F(TextFiles, RsWriteTableIsRead) {
  write("r/M.txt", "\"V1\" \"V2\" \"V3\"\n\"1\" 1 0 0\n\"2\" 0 1 0\n\"3\" 0 0 1\n");
  write("r/q.txt", "\"x\"\n\"1\" -4\n\"2\" -2\n\"3\" 1\n");
  ASSERT_EQ(run({"solve", "r", "--out", "out"}), 0) << errors_;
  EXPECT_THAT(load("out/x").values, Pointwise(DoubleNear(1e-9), Numbers{4, 2, 0}));
}

TEST_F(TextFiles, NoFaultyLineIsPassedOver) {
  refuse_q("1,2\n3\n5,6", "q.csv: line 2: there are 1 cells, but line 1 has 2");
  refuse_q("1,2\n,4\n", "line 2: ");
  refuse_q("1.O,2\n3,4\n", "line 1: column 1 holds '1.O'");
  refuse_q("abc,2\n3,4\n", "line 1: column 1 holds 'abc'");
  refuse_q("1,2\n#N/A,4\n5,6", "line 2: column 1 holds '#N/A'");
  refuse_q("NA,NA\n3,4\n", "line 1: column 1 holds 'NA'");
  refuse_q("a,1,2\nb,3,4\nTotal,4,6\n", "line 3: 'Total' looks like a summary");
  refuse_q("7,8,9\n", "q.csv: it has 1 rows of 3 values, but with 2 unknowns");
  refuse_q("# nothing\n", "holds no numbers");
  write("csv/upper.csv", "9.5,9.5");
  refuse_q("1,2\n3", "line 2: there are 1 cells");
  save("csv/q", {2}, {1, 1});
  refuse_q("1,2", "another file also holds q");
}

TEST_F(TextFiles, OneOfOurNamesInAnotherFormatIsAnError) {
  for (const char* name : {"in/upper.dat", "in/Lower.xlsx", "in/x0.csv.gz", "in/mu"}) {
    write(name, "0.5 0.5\n");
    expect_refusal({"solve", "in"}, "but its format is not read");
    fs::remove(name);
  }
  write("in/q.xlsx", "");
  EXPECT_EQ(run({"solve", "in"}), 0);
  EXPECT_THAT(errors_, HasSubstr("ignoring in/q.xlsx"));
}

TEST_F(TextFiles, ResultsAsCsvCanBeCheckedAndStartedFrom) {
  ASSERT_EQ(run({"solve", "in", "--csv", "x.csv"}), 0);
  EXPECT_THAT(io::read_file("x.csv"),
              ::testing::StartsWith(
                  "problem,status,residual,iterations,evaluations,\"x[0]\",\"x[1]\"\n0,solved,"));
  EXPECT_EQ(run({"check", "in", "x.csv"}), 0);
  ASSERT_EQ(run({"solve", "in", "--starts", "x.csv", "--out", "out"}), 0);
  EXPECT_THAT(load("out/iterations").values, ElementsAre(0, 0));
  EXPECT_EQ(run({"check", "in", "out"}), 0);

  write("other.txt", "1.0 2\n2 0.001\n");
  EXPECT_EQ(run({"check", "in", "other.txt"}), 1);
  EXPECT_THAT(out_, HasSubstr("Verified 1 of 2\nWorst residual 0.001"));
  EXPECT_EQ(run({"check", "in", "other.txt", "--tolerance", "0.01"}), 0);
  write("other.txt", "1.0 2\n2 -1e-12\n");
  EXPECT_EQ(run({"check", "in", "other.txt", "--json"}), 1);
  EXPECT_THAT(out_, HasSubstr("\"out_of_bounds\":1"));
  save("./three", {3, 2}, Numbers(6));
  EXPECT_EQ(run({"check", "in", "three.npy"}), 2);
  EXPECT_THAT(errors_, HasSubstr("three.npy has 3 problems"));
  expect_refusal({"solve", "in", "--csv", "in/q.npy"}, "is part of the input");
}

TEST(Cells, TextStaysText) {
  EXPECT_EQ(io::text_cell("=1+1"), "\"'=1+1\"");
  EXPECT_EQ(io::text_cell("a\"b,\n"), "\"a\"\"b,?\"");
}

Numbers market_values(const std::string& rest) {
  return io::parse_matrix_market("%%MatrixMarket matrix " + rest).loaded().values;
}

TEST(MatrixMarket, ReadsEveryLayout) {
  EXPECT_THAT(market_values("array real general\n% c\n2 3\n1 2 3 4 5 6"),
              ElementsAre(1, 3, 5, 2, 4, 6));
  EXPECT_THAT(market_values("ARRAY integer Symmetric\r\n2 2\r\n1\r\n2\r\n3"),
              ElementsAre(1, 2, 2, 3));
  EXPECT_THAT(market_values("array real skew-symmetric\n2 2\n7"), ElementsAre(0, -7, 7, 0));
  EXPECT_THAT(market_values("coordinate real general\n2 2 3\n1 2 5\n2 2 1\n1 2 1"),
              ElementsAre(0, 6, 0, 1));
  EXPECT_THAT(market_values("coordinate pattern symmetric\n2 2 2\n2 1\n1 1"),
              ElementsAre(1, 1, 1, 0));
}

TEST(MatrixMarket, RefusalsNameTheLine) {
  const auto refusal = [](const char* rest) { return error_of([&] { market_values(rest); }); };
  EXPECT_THAT(refusal("array complex general\n1 1\n1 0"),
              HasSubstr("line 1: expected real or integer"));
  EXPECT_THAT(refusal("array real general\n4000 4000\n1"), HasSubstr("promises more"));
  EXPECT_THAT(refusal("array real general\n1 1\n1\n2"),
              HasSubstr("line 4: there are more entries"));
  EXPECT_THAT(refusal("coordinate real general\n2 2 1\n0 1 1"),
              HasSubstr("line 3: expected a row (1 to 2)"));
  EXPECT_THAT(refusal("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1"),
              HasSubstr("line 4: a symmetric file"));
}

}  // namespace
}  // namespace slackness::testing
