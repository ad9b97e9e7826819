// One problem with contacts, in the caller's arrays.
#pragma once

#include <cstddef>

#include "kernels/core/inputs.hpp"
#include "slackness/contacts.hpp"

namespace slackness::host {

template <class Real>
struct MatrixView {
  const Real* values = nullptr;
  int width = 0;                        // the columns from here on are padding
  std::ptrdiff_t down = 0, across = 1;  // if it is dense
  const int* row_starts = nullptr;      // null if it is dense
  const int* columns = nullptr;
  int block = 1;

  bool is_dense() const { return row_starts == nullptr; }

  // Calls visit(column, value) for what row i stores. A gradient is written through the reference.
  template <class Visit>
  void for_each_in_row(int i, const Visit& visit) const {
    if (values == nullptr) return;
    Real* const stored = const_cast<Real*>(values);
    if (is_dense()) {
      for (int j = 0; j < width; ++j) visit(j, stored[i * down + j * across]);
      return;
    }
    for (std::ptrdiff_t k = row_starts[i / block]; k < row_starts[i / block + 1]; ++k)
      for (int c = 0, first = columns[k] * block; c < block && first + c < width; ++c)
        visit(first + c, stored[(k * block + i % block) * block + c]);
  }
};

template <class Real>
struct WorldView {
  int n = 0;
  int pitch = 0;     // of x, whose padding becomes 0
  int contacts = 0;  // leading triples, if there are no kinds
  FrictionLaw law = FrictionLaw::coulomb;
  MatrixView<Real> m{}, h{}, j{};
  // Any but q may be null.
  const Real *q = nullptr, *mu = nullptr, *lower = nullptr, *upper = nullptr, *compliance = nullptr;
  const RowKind* kinds = nullptr;
  Real* x = nullptr;
  bool cold = false;

  RowKind kind(int i) const {
    if (kinds != nullptr) return kinds[i];
    return i >= 3 * contacts ? RowKind::bounded : i % 3 == 0 ? RowKind::normal : RowKind::sliding;
  }
  // Of a friction row, in `mu`.
  int coefficient_of(int i) const { return kinds != nullptr ? i : i / 3; }
};

template <class Real>
WorldView<Real> view_of(const kernels::Inputs<Real>& in, std::size_t problem) {
  const auto part = [&](const kernels::Input<Real>& input) {
    return input.data == nullptr ? nullptr : input.of(problem);
  };
  return {.n = in.n,
          .pitch = in.pitch,
          .contacts = in.contacts(),
          .m = {part(in.m), in.n, in.column_major ? 1 : in.pitch, in.column_major ? in.pitch : 1},
          .q = part(in.q),
          .mu = part(in.params),
          .lower = part(in.lower),
          .upper = part(in.upper),
          .x = in.x_of(problem),
          .cold = in.cold != nullptr && in.cold[in.index_of(problem)] != 0};
}

}  // namespace slackness::host
