#include "slackness/model.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

#include "host/api/arithmetic.hpp"

namespace slackness {

namespace {

void check_size(int size, int largest) {
  if (size < 1 || size > largest)
    throw std::invalid_argument("this kind of model has 1 to " + std::to_string(largest) +
                                " unknowns, not " + std::to_string(size));
}

}  // namespace

template <class Real>
std::shared_ptr<const detail::SparseMatrix<Real>> detail::make_sparse(
    int size, std::span<const int> row_starts, std::span<const int> columns,
    std::span<const Real> values) {
  check_size(size, kMaxSparseSize);
  const auto n = static_cast<std::size_t>(size);
  if (columns.size() != values.size())
    throw std::invalid_argument("the sparse matrix has " + std::to_string(columns.size()) +
                                " columns for " + std::to_string(values.size()) + " values");
  if (row_starts.size() != n + 1 || row_starts.front() != 0 ||
      !std::ranges::is_sorted(row_starts) ||
      static_cast<std::size_t>(row_starts.back()) != values.size())
    throw std::invalid_argument("row_starts must have " + std::to_string(n + 1) +
                                " entries that rise from 0 to " + std::to_string(values.size()));
  auto matrix = std::make_shared<SparseMatrix<Real>>();
  std::vector<Real> row(n);
  std::vector<int> used;
  for (std::size_t i = 0, k = 0; i < n; ++i) {
    // The diagonal is always stored, so the vendor's routines never meet an empty matrix.
    used.assign(1, static_cast<int>(i));
    for (; k < static_cast<std::size_t>(row_starts[i + 1]); ++k) {
      if (columns[k] < 0 || columns[k] >= size)
        throw std::invalid_argument(
            "row " + std::to_string(i) + " of the sparse matrix has column " +
            std::to_string(columns[k]) + ", outside 0 to " + std::to_string(n - 1));
      row[static_cast<std::size_t>(columns[k])] += values[k];
      used.push_back(columns[k]);
    }
    std::ranges::sort(used);
    used.erase(std::unique(used.begin(), used.end()), used.end());
    for (const int j : used) {
      const Real value = std::exchange(row[static_cast<std::size_t>(j)], 0);
      if (value == 0 && j != static_cast<int>(i)) continue;
      matrix->columns.push_back(j);
      matrix->values.push_back(value);
    }
    matrix->row_starts.push_back(static_cast<int>(matrix->values.size()));
  }
  return matrix;
}

template <class Real>
const std::vector<Real>& detail::SparseMatrix<Real>::dense() const {
  if (size() > kMaxDenseSize)
    throw std::invalid_argument("this needs a dense matrix, so at most " +
                                std::to_string(kMaxDenseSize) + " unknowns");
  std::call_once(once_, [&] {
    const auto n = static_cast<std::size_t>(size());
    dense_.resize(n * n);
    for (std::size_t i = 0, k = 0; i < n; ++i)
      for (; k < static_cast<std::size_t>(row_starts[i + 1]); ++k)
        dense_[i * n + static_cast<std::size_t>(columns[k])] = values[k];
  });
  return dense_;
}

template <class Real>
Model<Real>::Model(detail::ModelData<Real> data) : data_(std::move(data)) {
  host::require_nan_and_infinity();
  constexpr int kMaxParameters = 1 << 26;
  check_size(data_.size, data_.is_sparse()  ? kMaxSparseSize
                         : data_.is_dense() ? kMaxDenseSize
                                            : kMaxSize);
  if (data_.contacts < 0 || data_.contacts > data_.size / 3)
    throw std::invalid_argument("a contact has 3 unknowns, so a model of size " +
                                std::to_string(data_.size) + " has 0 to " +
                                std::to_string(data_.size / 3) + " contacts, not " +
                                std::to_string(data_.contacts));
  if (data_.dofs < 0 || data_.dofs > kMaxDofs)
    throw std::invalid_argument("a model has 0 to " + std::to_string(kMaxDofs) +
                                " degrees of freedom, not " + std::to_string(data_.dofs));
  if (data_.law > FrictionLaw::box) throw std::invalid_argument("this friction law is unknown");
  if (data_.parameter_count < 0 || data_.parameter_count > kMaxParameters)
    throw std::invalid_argument("a model has 0 to " + std::to_string(kMaxParameters) +
                                " parameters, not " + std::to_string(data_.parameter_count));
}

template std::shared_ptr<const detail::SparseMatrix<double>> detail::make_sparse(
    int, std::span<const int>, std::span<const int>, std::span<const double>);
template std::shared_ptr<const detail::SparseMatrix<float>> detail::make_sparse(
    int, std::span<const int>, std::span<const int>, std::span<const float>);
template class detail::SparseMatrix<double>;
template class detail::SparseMatrix<float>;
template class Model<double>;
template class Model<float>;

}  // namespace slackness
