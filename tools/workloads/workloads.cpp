#include "tools/workloads/workloads.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <charconv>
#include <numbers>
#include <stdexcept>

#include "tools/models/families.hpp"
#include "tools/workloads/stack.hpp"

namespace slackness::workloads {

using models::gram, models::Random;

namespace {

Problem box(Random& random, int n) {
  Problem problem = positive_definite(random, n);
  problem["lower"] = random.uniform(n, 1, -1, -0.1);
  problem["upper"] = random.uniform(n, 1, 0.1, 1);
  return problem;
}

// Eigenvalues from 1e-3 to 1e3.
Problem ill_conditioned(Random& random, int n) {
  const Matrix axes = random.normal(n, n).householderQr().householderQ();
  const Vector roots = Eigen::pow(10, Eigen::ArrayXd::LinSpaced(n, 1.5, -1.5));
  return {{"M", gram(axes * roots.asDiagonal())}, {"q", random.normal(n, 1)}};
}

Problem contact(Random& random, int n) {
  const Vector inverse_masses = random.scales(n / 2, 2);
  const Matrix m = gram(random.normal(n, n / 2) * inverse_masses.cwiseSqrt().asDiagonal());
  return planted(random, m, 0.1, random.uniform(n, 1, 0.1, 1));
}

Problem nonsymmetric(Random& random, int n) {
  return planted_semidefinite(random, random.uniform(n, n, -1, 1));
}

Problem kojima_shindo(Random& random, int n) { return {{"x0", random.uniform(n, 1, 0, 10)}}; }

Problem cournot(Random& random, int n) {
  const models::Numbers& standard = models::built_in_model("cournot").params;
  Matrix params = Eigen::Map<const Matrix>(standard.data(), n, 3).transpose();
  params.row(0).array() *= random.uniform(1, n, 0.5, 1.5).array();
  return {{"params", params}, {"x0", Vector::Ones(n)}};
}

Problem taji(Random& random, int n) { return random_quartic(random, n, 1); }

// Separating, sticking or sliding, by design.
Problem one_contact(Random& random, int n) {
  const double mu = random.uniform(0.1, 1);
  const int state = random.below(3);
  const double force = random.uniform(0.1, 2), speed = random.uniform(0.1, 2);
  const double angle = random.uniform(0, 2 * std::numbers::pi);
  const Eigen::Vector3d normal(1, 0, 0), tangent(0, std::cos(angle), std::sin(angle));
  const double grip = state == 2 ? 1 : random.uniform(0, 0.95);
  const Vector r = (state == 0 ? 0 : force) * (normal + grip * mu * tangent);
  const Vector v = (state == 1 ? 0 : speed) * ((state == 0 ? 1 : 0) * normal - tangent);
  const Matrix m = positive_definite(random, n)["M"];
  return {{"M", m}, {"q", v - m * r}, {"mu", Vector::Constant(1, mu)}};
}

Problem four_contacts(Random& random, int /*n*/) {
  const double mass = random.scales(1, 1)[0];
  const Stack box({{random.uniform(3, 1, 0.1, 1), mass}});
  Vector velocity = random.normal(6, 1);
  velocity[2] -= 1;
  return box.problem(velocity, random.uniform(0.1, 1));
}

struct Workload {
  std::string_view name;  // if it ends in '-', a size follows
  Problem (*generator)(Random&, int);
  int n = 0;
  const char* model = nullptr;
};

constexpr Workload kWorkloads[] = {{"spd-", positive_definite},
                                   {"ill-", ill_conditioned},
                                   {"box-", box},
                                   {"contact-", contact},
                                   {"nonsym-", nonsymmetric},
                                   {"kojima-shindo", kojima_shindo, 4, "kojima-shindo"},
                                   {"cournot-10", cournot, 10, "cournot"},
                                   {"taji-", taji, 0, "taji"},
                                   {"friction-1", one_contact, 3},
                                   {"friction-4", four_contacts, 12}};

Workload find(const std::string& name) {
  for (Workload workload : kWorkloads) {
    if (!name.starts_with(workload.name)) continue;
    const char* const end = name.data() + name.size();
    const char* read = name.data() + workload.name.size();
    if (workload.n == 0) read = std::from_chars(read, end, workload.n).ptr;
    if (read == end && workload.n > 1) return workload;
  }
  throw std::invalid_argument("there is no workload " + name);
}

}  // namespace

Problem positive_definite(Random& random, int n) {
  return {{"M", gram(random.normal(n, n)) / n + 0.1 * Matrix::Identity(n, n)},
          {"q", random.normal(n, 1)}};
}

std::vector<std::string> workload_names() {
  return {"spd-4",      "spd-8",      "spd-16",    "spd-32",     "spd-64",
          "spd-128",    "box-16",     "ill-16",    "ill-64",     "contact-8",
          "contact-16", "contact-32", "nonsym-15", "nonsym-40",  "kojima-shindo",
          "cournot-10", "taji-10",    "taji-30",   "friction-1", "friction-4"};
}

const models::BuiltIn* model_of_workload(const std::string& name) {
  const char* const model = find(name).model;
  return model == nullptr ? nullptr : &models::built_in_model(model);
}

tools::Job make_workload(const std::string& name, std::size_t count, std::uint64_t seed) {
  const Workload workload = find(name);
  return tools::make_job(generate(workload.generator, workload.n, count, seed),
                         model_of_workload(name));
}

}  // namespace slackness::workloads
