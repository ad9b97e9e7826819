#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

#include "host/cpu/sparse/analysis.hpp"
#include "slackness/detail/dependence.hpp"

namespace slackness::detail {
namespace {

void add_rows(const Dependence::Graph& graph, std::span<const Dependence> f, Pattern& pattern) {
  std::vector<std::size_t> seen_by(graph.size(), f.size());
  std::vector<int> waiting;
  for (std::size_t i = 0; i < f.size(); ++i) {
    if (f[i].graph != nullptr) waiting.push_back(f[i].node);
    while (!waiting.empty()) {
      const auto node = static_cast<std::size_t>(waiting.back());
      waiting.pop_back();
      if (std::exchange(seen_by[node], i) == i) continue;
      if (node < f.size())
        pattern.columns.push_back(static_cast<int>(node));
      else
        waiting.insert(waiting.end(), graph[node].begin(), graph[node].end());
    }
    if (pattern.columns.size() > host::kMostFill)
      throw std::invalid_argument("the Jacobian has more than " + std::to_string(host::kMostFill) +
                                  " entries, which is the limit");
    std::sort(pattern.columns.begin() + pattern.row_starts.back(), pattern.columns.end());
    pattern.row_starts.push_back(static_cast<int>(pattern.columns.size()));
  }
}

}  // namespace

// Each column takes the first colour that none of its rows has yet.
ColouredPattern::ColouredPattern(const Dependence::Graph& graph, std::span<const Dependence> f)
    : colours(f.size()) {
  add_rows(graph, f, *this);
  std::vector<std::vector<std::size_t>> rows_of(f.size());
  for (std::size_t i = 0; i < f.size(); ++i)
    for (const int j : host::row_of(*this, static_cast<int>(i)))
      rows_of[static_cast<std::size_t>(j)].push_back(i);
  std::vector<std::vector<std::size_t>> colours_in(f.size());
  std::vector<std::size_t> barred_for(f.size(), f.size());
  for (std::size_t j = 0; j < f.size(); ++j) {
    for (const std::size_t i : rows_of[j])
      for (const std::size_t colour : colours_in[i]) barred_for[colour] = j;
    std::size_t colour = 0;
    while (barred_for[colour] == j) ++colour;
    for (const std::size_t i : rows_of[j]) colours_in[i].push_back(colour);
    colours[j] = static_cast<int>(colour);
    colour_count = std::max(colour_count, colours[j] + 1);
  }
}

}  // namespace slackness::detail
