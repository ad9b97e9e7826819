// The caller's arrays for one call: many problems of one model.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <stdexcept>
#include <type_traits>

#include "slackness/contacts.hpp"
#include "slackness/outcome.hpp"

namespace slackness {

// A view of contiguous numbers: a std::span, std::vector, array, Eigen matrix or Eigen map.
// It owns and copies nothing.
template <class Real>
class Array {
 public:
  Array() = default;

  template <class Element>
    requires std::same_as<std::remove_const_t<Element>, Real>
  Array(Element* data, std::size_t size)
      : data_(data), size_(size), given_(true), writable_(!std::is_const_v<Element>) {}

  template <class Source>
    requires(!std::same_as<std::remove_cvref_t<Source>, Array> &&
             requires(Source& source) {
               { std::data(source) } -> std::convertible_to<const Real*>;
               std::size(source);
             })
  Array(Source&& source)  // NOLINT(bugprone-forwarding-reference-overload): constrained above
      : Array(std::data(source), static_cast<std::size_t>(std::size(source))) {
    if constexpr (requires { source.outerStride(); }) {
      const bool two_axes = source.rows() > 1 && source.cols() > 1;
      if ((size_ > 1 && source.innerStride() != 1) ||
          (two_axes && source.outerStride() != source.innerSize()))
        throw std::invalid_argument("an Eigen argument has gaps in memory; pass a contiguous one");
      inner_size_ = two_axes ? static_cast<std::size_t>(source.innerSize()) : 0;
      column_major_ = two_axes && !std::remove_cvref_t<Source>::IsRowMajor;
    }
  }

  const Real* data() const { return data_; }
  std::size_t size() const { return size_; }
  bool given() const { return given_; }
  bool writable() const { return writable_; }
  // For an Eigen matrix, the length of its contiguous rows or columns; 0 for anything flat.
  std::size_t inner_size() const { return inner_size_; }
  bool column_major() const { return column_major_; }

 private:
  const Real* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t inner_size_ = 0;
  bool given_ = false;
  bool writable_ = false;
  bool column_major_ = false;
};

// Each array holds problem after problem, and `x` decides how many there are. An input that holds
// just one problem's values is shared by all. For a GPU engine, each may be in host or device
// memory.
template <class Real = double>
struct Batch {
  Array<Real> M{};       // affine models: n x n, row after row (an Eigen matrix: in its own order)
  Array<Real> q{};       // affine models: n
  Array<Real> mu{};      // friction models: a coefficient per contact
  Array<Real> params{};  // functors and callbacks: parameter_count
  Array<Real> lower{};   // n, and -infinity for none; left out, 0
  Array<Real> upper{};   // n, and +infinity for none; left out, +infinity
  Array<Real> x{};       // n: the start on entry, the solution or best point on return
  std::span<Outcome> outcomes{};  // optional, one per problem

  // For affine and friction models, problems may be smaller than the model, down to 0. These three
  // are optional, and in host memory but for Solver::enqueue.
  //
  // Padded: every array keeps the model's shape. Problem b uses its first sizes[b] rows and
  // columns, and the rest of its x becomes 0.
  std::span<const int> sizes{};
  // Packed: problem b has the rows from offsets[b] up to offsets[b + 1]. The matrices and the
  // coefficients follow each other without gaps too, and nothing is shared.
  std::span<const int> offsets{};
  // How many of each problem's leading triples are contacts; left out, as many as fit.
  std::span<const int> contacts{};

  // Optional, one per problem: where it is not 0, the start is 0 whatever x holds.
  std::span<const std::uint8_t> cold{};

  // The rest is for a contact_model, and in host memory.
  //
  // In the place of M, which is then J H^-1 J'. H is symmetric and positive definite. A problem
  // with fewer degrees of freedom than the model leaves the others 0 in both.
  Array<Real> H{};           // dofs x dofs
  Array<Real> J{};           // n x dofs
  Array<Real> compliance{};  // optional, n: added to the diagonal of M
  // Optional, n: says which rows are contacts, anywhere among the others. `mu` then has n values
  // too, of which those of the friction rows are read.
  std::span<const RowKind> kinds{};
  SparsityPattern M_pattern{}, H_pattern{}, J_pattern{};  // left out, that matrix is dense
};

}  // namespace slackness
