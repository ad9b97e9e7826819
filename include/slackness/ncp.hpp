// NCP functions and merit functions of a pair (a, b) = (x_i, F_i), with their gradients, in float
// or double, on the host or on a device.
//
//   const auto [value, by_a, by_b] = slackness::ncp::FischerBurmeister{}(a, b);
//
// Each is 0 exactly when a >= 0, b >= 0 and ab = 0, and is written so that it does not cancel.
#pragma once

#include "slackness/detail/value.hpp"
#include "slackness/span.hpp"

namespace slackness::ncp {

// At a kink, the derivatives are an element of the generalized gradient.
template <class T>
struct Evaluation {
  T value;
  T by_a;
  T by_b;
};

}  // namespace slackness::ncp

namespace slackness::detail {

// The two arguments in order of magnitude. In these terms a norm is |large| + excess, and
// phi = (small - excess) + (large - |large|) subtracts no two nearly equal numbers.
template <class T>
struct ByMagnitude {
  kernels::MaskOf<T> a_is_large;
  T large;
  T small;

  SLACKNESS_HOST_DEVICE ByMagnitude(const T& a, const T& b)
      : a_is_large(abs(a) >= abs(b)),
        large(select(a_is_large, a, b)),
        small(select(a_is_large, b, a)) {}

  // `shortfall` is 1 - |d norm / d large|, and `norm_by_small` is d norm / d small.
  SLACKNESS_HOST_DEVICE ncp::Evaluation<T> phi(const T& excess, const T& shortfall,
                                               const T& norm_by_small) const {
    const T by_large = select(large > 0, shortfall, 2 - shortfall);
    const T by_small = 1 - norm_by_small;
    const T negative_part = min(large, T(0));
    return {((small + negative_part) - excess) + negative_part,
            select(a_is_large, by_large, by_small), select(a_is_large, by_small, by_large)};
  }
};

}  // namespace slackness::detail

namespace slackness::ncp {

using kernels::assign;
using kernels::multiply_add;

// NCP functions have the sign of min(a, b).

struct Minimum {
  template <class T>
  SLACKNESS_HOST_DEVICE Evaluation<T> operator()(const T& a, const T& b) const {
    const T by_a = select(a <= b, T(1), T(0));
    return {select(a <= b, a, b), by_a, 1 - by_a};
  }
};

// a + b - sqrt(a^2 + b^2). It does not overflow unless its value does.
struct FischerBurmeister {
  template <class T>
  SLACKNESS_HOST_DEVICE Evaluation<T> operator()(const T& a, const T& b) const {
    const detail::ByMagnitude<T> sorted(a, b);
    // A power of two keeps the squares in range, and costs no division.
    constexpr kernels::RealOf<T> kHuge = kernels::kIsDouble<T> ? 0x1p400 : 0x1p50;
    constexpr kernels::RealOf<T> kShift = kernels::kIsDouble<T> ? 0x1p700 : 0x1p100;
    const T size = abs(sorted.large);
    const T scale =
        select(size > T(kHuge), T(1 / kShift), select(size < T(1 / kHuge), T(kShift), T(1)));
    // At the origin, take the gradient that holds along a = b > 0.
    const auto origin = size == 0;
    const T large = select(origin, T(1), size * scale);
    const T small = select(origin, T(1), sorted.small * scale);
    const T norm = sqrt(multiply_add(large, large, small * small));
    const T shared = small / (norm * (norm + large));
    const T shortfall = shared * small;
    Evaluation<T> phi =
        sorted.phi(shared * norm * sorted.small, shortfall, shared * (norm + large));
    assign(origin, phi.by_a, phi.by_b);
    return phi;
  }
};

// Chen, Chen and Kanzow: weight * FB(a, b) + (1 - weight) max(a, 0) max(b, 0).
struct PenalizedFischerBurmeister {
  double weight = 0.8;

  template <class T>
  SLACKNESS_HOST_DEVICE Evaluation<T> operator()(const T& a, const T& b) const {
    const Evaluation<T> plain = FischerBurmeister{}(a, b);
    const T share(weight);
    const T penalty = select(a > 0 && b > 0, T(1 - weight), T(0));
    return {multiply_add(share, plain.value, penalty * a * b),
            multiply_add(share, plain.by_a, penalty * b),
            multiply_add(share, plain.by_b, penalty * a)};
  }
};

// a + b - (|a|^p + |b|^p)^(1/p), for p > 1.
struct PNormFischerBurmeister {
  double p = 2;

  template <class T>
  SLACKNESS_HOST_DEVICE Evaluation<T> operator()(const T& a, const T& b) const {
    const detail::ByMagnitude<T> sorted(a, b);
    const T size = abs(sorted.large);
    const auto origin = size == 0;
    const T ratio = select(origin, T(1), abs(sorted.small) / size);
    const T ratio_power = pow(ratio, T(p - 1));
    const T log_growth = log1p(ratio_power * ratio) * T(1 / p);  // log(norm / size)
    const T shortfall = -expm1(log_growth * T(1 - p));
    const T slope = ratio_power * (1 - shortfall);
    Evaluation<T> phi =
        sorted.phi(size * expm1(log_growth), shortfall, select(sorted.small < 0, -slope, slope));
    assign(origin, phi.by_a, phi.by_b);
    return phi;
  }
};

// Mangasarian: a|a| + b|b| - (a - b)^2, which is differentiable.
struct Mangasarian {
  template <class T>
  SLACKNESS_HOST_DEVICE Evaluation<T> operator()(const T& a, const T& b) const {
    const T low_a = min(a, T(0));
    const T low_b = min(b, T(0));
    return {2 * (a * b - low_a * low_a - low_b * low_b), 2 * b - 4 * low_a, 2 * a - 4 * low_b};
  }
};

// Ma, Nie and Liang: min(a, b), rounded off by a cubic where |a - b| < mu. It is up to mu / 6 lower
// there, so its zeros are exact only for mu = 0.
template <class Width = double>
struct SmoothedMinimum {
  Width mu = 0;

