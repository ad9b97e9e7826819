#include "host/cpu/sparse/analysis.hpp"

#include <Eigen/SparseCore>
// After the above, which it needs.
#include <Eigen/OrderingMethods>
#include <algorithm>
#include <numeric>

namespace slackness::host {
namespace {

using Update = kernels::SparseSchedule::Update;

template <class Values>
decltype(auto) at(Values& values, int index) {
  return values[static_cast<std::size_t>(index)];
}

template <class Visit>
void for_each_newton_entry(const detail::Pattern& jacobian, const Visit& visit) {
  for (int i = 0; i < jacobian.size(); ++i) {
    visit(i, i);
    for (const int j : row_of(jacobian, i)) visit(i, j);
  }
}

// From counts in places 1 and up.
void add_up(std::vector<int>& starts) {
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
}

}  // namespace

Analysis Analysis::of_newton_system(const detail::Pattern& jacobian) {
  std::vector<int> rows, columns;
  for_each_newton_entry(jacobian, [&](int i, int j) {
    rows.push_back(i);
    columns.push_back(j);
  });
  return {jacobian.size(), std::move(rows), std::move(columns)};
}

Analysis Analysis::of_augmented_system(const detail::Pattern& jacobian) {
  const int n = jacobian.size();
  std::vector<int> rows, columns;
  for_each_newton_entry(jacobian, [&](int i, int j) {
    rows.insert(rows.end(), {i, n + j});
    columns.insert(columns.end(), {n + j, i});
  });
  for (int i = 0; i < 2 * n; ++i) {
    rows.push_back(i);
    columns.push_back(i);
  }
  return {2 * n, std::move(rows), std::move(columns)};
}

// Ordering a huge graph that fills takes minutes. Merging connected unknowns cannot widen its
// separators, so a coarse graph that fills too much tells the same in seconds.
bool Analysis::coarse_graph_fits() const {
  constexpr int kCoarseSize = 50000;  // a dense matrix of this size is well past the limit
  const int most = n_ / kCoarseSize;
  if (most < 3) return true;
  std::vector<int> root(static_cast<std::size_t>(n_)), size(root.size(), 1), number(root.size());
  std::iota(root.begin(), root.end(), 0);
  const auto root_of = [&](int i) {
    while (at(root, i) != i) i = at(root, i);
    return i;
  };
  for (std::size_t k = 0; k < entry_rows_.size(); ++k) {
    const int a = root_of(entry_rows_[k]), b = root_of(entry_columns_[k]);
    if (a == b || at(size, a) + at(size, b) > 2 * most) continue;
    at(root, b) = a;
    at(size, a) += at(size, b);
  }
  int count = 0;
  for (int i = 0; i < n_; ++i)
    if (at(root, i) == i) at(number, i) = count++;
  std::vector<int> rows = entry_rows_, columns = entry_columns_;
  for (std::vector<int>* const indices : {&rows, &columns})
    for (int& i : *indices) i = at(number, root_of(i));
  return Analysis(count, std::move(rows), std::move(columns), true).fits();
}

void Analysis::choose_order() {
  std::vector<Eigen::Triplet<float>> entries;
  entries.reserve(entry_rows_.size());
  for (std::size_t k = 0; k < entry_rows_.size(); ++k)
    entries.emplace_back(entry_rows_[k], entry_columns_[k], 1.0F);
  Eigen::SparseMatrix<float> matrix(n_, n_);
  matrix.setFromTriplets(entries.begin(), entries.end());
  Eigen::AMDOrdering<int>::PermutationType permutation;
  Eigen::AMDOrdering<int>()(matrix, permutation);
  order_.assign(permutation.indices().data(), permutation.indices().data() + n_);
}

// Row i of L is what the elimination tree passes on the way to i from that row's entries (Liu).
// Calls visit(i, k) by rising i, and returns false as soon as there are too many.
template <class Visit>
bool Analysis::for_each_fill(const Lists& earlier, const Visit& visit) const {
  std::vector<int> parent(earlier.size(), -1), seen_by(earlier.size(), -1);
  std::size_t count = earlier.size();
  for (int i = 0; i < n_ && count <= kMostFill; ++i) {
    at(seen_by, i) = i;
    for (int k : at(earlier, i))
      for (; at(seen_by, k) != i; k = at(parent, k), count += 2) {
        at(seen_by, k) = i;
        if (at(parent, k) < 0) at(parent, k) = i;
        visit(i, k);
      }
  }
  return count <= kMostFill;
}

// Calls visit(j, update). A column joins the one before if it has all that one's other rows.
template <class Visit>
void Analysis::for_each_update(const Visit& visit) const {
  const auto start = [&](int k) { return at(column_starts_, k); };
  const auto length = [&](int k) { return start(k + 1) - start(k); };
  for (int first = 0, last = 0; first < n_; first = ++last) {
    while (last + 1 - first < kernels::SparseSchedule::kWidestUpdate && length(last) > 0 &&
           at(rows_, start(last)) == last + 1 && length(last) == length(last + 1) + 1) {
      ++last;
      visit(last, Update{first, last - first, length(last)});
    }
    for (int p = start(last); p < start(last + 1); ++p)
      visit(at(rows_, p), Update{first, last + 1 - first, start(last + 1) - p - 1});
  }
}

void Analysis::find_places(const std::vector<int>& position) {
  for (std::size_t k = 0; k < entry_rows_.size(); ++k) {
    const int i = at(position, entry_rows_[k]), j = at(position, entry_columns_[k]);
    const int column = std::min(i, j);
    const auto row =
        std::lower_bound(rows_.begin() + at(column_starts_, column),
                         rows_.begin() + at(column_starts_, column + 1), i + j - column);
    places_.push_back(i == j ? 2 * column_starts_.back() + i
                             : 2 * static_cast<int>(row - rows_.begin()) + (i < j ? 1 : 0));
  }
}

Analysis::Analysis(int n, std::vector<int> rows, std::vector<int> columns, bool is_coarse)
    : n_(n), entry_rows_(std::move(rows)), entry_columns_(std::move(columns)) {
  if (!is_coarse && !coarse_graph_fits()) return;
  choose_order();
  std::vector<int> position(order_.size());
  for (int k = 0; k < n; ++k) at(position, at(order_, k)) = k;
  Lists earlier(order_.size());
  for (std::size_t k = 0; k < entry_rows_.size(); ++k) {
    const int i = at(position, entry_rows_[k]), j = at(position, entry_columns_[k]);
    at(earlier, std::max(i, j)).push_back(std::min(i, j));
  }

  column_starts_ = update_starts_ = std::vector<int>(order_.size() + 1);
  if (!for_each_fill(earlier, [&](int, int k) { ++at(column_starts_, k + 1); })) return;
  for (const double length : column_starts_) products_ += length * length;
  add_up(column_starts_);
  rows_.resize(static_cast<std::size_t>(column_starts_.back()));
  fill_ = 2 * rows_.size() + order_.size();
  std::vector<int> next = column_starts_;
  for_each_fill(earlier, [&](int i, int k) { at(rows_, at(next, k)++) = i; });

  for_each_update([&](int j, const Update&) { ++at(update_starts_, j + 1); });
  add_up(update_starts_);
  updates_.resize(static_cast<std::size_t>(update_starts_.back()));
  next = update_starts_;
  for_each_update([&](int j, const Update& update) { at(updates_, at(next, j)++) = update; });
  find_places(position);
}

kernels::SparseSchedule Analysis::schedule() const {
  return {n_,
          order_.data(),
          column_starts_.data(),
          rows_.data(),
          update_starts_.data(),
          updates_.data(),
          static_cast<int>(places_.size()),
          entry_rows_.data(),
          entry_columns_.data(),
          places_.data()};
}

}  // namespace slackness::host
