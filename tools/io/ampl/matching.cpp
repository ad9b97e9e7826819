#include "tools/io/ampl/matching.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

namespace slackness::io::ampl {
namespace {

constexpr int kClosed = -2;  // in the place of a row, for a variable that is not open

class Matching {
 public:
  Matching(const std::vector<std::vector<Link>>& rows, std::span<const int> open,
           std::size_t variables)
      : rows_(rows),
        row_of_(variables, kClosed),
        negated_(variables),
        reached_from_(variables),
        seen_by_(variables, -1),
        variable_of_(rows.size(), -1) {
    for (const int j : open) at(row_of_, j) = Pair::kNoRow;
  }

  // Takes the open variable with the largest coefficient, or else searches breadth first for a
  // chain of exchanges. What a failed search has seen cannot help a later one.
  void augment(int equation) {
    std::vector<int> queue{equation};
    for (std::size_t k = 0; k < queue.size(); ++k) {
      const Link* best = nullptr;
      for (const Link& link : at(rows_, queue[k])) {
        const int row = at(row_of_, link.variable);
        if (row == kClosed || std::exchange(at(seen_by_, link.variable), search_) == search_)
          continue;
        at(reached_from_, link.variable) = queue[k];
        if (row != Pair::kNoRow)
          queue.push_back(row);
        else if (best == nullptr || std::abs(link.coefficient) > std::abs(best->coefficient))
          best = &link;
      }
      if (best == nullptr) continue;
      for (int j = best->variable; j >= 0;) {
        at(row_of_, j) = at(reached_from_, j);
        j = std::exchange(at(variable_of_, at(row_of_, j)), j);
      }
      ++search_;
      return;
    }
  }

  // A multiplier is in no equation. It takes the one whose coefficients are most nearly its own in
  // the conditions, with the opposite sign.
  void pair_multipliers(std::span<const Pair> stated, std::span<const int> equations) {
    std::vector<std::vector<Link>> in_equations(row_of_.size());  // these links name rows
    std::vector<double> norms(rows_.size());
    for (const int i : equations)
      for (const Link& link : at(rows_, i)) {
        if (at(variable_of_, i) < 0)
          at(in_equations, link.variable).push_back({i, link.coefficient});
        at(norms, i) = std::hypot(at(norms, i), link.coefficient);
      }
    std::map<int, std::vector<Link>> columns;
    for (const Pair& pair : stated)
      for (const Link& link : at(rows_, pair.row))
        if (at(row_of_, link.variable) == Pair::kNoRow)
          columns[link.variable].push_back(
              {pair.variable, pair.negated ? -link.coefficient : link.coefficient});
    for (const auto& [j, column] : columns) {
      std::map<int, double> products;
      for (const Link& entry : column)
        for (const auto& [i, coefficient] : at(in_equations, entry.variable))
          if (at(variable_of_, i) < 0 && coefficient != 0)
            products[i] += entry.coefficient * coefficient / at(norms, i);
      const auto best = std::ranges::max_element(
          products, {}, [](const auto& product) { return std::abs(product.second); });
      if (best == products.end()) continue;
      pair(j, best->first);
      at(negated_, j) = best->second > 0;
    }
  }

  std::vector<Pair> finish(std::span<const int> open, std::span<const int> equations) {
    std::vector<Pair> pairs;
    auto next = equations.begin();
    for (const int j : open) {
      for (; at(row_of_, j) == Pair::kNoRow; ++next)
        if (at(variable_of_, *next) < 0) pair(j, *next);
      pairs.push_back(
          {j, at(row_of_, j), at(negated_, j).value_or(false), at(negated_, j).has_value()});
    }
    return pairs;
  }

 private:
  void pair(int variable, int row) {
    at(row_of_, variable) = row;
    at(variable_of_, row) = variable;
  }

  const std::vector<std::vector<Link>>& rows_;
  std::vector<int> row_of_;
  std::vector<std::optional<bool>> negated_;
  std::vector<int> reached_from_, seen_by_, variable_of_;
  int search_ = 0;
};

}  // namespace

std::vector<Pair> match_equations(const std::vector<std::vector<Link>>& rows,
                                  std::span<const Pair> stated, std::span<const int> open,
                                  std::span<const int> equations, std::size_t variables) {
  Matching matching(rows, open, variables);
  for (const int i : equations) matching.augment(i);
  matching.pair_multipliers(stated, equations);
  return matching.finish(open, equations);
}

}  // namespace slackness::io::ampl
