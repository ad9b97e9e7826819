// Finds the columns in which three rows of a dense matrix are not all 0, in loops that vectorize.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "host/engine/world_view.hpp"

namespace slackness::host {

// Sets bits[j] to 0 exactly where column j is 0. A row of -1 is left out, and one at least is not.
template <class Real>
void find_nonzero_columns(const MatrixView<Real>& matrix, const int* rows,
                          std::uint64_t* __restrict bits) {
  using Bits = std::conditional_t<kernels::kIsDouble<Real>, std::uint64_t, std::uint32_t>;
  const int any = std::max({rows[0], rows[1], rows[2]}), width = matrix.width;
  const auto row = [&](int r) {
    return matrix.values + (rows[r] < 0 ? any : rows[r]) * matrix.down;
  };
  const Real *const a = row(0), *const b = row(1), *const c = row(2);
  // The shift drops the sign of -0.
  const auto at = [&](std::ptrdiff_t k) {
    return static_cast<Bits>(
        (std::bit_cast<Bits>(a[k]) | std::bit_cast<Bits>(b[k]) | std::bit_cast<Bits>(c[k])) << 1U);
  };
  // The next rows mostly come from memory, and are too short for the processor to see that coming.
  constexpr int kLine = 64 / sizeof(Real), kRowsAhead = 6;
  for (int j = 0; j < width && matrix.across == 1; j += kLine)
    for (const Real* const own : {a, b, c})
      // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie past the end
      __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(own + j) +
                                                       kRowsAhead * sizeof(Real) *
                                                           static_cast<std::size_t>(matrix.down)));
  if (matrix.across == 1)
    for (int j = 0; j < width; ++j) bits[j] = at(j);
  else
    for (int j = 0; j < width; ++j) bits[j] = at(j * matrix.across);
}

}  // namespace slackness::host
