// The nonlinear models of the benchmark, with analytic Jacobians.
#pragma once

#include "slackness/model.hpp"

namespace slackness::models {

// Kojima and Shindo's problem, and with (3, 3, 1) Josephy's.
struct KojimaShindo {
  double r = 10;
  double s = 9;
  double t = 9;

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T>, Span<T> f) const {
    const T a = x[0], b = x[1], c = x[2], d = x[3];
    f[0] = 3 * a * a + 2 * a * b + 2 * b * b + c + 3 * d - 6;
    f[1] = 2 * a * a + a + b * b + r * c + 2 * d - 2;
    f[2] = 3 * a * a + a * b + 2 * b * b + 2 * c + s * d - t;
    f[3] = a * a + 3 * b * b + 2 * c + 3 * d - 3;
  }

  template <class T>
  SLACKNESS_HOST_DEVICE void jacobian(Span<const T> x, Span<const T>, MatrixSpan<T> j) const {
    const T a = x[0], b = x[1];
    const auto row = [&](int i, const T& by_a, const T& by_b, double by_c, double by_d) {
      j(i, 0) = by_a;
      j(i, 1) = by_b;
      j(i, 2) = by_c;
      j(i, 3) = by_d;
    };
    row(0, 6 * a + 2 * b, 2 * a + 4 * b, 1, 3);
    row(1, 4 * a + 1, 2 * b, r, 2);
    row(2, 6 * a + b, a + 4 * b, 2, s);
    row(3, 2 * a, 6 * b, 2, 3);
  }
};

// An oligopoly. Firm i makes x_i at the marginal cost c_i + (L_i x_i)^(1 / beta_i), and the price
// is (5000 / total)^(1 / 1.2). The parameters are c, then L, then beta.
struct Cournot {
  static constexpr double kExponent = 1 / 1.2;

  template <class T>
  struct Market {
    T total = 0;
    T price;
    T slope;  // of the price

    SLACKNESS_HOST_DEVICE explicit Market(Span<const T> x) {
      for (int i = 0; i < x.size(); ++i) total += x[i];
      price = slackness::pow(5000 / total, kExponent);
      slope = -kExponent * price / total;
    }
  };

  template <class T>
  SLACKNESS_HOST_DEVICE static T rising_cost(int i, Span<const T> x, Span<const T> params) {
    const int n = x.size();
    return slackness::pow(params[n + i] * slackness::max(x[i], 0), 1 / params[2 * n + i]);
  }

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T> params, Span<T> f) const {
    const Market<T> market(x);
    for (int i = 0; i < x.size(); ++i)
      f[i] = params[i] + rising_cost(i, x, params) - market.price - x[i] * market.slope;
  }

  template <class T>
  SLACKNESS_HOST_DEVICE void jacobian(Span<const T> x, Span<const T> params,
                                      MatrixSpan<T> j) const {
    const int n = x.size();
    const Market<T> market(x);
    const T curvature = -(kExponent + 1) * market.slope / market.total;
    for (int i = 0; i < n; ++i) {
      const T by_total = -market.slope - x[i] * curvature;
      for (int k = 0; k < n; ++k) j(i, k) = by_total;
      const T cost_slope = rising_cost(i, x, params) / (params[2 * n + i] * x[i]);
      j(i, i) += slackness::select(x[i] > 0, cost_slope, 0) - market.slope;
    }
  }
};

// F = Mx + q + p max(x, 0)^4, after Taji, Fukushima and Ibaraki. The parameters are M, q, then p.
struct Taji {
  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T> params, Span<T> f) const {
    const int n = x.size();
    for (int i = 0; i < n; ++i) {
      T sum =
          params[n * n + i] + params[n * n + n + i] * slackness::pow(slackness::max(x[i], 0), 4);
      for (int k = 0; k < n; ++k) sum += params[i * n + k] * x[k];
      f[i] = sum;
    }
  }

  template <class T>
  SLACKNESS_HOST_DEVICE void jacobian(Span<const T> x, Span<const T> params,
                                      MatrixSpan<T> j) const {
    const int n = x.size();
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < n; ++k) j(i, k) = params[i * n + k];
      j(i, i) += 4 * params[n * n + n + i] * slackness::pow(slackness::max(x[i], 0), 3);
    }
  }
};

}  // namespace slackness::models
