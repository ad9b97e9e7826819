#include "tools/cli/report.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <iomanip>
#include <sstream>

#include "tools/cli/results.hpp"

namespace slackness::tools {
namespace {

constexpr const char* kHead = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --bar: #3b7dc4; --bad: #d4552d; --line: #8884; }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; margin-bottom: .2rem; }
h2 { font-size: 1.1rem; margin: 1.8rem 0 .4rem; }
p { margin: .2rem 0; overflow-wrap: anywhere; }
section { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .6rem; text-align: left; border-bottom: 1px solid var(--line); }
.number { text-align: right; white-space: nowrap; }
.bad { color: var(--bad); }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(19rem, 1fr)); gap: 0 2.5rem; }
.pair td { border: 0; padding: .1rem .6rem; }
.bar { width: 60%; }
.bar div { height: .9rem; min-width: 2px; background: var(--bar); }
.bar .bad { background: var(--bad); }
</style>
)";

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char letter : io::printable(text)) {
    if (std::string_view("&<>\"'").find(letter) == std::string_view::npos)
      safe += letter;
    else
      safe += "&#" + std::to_string(letter) + ';';
  }
  return safe;
}

struct Bar {
  std::string label;
  std::size_t count = 0;
  bool bad = false;
};

// A bar for each decade, with the far ones gathered at either end.
std::vector<Bar> residual_bars(const BatchSummary& summary, double tolerance) {
  constexpr int kLowest = -18;
  constexpr int kHighest = 3;
  const auto power = [](int decade) { return "1e" + std::to_string(decade); };
  std::map<int, std::size_t> counts;
  for (const auto& [decade, count] : summary.residual_decades)
    counts[std::abs(decade) == BatchSummary::kInfinite ? decade
                                                       : std::clamp(decade, kLowest, kHighest)] +=
        count;
  const auto first = counts.upper_bound(BatchSummary::kZero);
  const auto end = counts.lower_bound(BatchSummary::kInfinite);
  if (first != end)
    for (int decade = first->first, last = std::prev(end)->first; decade < last; ++decade)
      counts.try_emplace(decade);
  std::vector<Bar> bars;
  for (const auto& [decade, count] : counts) {
    std::string label = power(decade) + " to " + power(decade + 1);
    if (decade <= kLowest)
      label = decade == BatchSummary::kZero ? "0" : "below " + power(decade + 1);
    if (decade >= kHighest)
      label = decade == BatchSummary::kInfinite ? "not finite" : power(decade) + " or more";
    bars.push_back(
        {label, count, std::pow(10.0, decade) >= tolerance && decade != BatchSummary::kZero});
  }
  return bars;
}

// A bar for each small count, and then one for each doubling.
std::vector<Bar> iteration_bars(const BatchSummary& summary) {
  constexpr int kSingle = 16;
  std::vector<Bar> bars;
  if (summary.iterations.empty()) return bars;
  int low = summary.iterations.begin()->first;
  if (low > kSingle) low = static_cast<int>(std::bit_floor(static_cast<unsigned>(low)));
  while (low <= summary.iterations.rbegin()->first) {
    const int end = low < kSingle ? low + 1 : 2 * low;
    Bar& bar = bars.emplace_back(
        Bar{std::to_string(low) + (low < kSingle ? "" : " to " + std::to_string(end - 1))});
    for (auto entry = summary.iterations.lower_bound(low);
         entry != summary.iterations.lower_bound(end); ++entry)
      bar.count += entry->second;
    low = end;
  }
  return bars;
}

void write_histogram(std::ostream& page, const char* title, const std::vector<Bar>& bars) {
  page << "<section><h2>" << title << "</h2><table>\n";
  for (const Bar& bar : bars) {
    const auto most = static_cast<double>(std::ranges::max(bars, {}, &Bar::count).count);
    page << "<tr><td class=number>" << bar.label << "<td class=bar>";
    if (bar.count > 0)
      page << "<div" << (bar.bad ? " class=bad" : "")
           << " style=\"width:" << std::lround(100 * static_cast<double>(bar.count) / most)
           << "%\"></div>";
    page << "<td class=number>" << bar.count << '\n';
  }
  page << "</table></section>\n";
}

void write_status(std::ostream& page, Status status) {
  page << (status == Status::solved ? "<td>" : "<td class=bad>") << to_string(status);
}

void write_statuses(std::ostream& page, const Request& request, const Source& source,
                    const BatchSummary& summary) {
  page << "<section><h2>Statuses</h2><table>\n<tr><th>Status<th class=number>Problems<th "
          "class=number>First<th>What to try\n";
  for (const Status status : summary.statuses()) {
    write_status(page << "<tr>", status);
    page << "<td class=number>" << summary.report.count(status) << "<td class=number>"
         << summary.first_with[static_cast<std::size_t>(status)] << "<td>"
         << escaped(advice_on(status, source, request.settings)) << '\n';
  }
  page << "</table></section>\n";
}

void write_worst(std::ostream& page, const Source& source, const BatchSummary& summary) {
  page << "<section><h2>The worst problems</h2><table>\n<tr><th>Problem<th>Status<th "
          "class=number>Residual<th>Largest at<th class=number>Iterations<th "
          "class=number>Evaluations\n";
  for (const BatchSummary::Problem& problem : summary.worst) {
    page << "<tr><td>" << problem.index << ' ' << escaped(source.problem_name(problem.index));
    write_status(page, problem.outcome.status);
    page << "<td class=number>" << problem.outcome.residual << "<td>"
         << escaped(worst_variable(source, problem)) << "<td class=number>"
         << problem.outcome.iterations << "<td class=number>" << problem.outcome.evaluations
         << '\n';
  }
  page << "</table></section>\n";
}

}  // namespace

std::string html_report(const Request& request, const Source& source, const BatchSummary& summary) {
  const RunSettings& settings = request.settings;
  const double tolerance = settings.options.tolerance.value_or(
      settings.use_float ? kDefaultTolerance<float> : kDefaultTolerance<double>);
  std::string subject =
      request.inputs.empty()
          ? ""
          : request.inputs.front() + (request.inputs.size() > 1 ? " and others" : "");
  if (request.model) subject += (subject.empty() ? "model " : ", model ") + *request.model;

  std::ostringstream page;
  page << std::setprecision(3) << kHead << "<title>Slackness: " << escaped(subject)
       << "</title>\n<h1>" << escaped(subject) << "</h1>\n<p>" << escaped(headline(source, summary))
       << "\n<p>" << escaped(describe_run(settings, summary)) << ", tolerance " << tolerance;
  if (settings.options.relative_tolerance > 0)
    page << " or " << settings.options.relative_tolerance << " of F's terms";
  write_statuses(page << '\n', request, source, summary);
  page << "<div class=pair>\n";
  write_histogram(page, "Residuals", residual_bars(summary, tolerance));
  write_histogram(page, "Iterations", iteration_bars(summary));
  page << "</div>\n";
  write_worst(page, source, summary);
  page << "</html>\n";
  return page.str();
}

}  // namespace slackness::tools
