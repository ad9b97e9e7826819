#include "tests/support/contacts.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "bench/workloads/plain.hpp"
#include "tools/workloads/stack.hpp"

namespace slackness::testing {

using models::Matrix;
using models::Vector;

models::Problem contacts_and_joints(models::Random& random, int n, int contacts) {
  const Matrix skew = 0.1 * random.normal(n, n) / std::sqrt(n);
  const Matrix m = models::gram(random.normal(n, 2 * n)) / (2 * n) + 0.3 * Matrix::Identity(n, n) +
                   skew - skew.transpose();
  Vector x = Vector::Zero(n), f = x, mu(contacts);
  Vector lower = Vector::Constant(n, -INFINITY), upper = -lower;
  for (int c = 0; c < contacts; ++c) {
    mu[c] = random.below(6) == 0 ? 0 : random.uniform(0.1, 1);
    const Eigen::Vector2d along = random.normal(2, 1).normalized();
    const int state = random.below(3);
    const bool sticks = state == 1 && mu[c] > 0;
    (state == 0 ? f : x)[3 * c] = random.uniform(0.5, 2);
    x.segment<2>(3 * c + 1) = (sticks ? 0.5 : 1) * mu[c] * x[3 * c] * along;
    if (!sticks) f.segment<2>(3 * c + 1) = -random.uniform(0.5, 2) * along;
  }
  for (int i = 3 * contacts; i < n; ++i) {
    const int kind = random.below(4);
    x[i] = random.uniform(-1, 1);
    if (kind >= 1) lower[i] = x[i] - (kind == 1 ? 0 : 1);
    if (kind >= 2) upper[i] = x[i] + (kind == 2 ? 0 : 1);
    if (kind == 1 || kind == 2) f[i] = (kind == 1 ? 1 : -1) * random.uniform(0.5, 2);
  }
  return {{"M", m}, {"q", f - m * x}, {"mu", mu}, {"lower", lower}, {"upper", upper}};
}

namespace {

models::Problem stacks(models::Random& random, const std::vector<int>& heights, double mu) {
  int n = 0;
  for (const int height : heights) n += 12 * height;
  Matrix m = Matrix::Zero(n, n);
  Vector q(n);
  for (int first = 0; const int height : heights) {
    std::vector<workloads::Stack::Box> boxes;
    Vector velocity = 0.05 * random.normal(Eigen::Index{6} * height, 1);
    for (int k = 0; k < height; ++k) {
      boxes.push_back({random.uniform(3, 1, 0.2, 0.4), random.scales(1, 0.5)[0]});
      velocity[6 * k + 2] -= 0.2;
    }
    models::Problem one = workloads::Stack(boxes).problem(velocity, mu);
    m.block(first, first, one["M"].rows(), one["M"].rows()) = one["M"];
    q.segment(first, one["q"].size()) = one["q"];
    first += 12 * height;
  }
  Eigen::PermutationMatrix<Eigen::Dynamic> order(n);
  order.setIdentity();
  for (int c = n / 3 - 1; c > 0; --c)
    for (int r = 0, other = random.below(c + 1); r < 3; ++r)
      order.applyTranspositionOnTheRight(3 * c + r, 3 * other + r);
  return {
      {"M", order * m * order.transpose()}, {"q", order * q}, {"mu", Vector::Constant(n / 3, mu)}};
}

}  // namespace

Job stacks_job(const std::vector<int>& heights, std::size_t count, double mu) {
  return affine_job([&](models::Random& random, int) { return stacks(random, heights, mu); }, 1,
                    count, 1);
}

Job squeezed_job(int contacts) {
  const int n = 3 * contacts;
  return affine_job(
      [=](models::Random& random, int) {
        Matrix j = Matrix::Zero(n, n);
        for (int c = 1; c < contacts; ++c) j.block<3, 3>(3 * c, 3 * c) = random.normal(3, 3);
        j.topRows(3) = -j.middleRows(3, 3);
        Vector q = 0.1 * random.normal(n, 1);
        for (int i = 0; i < n; i += 3) q[i] = -1;
        return models::Problem{
            {"M", models::gram(j)}, {"q", q}, {"mu", Vector::Constant(contacts, 0.5)}};
      },
      n, 3, 1);
}

void expect_refuted_and_usable(const Job& squeezed, const Result& result) {
  for (std::size_t b = 0; b < squeezed.count; ++b) {
    EXPECT_EQ(to_string(result.outcomes[b].status), "unsolvable");
    for (const std::size_t i : {0U, 3U}) {
      EXPECT_GT(result.x_of(b)[i], 0.01);
      EXPECT_LT(result.x_of(b)[i], 1e4);
    }
  }
}

Job friction_job(int n, int contacts, std::size_t count, std::uint64_t seed) {
  return affine_job(
      [=](models::Random& random, int size) { return contacts_and_joints(random, size, contacts); },
      n, count, seed);
}

Job mixed_sizes(int n, int contacts, std::size_t count, bool vary_contacts) {
  std::vector<int> sizes, numbers;
  const auto padded = [&](models::Random& random, int /*n*/) {
    const int size =
        sizes.emplace_back(static_cast<int>(sizes.size() * 7 % static_cast<std::size_t>(n + 1)));
    const int most = std::min(contacts, size / 3);
    models::Problem problem = contacts_and_joints(
        random, size, numbers.emplace_back(vary_contacts ? random.below(most + 1) : most));
    problem["x0"] = Vector::Zero(size);
    for (auto& [name, values] : problem)
      values.conservativeResizeLike(
          Matrix::Constant(name == "mu" ? contacts : n, name == "M" ? n : 1, NAN));
    return problem;
  };
  Job job = affine_job(padded, n, count, 1);
  job.sizes = std::move(sizes);
  if (vary_contacts) job.contacts = std::move(numbers);
  return job;
}

Packed::Packed(const Job& job) : offsets{0}, contacts(job.contacts) {
  for (std::size_t b = 0; b < job.count; ++b) {
    const workloads::Plain plain(job, b);
    offsets.push_back(offsets.back() + plain.size());
    mu.insert(mu.end(), plain.mu(), plain.mu() + plain.contacts());
    for (int i = 0; i < plain.size(); ++i) {
      m.insert(m.end(), plain.m() + i * job.n, plain.m() + i * job.n + plain.size());
      q.push_back(plain.q()[i]);
      lower.push_back(plain.lower(i));
      upper.push_back(plain.upper(i));
    }
  }
  x.resize(q.size());
}

Batch<double> Packed::batch(std::span<Outcome> outcomes) {
  return {m, q, mu, {}, lower, upper, x, outcomes, {}, offsets, contacts};
}

void expect_derivatives(const Job& job, const Model<double>& model, const Options& options) {
  constexpr double kStep = 1e-6;
  const auto solution_of = [](const Job& problems) {
    return solve(problems, {.tolerance = 1e-12}).x;
  };
  const auto derivatives = [](tools::Arrays<double>& arrays, std::span<Regularity> flags = {}) {
    return Derivatives<>{arrays.m,     arrays.q,     arrays.mu, arrays.params,
                         arrays.lower, arrays.upper, arrays.x0, flags};
  };
  const auto dot = [](const auto& a, const auto& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };

  models::Random random(2);
  tools::Arrays<double> changes = job;
  Job ahead = job, behind = job;
  for (const auto array : tools::kNumberArrays<double>) {
    for (std::size_t k = 0; k < (job.*array).size(); ++k) {
      const bool frozen = array == &Job::mu && job.mu[k] == 0;
      const double change = (changes.*array)[k] = frozen ? 0 : random.uniform(-1, 1);
      (ahead.*array)[k] += kStep * change;
      (behind.*array)[k] -= kStep * change;
    }
  }
  tools::Arrays<double> gradients = changes;
  std::vector<double> x = solution_of(job);
  std::vector<Regularity> flags(job.count);
  Differentiator differentiator(model, options);
  EXPECT_EQ(differentiator.jvp(job.batch(x), derivatives(changes, flags)), 0U);
  EXPECT_EQ(flags, std::vector(job.count, Regularity::regular));

  const std::vector<double> above = solution_of(ahead), below = solution_of(behind);
  for (std::size_t k = 0; k < x.size(); ++k)
    EXPECT_NEAR(changes.x0[k], (above[k] - below[k]) / (2 * kStep),
                1e-4 * (1 + std::abs(changes.x0[k])))
        << "entry " << k;
  EXPECT_GT(dot(changes.x0, changes.x0), 0.1);

  EXPECT_EQ(differentiator.vjp(job.batch(x), derivatives(gradients)), 0U);
  double backwards = 0;
  for (const auto array : tools::kNumberArrays<double>)
    if (array != &Job::x0) backwards += dot(gradients.*array, changes.*array);
  EXPECT_NEAR(backwards, dot(gradients.x0, changes.x0), 1e-9 * (1 + std::abs(backwards)));
}

}  // namespace slackness::testing
