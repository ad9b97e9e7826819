// Prints the papers' tables beside our results. An argument picks the papers whose names hold it.
#include <cstdio>
#include <exception>
#include <optional>

#include "bench/papers/tables.hpp"

namespace {

using slackness::papers::Row;

void print_line(const Row& row, const std::string& ours, const char* verdict) {
  std::printf("%-15s %-19s %-13s %-42s %-19s %10s %16s %27s  %s\n", row.method.c_str(),
              row.problem.c_str(), row.start.c_str(), row.parameters.c_str(), row.quantity.c_str(),
              row.printed.c_str(), row.reference.c_str(), ours.c_str(), verdict);
}

int print_tables(const std::string& wanted) {
  int checked = 0;
  int missed = 0;
  Row before;
  std::optional<slackness::papers::Run> run;
  for (const Row& row : slackness::papers::read_rows(SLACKNESS_EXPECTED_CSV)) {
    if (row.paper.find(wanted) == std::string::npos) continue;
    if (row.paper != before.paper || row.table != before.table) {
      std::printf("\n%s, %s\n", row.paper.c_str(),
                  row.table.empty() ? "not in the paper" : ("table " + row.table).c_str());
      print_line({"", "", "method", "problem", "start", "parameters", "quantity", "printed",
                  "reference", ""},
                 "ours", "");
    }
    if (row.run() != before.run()) run.emplace(row);
    const std::optional<bool> match = matches(row, *run);
    std::string ours = run->text(row.quantity);
    if (row.problem == "luo_tseng")
      ours = std::to_string(run->result.report.solved()) + "/20: " + ours;
    print_line(row, ours, !match ? "" : *match ? "ok" : "DIFFERS");
    checked += match ? 1 : 0;
    missed += match == false ? 1 : 0;
    before = row;
  }
  std::printf("\n%d of the %d rows with a numeric tolerance match their reference value.\n",
              checked - missed, checked);
  return missed == 0 ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return print_tables(argc > 1 ? argv[1] : "");
  } catch (const std::exception& error) {
    std::fprintf(stderr, "slackness-papers: %s\n", error.what());
    return 2;
  }
}
