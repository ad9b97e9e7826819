// A functor's derivatives, on the host and on a device.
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

// The change of F as the parameters move along `direction`. The scratch is for x, f and them.
template <class Functor, class T>
SLACKNESS_HOST_DEVICE void differentiate_by_parameters(const Functor& functor, Span<const T> x,
                                                       Span<const T> params,
                                                       Span<const T> direction,
                                                       Span<Dual<T, 1>> scratch, Span<T> change) {
  using Duals = Span<const Dual<T, 1>>;
  const int n = x.size();
  for (int i = 0; i < n; ++i) scratch[i] = x[i];
  for (int k = 0; k < params.size(); ++k) {
    scratch[2 * n + k] = params[k];
    scratch[2 * n + k].derivatives[0] = direction[k];
  }
  functor(Duals(scratch.subspan(0, n)), Duals(scratch.subspan(2 * n, params.size())),
          scratch.subspan(n, n));
  for (int i = 0; i < n; ++i) change[i] = scratch[n + i].derivatives[0];
}

}  // namespace slackness::detail
