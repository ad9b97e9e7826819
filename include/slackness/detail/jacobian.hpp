// The two ways to a functor's Jacobian, on the host and on a device.
#pragma once

#include "slackness/dual.hpp"
#include "slackness/span.hpp"

namespace slackness::detail {

template <class Functor, class T>
concept HasJacobian = requires(const Functor& functor, Span<const T> x, MatrixSpan<T> jacobian) {
  functor.jacobian(x, x, jacobian);
};

// Columns `first` to `first + N - 1` of the Jacobian, from one evaluation on dual numbers.
template <class Functor, class T, int N>
SLACKNESS_HOST_DEVICE void differentiate_columns(const Functor& functor, int first, Span<const T> x,
                                                 Span<const Dual<T, N>> params,
                                                 Span<Dual<T, N>> dual_x, Span<Dual<T, N>> dual_f,
                                                 MatrixSpan<T> jacobian) {
  const int n = x.size();
  const int count = min(N, n - first);
  for (int i = 0; i < n; ++i) dual_x[i] = x[i];
  for (int k = 0; k < count; ++k) dual_x[first + k].derivatives[k] = 1;
  functor(Span<const Dual<T, N>>(dual_x), params, dual_f);
  for (int i = 0; i < n; ++i)
    for (int k = 0; k < count; ++k) jacobian(i, first + k) = dual_f[i].derivatives[k];
}

}  // namespace slackness::detail
