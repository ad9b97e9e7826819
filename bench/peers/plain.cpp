// Textbook loops, as a user would write them in an afternoon: n is a constant, there are no
// intrinsics, and nothing is validated or verified. They are compiled for this processor.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <memory>

#include "bench/peers/peers.hpp"

namespace slackness::bench {
namespace {

// One problem, with M in both orders.
struct Data {
  const double *rows, *columns, *q, *params, *lower, *upper;
  bool symmetric;
};

constexpr double kAim = 9e-9;

template <int N>
void add_column(double factor, const double* __restrict column, double* __restrict w) {
  for (int i = 0; i < N; ++i) w[i] += factor * column[i];
}

// Projected SOR, which keeps w = Mx + q up to date by columns.
template <int N>
void sor(const Data& p, double* __restrict x) {
  const double *columns = p.columns, *lower = p.lower, *upper = p.upper;
  const double omega = p.symmetric && N > 8 ? 1.2 : 1;
  alignas(64) double w[N], step[N];
  for (int i = 0; i < N; ++i) w[i] = p.q[i], step[i] = omega / columns[i * N + i];
  for (int sweep = 0; sweep < 400; ++sweep) {
    for (int i = 0; i < N; ++i) {
      const double next = std::min(std::max(x[i] - w[i] * step[i], lower[i]), upper[i]);
      if (next == x[i]) continue;
      add_column<N>(next - x[i], columns + i * N, w);
      x[i] = next;
    }
    int wrong = 0;
    for (int i = 0; i < N; ++i)
      wrong += std::abs(std::min(std::max(w[i], x[i] - upper[i]), x[i] - lower[i])) > kAim;
    if (wrong == 0) return;
  }
}

// Solves the leading k x k system in place, without pivoting.
template <int Pitch>
void eliminate(int k, double (*a)[Pitch], double* r) {
  for (int c = 0; c < k; ++c) {
    const double inverse = a[c][c] = 1 / a[c][c];
    for (int i = c + 1; i < k; ++i) {
      const double factor = a[i][c] * inverse;
      r[i] -= factor * r[c];
      for (int j = c + 1; j < k; ++j) a[i][j] -= factor * a[c][j];
    }
  }
  for (int i = k; i--;) {
    for (int j = i + 1; j < k; ++j) r[i] -= a[i][j] * r[j];
    r[i] *= a[i][i];
  }
}

// The same by Cholesky's method, from the lower triangle.
template <int Pitch>
void cholesky(int k, double (*a)[Pitch], double* r) {
  for (int i = 0; i < k; ++i) {
    for (int j = 0; j <= i; ++j) {
      double sum = a[i][j];
      for (int c = 0; c < j; ++c) sum -= a[i][c] * a[j][c];
      a[i][j] = j < i ? sum * a[j][j] : 1 / std::sqrt(sum);
    }
    for (int c = 0; c < i; ++c) r[i] -= a[i][c] * r[c];
    r[i] *= a[i][i];
  }
  for (int i = k; i--;) {
    r[i] *= a[i][i];
    for (int c = 0; c < i; ++c) r[c] -= a[i][c] * r[i];
  }
}

// Judice and Pires' block principal pivoting, with Murty's rule as the fallback.
template <int N>
void block_pivoting(const Data& p, double* __restrict x) {
  const double *M = p.rows, *columns = p.columns, *q = p.q;
  const double *lower = p.lower, *upper = p.upper;
  alignas(64) static double a[N][N + 8];
  alignas(64) double w[N], r[N];
  int side[N], wanted[N], free[N + 1], fewest = N + 1,
                                       tries = 3;  // side: -1 lower, 0 free, 1 upper
  for (int i = 0; i < N; ++i) {
    const double alone = -q[i] / M[i * N + i];
    side[i] = alone <= lower[i] ? -1 : alone >= upper[i];
  }
  for (int round = 0; round < 10 * N; ++round) {
    int k = 0;
    for (int i = 0; i < N; ++i) {
      free[k] = i, k += side[i] == 0;
      x[i] = side[i] < 0 ? lower[i] : side[i] > 0 ? upper[i] : 0;
      w[i] = q[i];
    }
    for (int i = 0; i < N; ++i)
      if (x[i] != 0) add_column<N>(x[i], columns + i * N, w);
    for (int i = 0; i < k; ++i) {
      r[i] = -w[free[i]];
      for (int j = 0; j < (p.symmetric ? i + 1 : k); ++j) a[i][j] = M[free[i] * N + free[j]];
    }
    p.symmetric ? cholesky(k, a, r) : eliminate(k, a, r);
    for (int i = 0; i < k; ++i) add_column<N>(x[free[i]] = r[i], columns + free[i] * N, w);
    int wrong = 0;
    for (int i = 0; i < N; ++i) {
      wanted[i] = side[i] == 0            ? (x[i] > upper[i]) - (x[i] < lower[i])
                  : side[i] * w[i] > 1e-9 ? 0
                                          : side[i];
      wrong += wanted[i] != side[i];
    }
    if (wrong == 0) return;
    tries = wrong < fewest ? 3 : tries - 1;
    fewest = std::min(fewest, wrong);
    for (int i = N; i--;) {
      if (wanted[i] == side[i]) continue;
      side[i] = wanted[i];
      if (tries < 0) break;
    }
  }
}

// Lemke's method on the compact tableau, stored by columns. x_i is variable i, w_i is N + i, and
// the artificial one is 2N.
template <int N>
void lemke(const Data& p, double* __restrict x) {
  constexpr int kRows = (N + 3) / 4 * 4;
  alignas(64) static double tableau[N + 2][kRows];
  alignas(64) double c[kRows];
  const double *columns = p.columns, *q = p.q;
  double* values = tableau[N + 1];
  int basic[N], column_of[2 * N + 1], r = 0, s = N;
  for (int i = 0; i < N; ++i) {
    std::memcpy(tableau[i], columns + i * N, N * sizeof(double));
    tableau[N][i] = 1, values[i] = q[i], basic[i] = N + i, column_of[i] = i;
    if (q[i] < q[r]) r = i;
  }
  if (q[r] >= 0) return;
  const int artificial_row = r;
  for (int pivots = 0, entering = 2 * N; pivots < 20 * N; ++pivots) {
    const double inverse = 1 / tableau[s][r];
    for (int i = 0; i < kRows; ++i)
      c[i] = i == r ? 1 + inverse : tableau[s][i] * inverse, tableau[s][i] = 0;
    for (int j = 0; j < N + 2; ++j) {
      const double factor = tableau[j][r];
      for (int i = 0; i < kRows; ++i) tableau[j][i] -= factor * c[i];
    }
    for (int i = 0; i < kRows; ++i) tableau[s][i] = i == r ? inverse : c[i];
    const int leaving = basic[r];
    basic[r] = entering, column_of[leaving] = s;
    if (leaving == 2 * N || values[artificial_row] < 1e-10) break;
    entering = leaving < N ? leaving + N : leaving - N;
    s = column_of[entering];
    for (int i = 0; i < kRows; ++i)
      c[i] = tableau[s][i] < -1e-11 ? -values[i] / tableau[s][i] : 1e300;
    double least = c[r = 0];
    for (int i = 1; i < N; ++i) r = c[i] < least ? i : r, least = std::min(least, c[i]);
    if (least == 1e300) break;
  }
  for (int i = 0; i < N; ++i)
    if (basic[i] < N) x[basic[i]] = std::max(values[i], 0.0);
}

template <int N>
struct Cournot {
  explicit Cournot(const Data& p) : params(p.params) {
    for (int i = 0; i < N; ++i) exponent[i] = 1 / params[2 * N + i];
  }
  void evaluate(const double* x, double* f) {
    total = 1e-300;
    for (int i = 0; i < N; ++i) total += x[i];
    price = std::pow(5000 / total, 1 / 1.2);
    for (int i = 0; i < N; ++i) {
      power[i] = std::pow(params[N + i] * x[i], exponent[i]);
      f[i] = params[i] + power[i] - price + x[i] * price / (1.2 * total);
    }
  }
  void row(int i, const double* x, double* j) const {  // at the last point evaluated
    const double slope = -price / (1.2 * total), curvature = -(1 / 1.2 + 1) * slope / total;
    std::fill_n(j, N, -slope - x[i] * curvature);
    j[i] += (x[i] > 0 ? power[i] * exponent[i] / x[i] : 0) - slope;
  }
  const double* params;
  double exponent[N], power[N], total, price;
};

template <int N>
struct Taji {
  explicit Taji(const Data& p) : M(p.rows), columns(p.columns), q(p.q), params(p.params) {}
  void evaluate(const double* x, double* f) const {
    for (int i = 0; i < N; ++i) f[i] = q[i] + params[i] * x[i] * x[i] * x[i] * x[i];
    for (int i = 0; i < N; ++i) add_column<N>(x[i], columns + i * N, f);
  }
  void row(int i, const double* x, double* j) const {
    std::copy_n(M + i * N, N, j);
    j[i] += 4 * params[i] * x[i] * x[i] * x[i];
  }
  const double *M, *columns, *q, *params;
};

// Projected Newton on min(x, F), with halving.
template <int N, class Model>
void newton(const Data& p, double* x) {
  Model model(p);
  alignas(64) double f[N], jacobian[N][N], step[N], trial[N];
  const auto error_at = [&](const double* point) {
    model.evaluate(point, f);
    double squares = 0;
    for (int i = 0; i < N; ++i) squares += std::min(point[i], f[i]) * std::min(point[i], f[i]);
    return squares;
  };
  double error = error_at(x);
  for (int round = 0; round < 50 && error > kAim * kAim; ++round) {
    for (int i = 0; i < N; ++i) {
      model.row(i, x, jacobian[i]);
      const bool pinned = x[i] * jacobian[i][i] < 0.1 * f[i];
      if (pinned) std::fill_n(jacobian[i], N, 0.0), jacobian[i][i] = 1;
      step[i] = pinned ? -x[i] : -f[i];
    }
    eliminate(N, jacobian, step);
    double next = error;
    double length = 1;
    for (int halvings = 0; halvings < 14; ++halvings, length /= 2) {
      for (int i = 0; i < N; ++i) trial[i] = std::max(x[i] + length * step[i], 0.0);
      next = error_at(trial);
      if (next < error) break;
    }
    error = next;
    std::copy_n(trial, N, x);
  }
}

using Loop = void (*)(const Data&, double*);

// `pick` gives the loop for a size. Nothing, if it is not compiled for the job's.
template <class Pick>
Solve prepare(const tools::Job& job, const Pick& pick) {
  Loop loop = nullptr;
  [&]<int... Sizes>(std::integer_sequence<int, Sizes...>) {
    ((loop = job.n == Sizes ? pick.template operator()<Sizes>() : loop), ...);
  }(std::integer_sequence<int, 4, 8, 10, 12, 15, 16, 20, 24, 30, 32, 40, 48, 64, 96, 128>{});
  if (loop == nullptr) return {};

  const auto n = static_cast<std::size_t>(job.n);
  const auto columns = std::make_shared<std::vector<double>>(job.count * n * n);
  const auto bounds = std::make_shared<std::vector<double>>(n, 0);
  bounds->resize(2 * n, INFINITY);
  std::vector<Data> all;
  for (std::size_t b = 0; b < job.count; ++b) {
    const workloads::Plain plain(job, b);
    double* const transposed = &(*columns)[b * n * n];
    Data data{plain.m(),
              transposed,
              plain.q(),
              nullptr,
              job.lower.empty() ? bounds->data() : &job.lower[b * n],
              job.upper.empty() ? &(*bounds)[n] : &job.upper[b * n],
              true};
    if (job.parameter_count > 0) {  // Cournot's own, or else M, q and Taji's own
      data.params = &job.params[b * static_cast<std::size_t>(job.parameter_count)];
      data.rows = std::holds_alternative<models::Taji>(job.functor) ? data.params : nullptr;
      if (data.rows != nullptr) {
        data.q = data.rows + n * n;
        data.params = data.q + n;
      }
    }
    for (std::size_t k = 0; data.rows != nullptr && k < n * n; ++k) {
      transposed[k] = data.rows[k % n * n + k / n];
      data.symmetric = data.symmetric && transposed[k] == data.rows[k];
    }
    all.push_back(data);
  }
  return [loop, all, columns, bounds](std::size_t b, double* x) { loop(all[b], x); };
}

}  // namespace

Solve plain_lemke(const tools::Job& job, double /*tolerance*/) {
  return prepare(job, []<int N>() -> Loop { return lemke<N>; });
}
Solve plain_sor(const tools::Job& job, double /*tolerance*/) {
  return prepare(job, []<int N>() -> Loop { return sor<N>; });
}
Solve plain_block_pivoting(const tools::Job& job, double /*tolerance*/) {
  return prepare(job, []<int N>() -> Loop { return block_pivoting<N>; });
}
Solve plain_newton(const tools::Job& job, double /*tolerance*/) {
  if (std::holds_alternative<models::Cournot>(job.functor))
    return prepare(job,
                   []<int N>() -> Loop { return N == 10 ? newton<10, Cournot<10>> : nullptr; });
  if (!std::holds_alternative<models::Taji>(job.functor)) return {};
  return prepare(job, []<int N>() -> Loop {
    return N == 10 ? newton<10, Taji<10>> : N == 30 ? newton<30, Taji<30>> : nullptr;
  });
}

}  // namespace slackness::bench
