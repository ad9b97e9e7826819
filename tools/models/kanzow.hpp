// Kanzow's problem, whose F overflows a few units from its degenerate solution.
#pragma once

#include "slackness/model.hpp"

namespace slackness::models {

// The gradient of exp(|y|^2), with y_i = x_i - i + 1 and i counted from 0.
struct Kanzow {
  template <class T>
  SLACKNESS_HOST_DEVICE static T y(Span<const T> x, int i) {
    return x[i] + (1 - i);
  }

  template <class T>
  SLACKNESS_HOST_DEVICE static T twice_growth(Span<const T> x) {
    T squares = 0;
    for (int i = 0; i < x.size(); ++i) squares += y(x, i) * y(x, i);
    return 2 * slackness::exp(squares);
  }

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T>, Span<T> f) const {
    const T factor = twice_growth(x);
    for (int i = 0; i < x.size(); ++i) f[i] = factor * y(x, i);
  }

  template <class T>
  SLACKNESS_HOST_DEVICE void jacobian(Span<const T> x, Span<const T>, MatrixSpan<T> j) const {
    const T factor = twice_growth(x);
    for (int i = 0; i < x.size(); ++i)
      for (int k = 0; k < x.size(); ++k)
        j(i, k) = factor * (2 * y(x, i) * y(x, k) + (i == k ? 1 : 0));
  }
};

}  // namespace slackness::models
