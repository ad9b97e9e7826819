// Orders a sparse matrix by approximate minimum degree, and plans its factorization.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/linear/sparse_schedule.hpp"
#include "slackness/detail/sparse_function.hpp"

namespace slackness::host {

// Entries of both factors together. With their indices, so many take about a gigabyte.
inline constexpr std::size_t kMostFill = 100000000;

inline std::span<const int> row_of(const detail::Pattern& pattern, int row) {
  const int* const start = pattern.row_starts.data() + row;
  return {pattern.columns.data() + start[0], pattern.columns.data() + start[1]};
}

class Analysis {
 public:
  // Of diag(a) + diag(b) J. Each row lists its a_i, and then its entries of J.
  static Analysis of_newton_system(const detail::Pattern& jacobian);
  // Of (I H; H' -c I), for such an H. Each of H's entries is followed by its mirror image, and the
  // diagonal comes last.
  static Analysis of_augmented_system(const detail::Pattern& jacobian);

  // If not, nothing below may be used.
  bool fits() const { return fill_ <= kMostFill; }
  std::size_t fill() const { return fill_; }
  double products() const { return products_; }  // in one factorization
  kernels::SparseSchedule schedule() const;

 private:
  using Lists = std::vector<std::vector<int>>;

  Analysis(int n, std::vector<int> rows, std::vector<int> columns, bool is_coarse = false);

  bool coarse_graph_fits() const;
  void choose_order();
  template <class Visit>
  bool for_each_fill(const Lists& earlier, const Visit& visit) const;
  template <class Visit>
  void for_each_update(const Visit& visit) const;
  void find_places(const std::vector<int>& position);

  int n_;
  std::vector<int> entry_rows_, entry_columns_, places_;
  std::vector<int> order_, column_starts_, rows_, update_starts_;
  std::vector<kernels::SparseSchedule::Update> updates_;
  std::size_t fill_ = kMostFill + 1;
  double products_ = 0;
};

}  // namespace slackness::host