  template <class T>
  SLACKNESS_HOST_DEVICE Evaluation<T> operator()(const T& a, const T& b) const {
    const T width(mu);
    const T t = select(abs(a - b) < width, 1 - abs(a - b) / width, T(0));
    const T by_larger = t * t * T(0.5);
    return {min(a, b) - width * t * by_larger * T(1.0 / 3),
            select(b <= a, by_larger, 1 - by_larger), select(b <= a, 1 - by_larger, by_larger)};
  }
};

// Merit functions are differentiable and not negative.

// Half the square of an NCP function.
template <class Function>
struct Squared {
  Function function{};

  template <class T>
  SLACKNESS_HOST_DEVICE Evaluation<T> operator()(const T& a, const T& b) const {
    const Evaluation<T> phi = function(a, b);
    return {T(0.5) * phi.value * phi.value, phi.value * phi.by_a, phi.value * phi.by_b};
  }
};

// Peng: (sqrt(a^2 + alpha b^2) - a)(sqrt(beta a^2 + b^2) - b), for alpha > 0 and beta > 0.
struct Peng {
  double alpha = 1;
  double beta = 1;

  template <class T>
  SLACKNESS_HOST_DEVICE Evaluation<T> operator()(const T& a, const T& b) const {
    const T alpha_b = T(alpha) * b;
    const T beta_a = T(beta) * a;
    const T r = sqrt(multiply_add(alpha_b, b, a * a));
    const T s = sqrt(multiply_add(beta_a, a, b * b));
    const T u = select(a > 0, alpha_b * b / (r + a), r - a);
    const T v = select(b > 0, beta_a * a / (s + b), s - b);
    const T over_r = select(r > 0, 1 / r, T(0));
    const T over_s = select(s > 0, 1 / s, T(0));
    return {u * v, u * (beta_a * over_s - v * over_r), v * (alpha_b * over_r - u * over_s)};
  }
};

// Chen, Gao and Pan: (alpha max(ab, 0)^2 + phi_p(a, b)^2) / 2, for p > 1 and alpha >= 0.
struct PenalizedPNorm {
  double p = 2;
  double alpha = 0.01;

  template <class T>
  SLACKNESS_HOST_DEVICE Evaluation<T> operator()(const T& a, const T& b) const {
    const Evaluation<T> plain = Squared<PNormFischerBurmeister>{{p}}(a, b);
    const T product = max(a * b, T(0));
    const T penalty = T(alpha) * product;
    return {multiply_add(T(0.5) * penalty, product, plain.value),
            multiply_add(penalty, b, plain.by_a), multiply_add(penalty, a, plain.by_b)};
  }
};

// Fukushima: r (b - delta r / 2) with r = min(a, b / delta), for delta > 0. It is a merit function
// only where a >= 0. With an upper bound on x, `room` is the distance to it.
struct RegularizedGap {
  double delta = 1;

  template <class T>
  SLACKNESS_HOST_DEVICE Evaluation<T> operator()(const T& a, const T& b,
                                                 const T& room = T(kernels::kInfinity<T>)) const {
    const T r = min(max(b * T(1 / delta), -room), a);
    return {r * (b - T(delta / 2) * r), b - T(delta) * r, r};
  }
};

// Mangasarian and Solodov, for alpha > 1:
// ab + (max(a - alpha b, 0)^2 - a^2 + max(b - alpha a, 0)^2 - b^2) / (2 alpha).
struct ImplicitLagrangian {
  double alpha = 2;

  template <class T>
  SLACKNESS_HOST_DEVICE Evaluation<T> operator()(const T& a, const T& b) const {
    const auto a_leads = a > T(alpha) * b;
    const auto b_leads = b > T(alpha) * a;
    // Each of the four regions has a quadratic form of its own.
    const T cross = select(a_leads, T(0), T(1)) - select(b_leads, T(1), T(0));
    const T aa = select(b_leads, T(alpha), T(0)) - select(a_leads, T(0), T(1 / alpha));
    const T bb = select(a_leads, T(alpha), T(0)) - select(b_leads, T(0), T(1 / alpha));
    const T by_a = aa * a + cross * b;
    const T by_b = bb * b + cross * a;
    return {T(0.5) * (a * by_a + b * by_b), by_a, by_b};
  }
};

// Applies a function to `count` pairs, such as all rows of a batch, and returns the sum of the
// values. Any of the three outputs may be null. For one problem, the gradient of the sum by x is
// by_a + J' by_b.
template <class Function, class T>
SLACKNESS_HOST_DEVICE T apply(const Function& function, std::size_t count, const T* a, const T* b,
                              std::type_identity_t<T>* values = nullptr,
                              std::type_identity_t<T>* by_a = nullptr,
                              std::type_identity_t<T>* by_b = nullptr) {
  T sum = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const Evaluation<T> pair = function(a[k], b[k]);
    sum += pair.value;
    if (values != nullptr) values[k] = pair.value;
    if (by_a != nullptr) by_a[k] = pair.by_a;
    if (by_b != nullptr) by_b[k] = pair.by_b;
  }
  return sum;
}

}  // namespace slackness::ncp
