#include "tests/support/variants.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace slackness::testing {

std::vector<Options> method_variants() {
  std::vector<Options> variants = {
      {.least_norm = true},
      {.method = "gap-newton", .settings = {{"subsolver", "gauss-seidel"}}},
      {.method = "gap-descent-extended", .settings = {{"delta", "100"}, {"max-step", "4"}}},
      {.method = "p-norm-descent", .settings = {{"p", "3"}, {"stop", "paper"}}},
      {.method = "smoothing-newton", .settings = {{"stop", "paper"}}},
      {.method = "averaged-projection", .settings = {{"form", "nonlinear"}, {"gamma", "2"}}}};
  for (const MethodInfo& method : methods()) variants.push_back({.method = method.name});
  return variants;
}

std::string describe(const Options& options) {
  std::string text = options.method + (options.least_norm ? " least-norm" : "");
  for (const auto& [key, value] : options.settings) text += " " + key + "=" + value;
  return text;
}

Job mixed_batch(std::size_t count, bool nonlinear) {
  using models::Matrix;
  using models::Vector;
  int next = 0;
  const auto member = [&](models::Random& random, int n) {
    const int index = next++;
    Matrix m = models::gram(random.normal(n, index % 4 == 3 ? n - 1 : 3 * n)) / (3 * n);
    m.diagonal().array() += index % 4 == 3 ? 0 : 0.5;
    if (index % 4 == 1) m(0, 1) += 0.5;
    models::Problem problem = models::planted(random, m, 0, random.uniform(n, 1, 0.5, 1));
    problem["x0"] = random.uniform(n, 1, 0, 2);
    problem["lower"] = Vector::Constant(n, index % 3 == 0 ? -0.25 : 0);
    if (nonlinear) problem["params"] = random.uniform(n, 1, 0, 0.01);
    if (index == 2) problem["q"](1) = NAN;
    if (index == 4) problem["M"].row(0).setZero(), problem["q"](0) = -1;
    if (index == 4 && nonlinear) problem["params"](0) = 0;
    if (index == 5) problem["x0"].setZero(), problem["q"].setOnes();
    return problem;
  };
  return tools::make_job(models::generate(member, 5, count, 1),
                         nonlinear ? &models::built_in_model("taji") : nullptr);
}

bool fits(const Job& job, const Options& options) {
  Options idle = options;
  idle.engine = Engine::reference;
  idle.max_iterations = 0;
  return error_of([&] { solve(job, idle); }).find("needs") == std::string::npos;
}

void expect_same_course(const Job& job, const Result& one, const Result& other) {
  const auto n = static_cast<std::size_t>(job.n);
  std::size_t strayed = 0;
  for (std::size_t b = 0; b < job.count; ++b) {
    const Outcome& ours = one.outcomes[b];
    const Outcome& theirs = other.outcomes[b];
    EXPECT_EQ(ours.status == Status::invalid_data, theirs.status == Status::invalid_data);
    bool same = ours.status == theirs.status && ours.iterations == theirs.iterations &&
                ours.evaluations == theirs.evaluations;
    for (std::size_t k = b * n; k < (b + 1) * n; ++k)
      same = same && std::abs(one.x[k] - other.x[k]) <= 1e-6 * (1 + std::abs(one.x[k]));
    strayed += same ? 0 : 1;
  }
  EXPECT_LE(strayed, 1 + job.count / 10);
}

}  // namespace slackness::testing
