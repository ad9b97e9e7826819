#include "bench/workloads/plain.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <vector>

namespace slackness::workloads {
namespace {

using Matrix = Eigen::Map<Eigen::MatrixXd>;
using Vector = Eigen::Map<Eigen::VectorXd>;
using ConstMatrix = Eigen::Map<const Eigen::MatrixXd>;
using ConstVector = Eigen::Map<const Eigen::VectorXd>;

template <class Value>
const Value* part_of(const std::vector<Value>& values, int each, std::size_t problem) {
  const auto size = static_cast<std::size_t>(each);
  return values.empty() ? nullptr : &values[values.size() == size ? 0 : problem * size];
}

void kojima_shindo(const double* x, double* f) {
  const double a = x[0], b = x[1], c = x[2], d = x[3];
  f[0] = 3 * a * a + 2 * a * b + 2 * b * b + c + 3 * d - 6;
  f[1] = 2 * a * a + a + b * b + 10 * c + 2 * d - 2;
  f[2] = 3 * a * a + a * b + 2 * b * b + 2 * c + 9 * d - 9;
  f[3] = a * a + 3 * b * b + 2 * c + 3 * d - 3;
}

void kojima_shindo_jacobian(const double* x, Matrix j) {
  const double a = x[0], b = x[1];
  j.row(0) << 6 * a + 2 * b, 2 * a + 4 * b, 1, 3;
  j.row(1) << 4 * a + 1, 2 * b, 10, 2;
  j.row(2) << 6 * a + b, a + 4 * b, 2, 9;
  j.row(3) << 2 * a, 6 * b, 2, 3;
}

// The inverse demand (5000 / total)^(1 / 1.2), and its first two derivatives.
struct Demand {
  Demand(int n, const double* x) {
    constexpr double kExponent = 1 / 1.2;
    const double total = std::max(std::accumulate(x, x + n, 0.0), 1e-12);
    price = std::pow(5000 / total, kExponent);
    slope = -kExponent * price / total;
    curvature = -(kExponent + 1) * slope / total;
  }
  double price, slope, curvature;
};

void cournot(int n, const double* params, const double* x, double* f) {
  const double *cost = params, *scale = cost + n, *beta = scale + n;
  const Demand demand(n, x);
  for (int i = 0; i < n; ++i) {
    const double marginal = cost[i] + std::pow(scale[i] * std::max(x[i], 0.0), 1 / beta[i]);
    f[i] = marginal - demand.price - x[i] * demand.slope;
  }
}

void cournot_jacobian(int n, const double* params, const double* x, Matrix j) {
  const double *scale = params + n, *beta = scale + n;
  const Demand demand(n, x);
  for (int i = 0; i < n; ++i) {
    j.row(i).setConstant(-demand.slope - x[i] * demand.curvature);
    j(i, i) -= demand.slope;
    if (x[i] > 0) j(i, i) += std::pow(scale[i] * x[i], 1 / beta[i]) / (beta[i] * x[i]);
  }
}

double positive_cube(double x) { return x > 0 ? x * x * x : 0; }

}  // namespace

// As it is defined, with digits to spare for the difference.
double coulomb_residual(const double* force, const double* velocity, long double mu) {
  using Triple = Eigen::Matrix<long double, 3, 1>;
  const Triple r(force[0], force[1], force[2]), v(velocity[0], velocity[1], velocity[2]);
  Triple z = r - v - Triple(mu * v.tail<2>().norm(), 0, 0);
  const long double length = z.tail<2>().norm();
  if (mu * length <= -z[0]) {
    z.setZero();
  } else if (length > mu * z[0]) {
    z[0] = (z[0] + mu * length) / (1 + mu * mu);
    z.tail<2>() *= mu * z[0] / length;
  }
  return static_cast<double>((r - z).cwiseAbs().maxCoeff());
}

double contact_residual(FrictionLaw law, std::span<const RowKind> kinds, const double* mu,
                        const double* force, const double* velocity) {
  const auto rows = std::ssize(kinds);
  const ConstVector r(force, rows), v(velocity, rows);
  const auto count = [&](RowKind kind) { return std::ranges::count(kinds, kind); };
  double worst = 0;
  if (law == FrictionLaw::convex && rows > 1) {
    double round = std::max(mu[1], mu[count(RowKind::sliding)]);
    if (round == 0) round = *std::max_element(mu + 1, mu + rows);
    Eigen::VectorXd y = r, z = r - v;
    for (int i = 1; i < rows; ++i) {
      if (mu[i] == 0) worst = std::max(worst, std::abs(r[i]));
      y[i] = mu[i] == 0 ? 0 : r[i] * round / mu[i];
      z[i] = mu[i] == 0 ? 0 : y[i] - v[i] * mu[i] / round;
    }
    const double length = z.tail(rows - 1).norm();
    if (length > round * z[0]) {
      z[0] = std::max(z[0] + round * length, 0.0) / (1 + round * round);
      z.tail(rows - 1) *= length > 0 ? round * z[0] / length : 0;
    }
    z[0] = std::max(z[0], 0.0);
    return std::max(worst, (y - z).cwiseAbs().maxCoeff());
  }
  if (law == FrictionLaw::coulomb && rows > 1 && count(RowKind::sliding) == rows - 1) {
    const double triples[2][3] = {{r[0], r[1], rows > 2 ? r[2] : 0},
                                  {v[0], v[1], rows > 2 ? v[2] : 0}};
    return coulomb_residual(triples[0], triples[1], mu[1]);
  }
  worst = std::abs(std::min(r[0], v[0]));
  for (Eigen::Index i = 1, size = 0; i < rows; i += size) {
    size = law == FrictionLaw::box ? 1 : count(kinds[static_cast<std::size_t>(i)]);
    const Eigen::VectorXd z = (r - v).segment(i, size);
    const double radius = mu[i] * std::max(r[0], 0.0);
    worst = std::max(worst, (r.segment(i, size) - (z.norm() > radius ? radius / z.norm() : 1) * z)
                                .cwiseAbs()
                                .maxCoeff());
  }
  return worst;
}

Plain::Plain(const tools::Job& job, std::size_t problem)
    : functor_(job.functor),
      n_(job.sizes.empty() ? job.n : job.sizes[problem]),
      pitch_(job.n),
      contacts_(job.contacts.empty() ? std::min(job.most_contacts, n_ / 3) : job.contacts[problem]),
      mu_(part_of(job.mu, job.kinds.empty() ? job.most_contacts : job.n, problem)),
      m_(part_of(job.m, job.n * job.n, problem)),
      q_(part_of(job.q, job.n, problem)),
      params_(part_of(job.params, job.parameter_count, problem)),
      lower_(part_of(job.lower, job.n, problem)),
      upper_(part_of(job.upper, job.n, problem)),
      h_(part_of(job.h, job.dofs * job.dofs, problem)),
      j_(part_of(job.j, job.n * job.dofs, problem)),
      compliance_(part_of(job.compliance, job.n, problem)),
      dofs_(job.dofs),
      kinds_(part_of(job.kinds, job.n, problem)),
      law_(job.law) {
  if (!std::holds_alternative<models::Taji>(functor_)) return;
  m_ = params_;
  q_ = m_ + n_ * n_;
  params_ = q_ + n_;
}

double Plain::lower(int i) const {
  if (is_in_contact(i)) return -INFINITY;
  return lower_ == nullptr ? 0 : lower_[i];
}
double Plain::upper(int i) const {
  return upper_ == nullptr || is_in_contact(i) ? INFINITY : upper_[i];
}

void Plain::function(const double* x, double* f) const {
  if (std::holds_alternative<models::KojimaShindo>(functor_)) return kojima_shindo(x, f);
  if (std::holds_alternative<models::Cournot>(functor_)) return cournot(n_, params_, x, f);
  if ((m_ == nullptr && h_ == nullptr) || models::is_tridiagonal(functor_))
    throw std::invalid_argument("this model has no plain version");
  std::copy_n(q_, n_, f);
  if (h_ == nullptr) {
    Vector(f, n_).noalias() +=
        ConstMatrix(m_, pitch_, n_).topRows(n_).transpose() * ConstVector(x, n_);
  } else {
    const ConstMatrix columns(j_, dofs_, n_);
    const Eigen::VectorXd velocity =
        ConstMatrix(h_, dofs_, dofs_).ldlt().solve(columns * ConstVector(x, n_));
    Vector(f, n_) += columns.transpose() * velocity;
  }
  for (int i = 0; compliance_ != nullptr && i < n_; ++i) f[i] += compliance_[i] * x[i];
  for (int i = 0; params_ != nullptr && i < n_; ++i)
    f[i] += params_[i] * positive_cube(x[i]) * x[i];
}

void Plain::jacobian(const double* x, double* entries) const {
  Matrix j(entries, n_, n_);
  if (std::holds_alternative<models::KojimaShindo>(functor_)) return kojima_shindo_jacobian(x, j);
  if (std::holds_alternative<models::Cournot>(functor_)) return cournot_jacobian(n_, params_, x, j);
  j = ConstMatrix(m_, n_, n_).transpose();
  for (int i = 0; i < n_; ++i) j(i, i) += 4 * params_[i] * positive_cube(x[i]);
}

double Plain::residual(const double* x) const {
  Eigen::VectorXd f(n_);
  function(x, f.data());
  double worst = 0;
  for (int i = 0; i < n_; ++i) {
    if (!std::isfinite(x[i]) || !std::isfinite(f[i])) return INFINITY;
    if (is_in_contact(i)) continue;
    if (f[i] > 0) worst = std::max(worst, std::min(f[i], x[i] - lower(i)));
    if (f[i] < 0) worst = std::max(worst, std::min(-f[i], upper(i) - x[i]));
    worst = std::max({worst, lower(i) - x[i], x[i] - upper(i)});
  }
  for (int c = 0; c < contacts_; ++c) {
    constexpr RowKind kTriple[] = {RowKind::normal, RowKind::sliding, RowKind::sliding};
    const double mu[] = {0, mu_[c], mu_[c]};
    worst = std::max(worst, contact_residual(law_, kTriple, mu, x + 3 * c, &f[3 * c]));
  }
  for (int i = 0; kinds_ != nullptr && i < n_; ++i) {
    if (kinds_[i] != RowKind::normal) continue;
    const RowKind* const end = std::find_if(kinds_ + i + 1, kinds_ + n_,
                                            [](RowKind kind) { return kind <= RowKind::normal; });
    worst = std::max(worst, contact_residual(law_, {kinds_ + i, end}, mu_ + i, x + i, &f[i]));
  }
  return worst;
}

}  // namespace slackness::workloads
