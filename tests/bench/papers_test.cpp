// Every row of bench/papers/expected.csv.
#include <gmock/gmock.h>

#include "bench/papers/tables.hpp"
#include "tests/support/solving.hpp"

namespace slackness::papers {
namespace {

using ::testing::AllOf;
using ::testing::Ge;
using ::testing::Le;

auto within_factor(double factor, double of) { return AllOf(Ge(of / factor), Le(of * factor)); }

// One random instance stands behind each of these rows, and we run 20.
void check_luo_tseng(const Row& row, const Run& run) {
  if (row.reference.starts_with("fails")) {
    EXPECT_LE(run.share_solved(), row.parameter("angle") ? 0.2 : 0);
    return;
  }
  EXPECT_GE(run.share_solved(), 0.65);
  EXPECT_THAT(run.measure("iterations"), within_factor(5.5, std::stod(row.reference)));
}

// How far a count may be from the reference's, which ran other random instances. Newton's methods
// and pivoting hardly notice the instance, while first-order methods feel its condition number.
double spread_of(const Row& row) {
  // The counts on nash depend on what F is at a negative x, which the longer steps of table 4
  // reach.
  if (row.problem.starts_with("nash")) return row.table == "4" ? 7.5 : 1.35;
  if (row.method == "2" || row.method == "newton") return row.quantity == "mean_pivots" ? 1.5 : 1.3;
  if (row.method == "1a") return std::stod(row.parameter("rho").value()) <= 0.5 ? 1.3 : 2;
  if (row.method == "POLY-MSOR") return row.problem == "random_psd5" ? 2.5 : 1.6;
  if (row.method.ends_with("SOR")) return row.problem.starts_with("random_psd") ? 1.6 : 1.1;
  return row.method == "GN-modified" ? 1.4 : 1.1;
}

// Random instances and chaotic runs.
void check_qualitative(const Row& row, const Run& run) {
  if (row.problem == "luo_tseng") return check_luo_tseng(row, run);
  if (row.reference.empty() || row.reference == "cycles" || row.reference.starts_with("fails")) {
    EXPECT_EQ(run.share_solved(), 0);
    return;
  }
  const double ours = run.measure(row.quantity);
  const double reference = std::stod(row.reference);
  if (row.quantity == "merit" || row.quantity == "gap") {
    EXPECT_LE(ours, row.quantity == "gap" ? 1e-3 : 1e-6);
  } else if (row.quantity.starts_with("residual")) {
    EXPECT_NEAR(ours, reference, 0.01 * reference + 1e-12);
  } else if (row.quantity == "percent_solved") {
    const double spread = row.method == "GN-modified" ? 20 : 10;
    EXPECT_NEAR(ours, reference, reference == 0 || row.method == "LEMKE" ? 0 : spread);
  } else if (row.method == "2-gauss-seidel" && row.parameter("rho") == "0.2") {
    // At the edge of Gauss-Seidel's reach, the instance decides, and size counts against it. It
    // reaches all five of our smallest, and two of the reference's.
    EXPECT_EQ(ours, row.problem == "random_quartic30" ? 5 : reference);
  } else if (row.quantity == "solved") {
    EXPECT_EQ(ours, reference);
  } else {
    EXPECT_THAT(ours, within_factor(spread_of(row), reference));
  }
}

class Paper : public ::testing::TestWithParam<std::pair<const char*, int>> {};

TEST_P(Paper, MatchesEveryRow) {
  int count = 0;
  std::string before;
  std::optional<papers::Run> run;
  for (const Row& row : read_rows(SLACKNESS_EXPECTED_CSV)) {
    if (row.paper != GetParam().first) continue;
    SCOPED_TRACE(row.method + ", " + row.problem + ", " + row.start + ", " + row.parameters + ", " +
                 row.quantity);
    if (row.run() != std::exchange(before, row.run())) run.emplace(row);
    if (const std::optional<bool> match = matches(row, *run))
      EXPECT_TRUE(*match) << run->text(row.quantity) << " against " << row.reference;
    else
      check_qualitative(row, *run);
    ++count;
  }
  EXPECT_EQ(count, GetParam().second);
}

INSTANTIATE_TEST_SUITE_P(, Paper,
                         ::testing::Values(std::pair{"qi-zhang", 21}, std::pair{"ma-nie-liang", 27},
                                           std::pair{"chen-gao-pan", 261},
                                           std::pair{"subramanian", 97},
                                           std::pair{"taji-fukushima-ibaraki", 301}),
                         [](const auto& paper) {
                           const std::string name = paper.param.first;
                           return name.substr(0, name.find('-'));
                         });

double measure(const std::string& table, const std::string& method, const std::string& problem,
               const std::string& parameters, const std::string& quantity) {
  for (const Row& row : read_rows(SLACKNESS_EXPECTED_CSV))
    if (row.table == table && row.method == method && row.problem == problem &&
        row.parameters.starts_with(parameters))
      return Run(row).measure(quantity);
  return NAN;
}

TEST(Papers, RankTheMethodsAsPrinted) {
  for (const char* problem : {"random_quartic30", "random_quartic50", "random_quartic90"}) {
    const double searched = measure("3", "2", problem, "rho=1.0", "mean_iterations");
    EXPECT_LE(searched, 8);
    EXPECT_LT(searched, measure("2", "newton", problem, "rho=1.0", "mean_iterations"));
  }
  const auto steps = [](const char* method) {
    return measure("3.4", method, "random_psd15", "", "mean_iterations");
  };
  EXPECT_LT(steps("MSOR"), steps("CSOR"));
  EXPECT_LT(steps("POLY-MSOR"), steps("MSOR"));
  EXPECT_LT(10 * steps("GN-modified"), steps("POLY-MSOR"));
  EXPECT_LT(steps("LEMKE"), steps("GN-modified"));
}

TEST(Papers, ARowThatIsOffByOneFails) {
  Row row{"subramanian", "", "LEMKE", "kostreva", "all 0", "", "pivots", "", "4", "exact"};
  const papers::Run run(row);
  EXPECT_EQ(matches(row, run), true);
  row.reference = "5";
  for (const char* tolerance : {"exact", "10%", "abs 0.5"}) {
    row.tolerance = tolerance;
    EXPECT_EQ(matches(row, run), false);
  }
}

TEST(Papers, ValuesBesideTheTablesHold) {
  const Row huge_p{"chen-gao-pan", "", "4.1", "josephy", "all 0", "p=1000", "NF", "", "", ""};
  EXPECT_EQ(papers::Run(huge_p).measure("NF"), 56);
  const Row unlimited{"taji-fukushima-ibaraki",  "",           "1b", "taji10", "all 0",
                      "delta=1000;max_step=inf", "iterations", "",   "",       ""};
  EXPECT_EQ(papers::Run(unlimited).measure("iterations"), 239);
  EXPECT_EQ(papers::Run(unlimited).measure("f_evaluations"), 1923);
}

}  // namespace
}  // namespace slackness::papers
