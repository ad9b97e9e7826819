// MCPLIB problems that are the optimality conditions of a program, and two others of fixed form.
#pragma once

#include "slackness/model.hpp"
#include "tools/models/constants.hpp"

namespace slackness::models {

// Its merit functions have a local minimum between the start 0 and the solution.
struct Billups {
  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T>, Span<T> f) const {
    f[0] = (x[0] - 1) * (x[0] - 1) - 1.01;
  }
};

// Traffic on a ring of five towns, with a long and a short route for each.
struct Ring {
  // Bertsekas: x is the flows on both routes and the travel times. Gafni: the long flows alone.
  bool reduced = false;

  SLACKNESS_HOST_DEVICE static double demand(int i) { return 0.1 * (i + 1); }

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T>, Span<T> f) const {
    const auto delay = [](const T& flow) -> T { return 1 + flow + flow * flow; };
    SLACKNESS_ROLLED
    for (int i = 0; i < 5; ++i) {
      const auto o = [&](int k) -> T { return x[(i + k) % 5]; };
      const auto z = [&](int k) -> T {
        return reduced ? T(demand((i + k) % 5) - o(k)) : x[5 + (i + k) % 5];
      };
      const T long_way =
          3 * delay(o(0)) + delay(o(3)) + delay(o(4)) + delay(o(0) + o(4)) + delay(o(0) + o(1)) +
          0.5 * delay(o(3) + o(4)) +
          10 * (delay(o(0) + o(3) + o(4)) + delay(o(0) + o(1) + o(4)) + delay(o(0) + o(1) + o(2)));
      const T short_way =
          4 * delay(z(0)) + 1.5 * delay(z(1)) + 10 * (delay(z(0) + z(1)) + delay(z(0) + z(4)));
      f[i] = long_way - (reduced ? short_way : x[10 + i]);
      if (reduced) continue;
      f[5 + i] = short_way - x[10 + i];
      f[10 + i] = o(0) + z(0) - demand(i);
    }
  }
};

// Colville's cubic program, with x = (z, w), or its dual, with x = (w, z, v) or (z, w, v).
struct Colville : ColvilleData {
  bool dual = false;
  bool w_first = false;

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T>, Span<T> f) const {
    const int first_z = w_first ? 10 : 0;
    const int first_w = w_first ? 0 : 5;
    const int first_v = dual ? 15 : 0;  // in the program itself, z plays the part of v
    const auto z = x.subspan(first_z, 5);
    const auto w = x.subspan(first_w, 10);
    const auto v = x.subspan(first_v, 5);
    SLACKNESS_ROLLED
    for (int k = 0; k < 10; ++k) {
      T slack = -b[k];
      for (int i = 0; i < 5; ++i) slack += a[k][i] * v[i];
      f[first_w + k] = slack;
    }
    SLACKNESS_ROLLED
    for (int i = 0; i < 5; ++i) {
      T gradient = e[i] + 3 * d[i] * z[i] * z[i];
      T coupling = 6 * d[i] * z[i] * (z[i] - v[i]);
      for (int j = 0; j < 5; ++j) {
        gradient += 2 * c[i][j] * z[j];
        coupling += 2 * c[i][j] * (z[j] - v[j]);
      }
      for (int k = 0; k < 10; ++k) gradient -= a[k][i] * w[k];
      f[first_v + i] = gradient;
      if (dual) f[first_z + i] = coupling;
    }
  }
};

// Powell's program: 5 unknowns and 3 multipliers, free, or each split into two nonnegative parts.
struct Powell {
  bool split = false;

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T>, Span<T> f) const {
    const auto at = [&](int i) -> T { return split ? T(x[i] - x[8 + i]) : x[i]; };
    const T a = at(0), b = at(1), c = at(2), d = at(3), e = at(4);
    const T sphere = at(5), saddle = at(6), cubic = at(7);
    const T objective = slackness::exp(a * b * c * d * e);
    f[0] = objective * b * c * d * e - 2 * sphere * a - 3 * cubic * a * a;
    f[1] = objective * a * c * d * e - 2 * sphere * b - saddle * c - 3 * cubic * b * b;
    f[2] = objective * a * b * d * e - 2 * sphere * c - saddle * b;
    f[3] = objective * a * b * c * e - 2 * sphere * d + 5 * saddle * e;
    f[4] = objective * a * b * c * d - 2 * sphere * e + 5 * saddle * d;
    f[5] = a * a + b * b + c * c + d * d + e * e - 10;
    f[6] = b * c - 5 * d * e;
    f[7] = a * a * a + b * b * b + 1;
    for (int i = 0; split && i < 8; ++i) f[8 + i] = -f[i];
  }
};

// Hansen and Koopmans' invariant capital stock: 10 activities, 2 capital goods and 2 resources.
struct HansenKoopmans {
  double input[2][10] = {{2, 2, 2, 2, 2, 2, 2, 2, 2, 2}, {3, 3, 2, 2, 1, 1, 1, 0.5, 1, 0.5}};
  double output[2][10] = {{1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 4, 3, 1.5, 1.5},
                          {2.7, 2.7, 1.8, 1.8, 0.9, 0.9, 0.9, 0.4, 2, 1.5}};
  double use[2][10] = {{1, 1, 1, 1, 1, 1, 1, 1, 1, 1},
                       {0.5, 1.5, 1.5, 0.5, 0.5, 1.5, 1.5, 0.5, 0.5, 1.5}};
  double worth[6] = {1, 2.5, 2.5, 1, 2, 3};  // activities 2k and 2k + 1 make consumption good k

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T>, Span<T> f) const {
    const auto good = [&](int k) -> T {
      return worth[2 * k] * x[2 * k] + worth[2 * k + 1] * x[2 * k + 1];
    };
    const T utility = slackness::pow(good(0) * good(1) * good(2), 0.2);
    for (int j = 0; j < 10; ++j) f[j] = j < 6 ? T(-0.2 * worth[j] * utility / good(j / 2)) : T(0);
    SLACKNESS_ROLLED
    for (int k = 0; k < 2; ++k) {
      f[10 + k] = 0;
      f[12 + k] = 0.8;
      for (int j = 0; j < 10; ++j) {
        f[j] += (input[k][j] - 0.7 * output[k][j]) * x[10 + k] + use[k][j] * x[12 + k];
        f[10 + k] += (output[k][j] - input[k][j]) * x[j];
        f[12 + k] -= use[k][j] * x[j];
      }
    }
  }
};

}  // namespace slackness::models
