#include "bench/workloads/trial.hpp"

#include <cfloat>
#include <cmath>

#include "bench/workloads/direct.hpp"
#include "bench/workloads/farkas.hpp"
#include "bench/workloads/plain.hpp"
#include "bench/workloads/worlds.hpp"
#include "host/tape/graph.hpp"
#include "tools/models/random.hpp"

namespace slackness::workloads {
namespace {

using models::gram, models::Matrix, models::Random, models::Vector;

enum class Kind : std::uint8_t { dense, tridiagonal, friction, rooted };

// A matrix whose zeros every problem of a trial keeps.
struct Skeleton {
  Matrix m;
  bool definite = false;
  bool shared = false;  // and its values too
};

// F = Mx + q + sqrt(x - c), with the parameters M, q, then c.
tape::SharedTape rooted_tape(int n, const Skeleton* skeleton = nullptr) {
  tape::Graph graph;
  std::vector<tape::Expr> f;
  for (int i = 0; i < n; ++i) {
    f.push_back(graph.parameter(n * n + i) +
                sqrt(graph.unknown(i) - graph.parameter(n * n + n + i)));
    for (int j = 0; j < n; ++j)
      if (skeleton == nullptr || skeleton->m(i, j) != 0)
        f.back() += graph.parameter(i * n + j) * graph.unknown(j);
  }
  return tape::record(graph, f, n * n + 2 * n);
}

// Sets `definite` if the matrix is well-conditioned and makes the solution unique.
Matrix draw_matrix(Random& random, int n, Kind kind, bool& definite) {
  const Matrix a = random.uniform(n, n, -1, 1);
  const int family = random.below(kind == Kind::dense ? 16 : 12);
  definite = family < 5 && kind != Kind::friction;
  if (kind == Kind::tridiagonal)
    return Matrix::NullaryExpr(n, n, [&](Eigen::Index i, Eigen::Index j) {
      return i == j ? 2 : std::abs(i - j) == 1 ? a(i, j) : 0;
    });
  if (family < 5) return gram(a) + 0.1 * Matrix::Identity(n, n);
  if (family < 9) return gram(a.leftCols(1 + random.below(n)));
  if (family < 13) return gram(a) + a - a.transpose();
  if (family == 13) return a - a.transpose();
  return family == 14 ? a : Matrix(a.array().round());
}

// A few entries in each row. It is dominant, a singular Laplacian, or nearly skew.
Skeleton draw_sparse(Random& random, int n) {
  const int family = random.below(4);
  Skeleton skeleton{Matrix::Zero(n, n), family < 2};
  Matrix& m = skeleton.m;
  for (int i = 1; i < n; ++i) {
    const int j = random.below(4) == 0 ? random.below(i) : i - 1;
    const double weight = random.uniform(0.2, 1);
    m(i, j) = -weight;
    m(j, i) = family % 2 == 0 ? -weight : weight;
  }
  m.diagonal() = (family == 3 ? 0.01 : 1.0) * m.cwiseAbs().rowwise().sum();
  if (skeleton.definite) m.diagonal().array() += 0.2;
  return skeleton;
}

// Groups of up to four contacts that touch no others.
Skeleton draw_islands(Random& random, int n) {
  Skeleton skeleton{Matrix::Zero(n, n)};
  for (int first = 0, size = 0; first < n; first += size) {
    size = std::min(n - first, 3 + 3 * random.below(4));
    bool definite = false;
    skeleton.m.block(first, first, size, size) =
        draw_matrix(random, size, Kind::friction, definite);
  }
  return skeleton;
}

// One problem, built around the solution x with F(x) = f.
struct Draft {
  bool definite = false;
  Matrix m;
  Vector x, f, lower, upper, q, start, mu, edge;
  Vector units = Vector::Ones(x.size());  // of x

  Draft(Random& random, int n, Kind kind, int contacts, bool bounded, const Skeleton* skeleton)
      : definite(skeleton != nullptr && skeleton->definite),
        m(skeleton != nullptr ? skeleton->m : draw_matrix(random, n, kind, definite)),
        x(n),
        f(n),
        lower(n),
        upper(n),
        mu(contacts) {
    for (int i = 0; i < n; ++i) plant_row(random, i, bounded ? random.below(5) : 0);
    for (int c = 0; c < contacts; ++c) plant_contact(random, c);
    edge = x - random.uniform(n, 1, 0.01, 1);
    q = f - m * x;
    if (kind == Kind::rooted) q -= (x - edge).cwiseSqrt();
    start = random.below(2) == 0 ? Vector::Zero(n) : Vector(x + random.uniform(n, 1, -1, 1));
  }

  void plant_row(Random& random, int i, int bounds) {
    lower[i] = bounds == 0 ? 0 : bounds <= 2 ? -HUGE_VAL : random.uniform(-1, 1);
    upper[i] = bounds <= 1   ? HUGE_VAL
               : bounds == 2 ? random.uniform(-1, 1)
                             : lower[i] + (bounds == 3 ? 1 : 0);
    const int side = random.below(3);
    const double push = random.below(8) == 0 ? 0 : random.uniform(0, 1);
    const double bound = side == 0 ? lower[i] : side == 1 ? upper[i] : HUGE_VAL;
    x[i] = std::isfinite(bound) ? bound : std::clamp(random.uniform(-1, 2), lower[i], upper[i]);
    f[i] = !std::isfinite(bound) ? 0 : side == 0 ? push : -push;
  }

  void plant_contact(Random& random, int c) {
    const int state = random.below(3);  // open, stuck or sliding
    const double angle = random.uniform(0, 7);
    const Eigen::Vector3d normal(1, 0, 0), tangent(0, std::cos(angle), std::sin(angle));
    mu[c] = random.below(10) == 0 ? 0 : random.uniform(0, 1.5);
    x.segment<3>(3 * c) = std::min(state, 1) * (normal + 0.5 * state * mu[c] * tangent);
    f.segment<3>(3 * c) = (state == 1 ? 0 : 1) * ((state == 0 ? 1 : 0) * normal - tangent);
  }

  // Other units for x and for F. A contact keeps one unit for its three rows.
  void rescale(Random& random, bool by_row) {
    const auto draw = [&] {
      return by_row ? random.scales(static_cast<int>(x.size()), 4)
                    : Vector::Constant(x.size(), random.scales(1, 8)[0]);
    };
    const Vector of_x = draw();
    const Vector of_f = draw();
    m = of_f.asDiagonal() * m * of_x.cwiseInverse().asDiagonal();
    q.array() *= of_f.array();
    for (Vector* values : {&x, &units, &lower, &upper, &start, &edge})
      values->array() *= of_x.array();
  }

  void poison(Random& random) {
    const double value = draw_poison(random);
    Vector* const vectors[] = {&q, &start, &lower, &upper, mu.size() > 0 ? &mu : &edge};
    const auto pick = [&](Eigen::Index count) { return random.below(static_cast<int>(count)); };
    Vector& target = *vectors[pick(std::size(vectors))];
    (random.below(3) == 0 ? m(pick(m.size())) : target[pick(target.size())]) = value;
  }

  void append_to(tools::Job& job, Kind kind) const {
    const auto append = [](std::vector<double>& to, const Vector& from) {
      to.insert(to.end(), from.begin(), from.end());
    };
    std::vector<double>& matrices = kind == Kind::rooted ? job.params : job.m;
    for (int i = 0; i < job.n; ++i) {
      if (kind != Kind::tridiagonal) append(matrices, m.row(i));
      for (int j = i - 1; kind == Kind::tridiagonal && j <= i + 1; ++j)
        matrices.push_back(j >= 0 && j < job.n ? m(i, j) : 0);
    }
    append(kind == Kind::rooted ? job.params : job.q, q);
    if (kind == Kind::rooted) append(job.params, edge);
    append(job.mu, mu);
    append(job.lower, lower);
    append(job.upper, upper);
    append(job.x0, start);
  }
};

Options draw_options(Random& random, Kind kind, bool plain_bounds) {
  Options options{.engine = random.below(16) == 0 ? Engine::reference : Engine::cpu, .threads = 1};
#ifdef __x86_64__
  if (random.below(8) == 0) options.instruction_set = InstructionSet::sse2;
#endif
  if (random.below(8) == 0) options.max_iterations = random.below(6);
  if (kind == Kind::dense && plain_bounds && random.below(4) == 0) {
    const std::vector<MethodInfo> all = methods();
    options.method = all[static_cast<std::size_t>(random.below(static_cast<int>(all.size())))].name;
    options.max_iterations = 30;
  }
  return options;
}

struct Row {
  long double f = 0;
  long double doubt = 0;  // how far this, or F in double if that defines it, can be off
};

Row evaluate_row(const tools::Job& job, const Batch<double>& one, int i) {
  const int n = job.n;
  const bool rooted = job.parameter_count > 0;
  const bool banded = models::is_tridiagonal(job.functor);
  const double* const m = rooted ? one.params.data() : one.M.data();
  const double* const x = one.x.data();
  Row row;
  const auto add = [&](long double term) {
    row.f += term;
    row.doubt += std::abs(term) * (n + 2) * (rooted ? DBL_EPSILON : LDBL_EPSILON);
  };
  add(rooted ? m[n * n + i] : one.q.data()[i]);
  if (rooted) add(std::sqrt(x[i] - m[n * n + n + i]));
  for (int j = 0; j < n; ++j)
    if (!banded || std::abs(i - j) <= 1)
      add(static_cast<long double>(m[banded ? 2 * i + j + 1 : i * n + j]) * x[j]);
  return row;
}

bool is_solution(const tools::Job& job, const Batch<double>& one, double tolerance) {
  const double* const x = one.x.data();
  for (int c = 0; c < job.most_contacts; ++c) {
    const double mu = one.mu.data()[c];
    const double* const r = x + 3 * c;
    double velocity[3];
    long double doubt = 0;
    for (int k = 0; k < 3; ++k) {
      const Row row = evaluate_row(job, one, 3 * c + k);
      velocity[k] = static_cast<double>(row.f);
      doubt += (1 + mu) *
               (row.doubt + DBL_EPSILON * std::abs(row.f) + 8 * LDBL_EPSILON * std::abs(r[k]));
    }
    if (!(r[0] >= 0 && hypotl(r[1], r[2]) <= static_cast<long double>(mu) * r[0] &&
          coulomb_residual(r, velocity, mu) <= tolerance + doubt))
      return false;
  }
  for (int i = 3 * job.most_contacts; i < job.n; ++i) {
    const auto [f, doubt] = evaluate_row(job, one, i);
    const long double above = x[i] - static_cast<long double>(one.lower.data()[i]);
    const long double below = static_cast<long double>(one.upper.data()[i]) - x[i];
    const bool holds = (f <= tolerance + doubt || above <= tolerance) &&
                       (-f <= tolerance + doubt || below <= tolerance);
    if (!(holds && above >= 0 && below >= 0) || std::isnan(f)) return false;
  }
  return true;
}

// The matrix can magnify the backward error a few hundred times.
bool is_planted(const Trial& trial, std::size_t problem, std::span<const double> x) {
  const double allowed = trial.settings.use_float ? 0.2 : 1e-3;
  for (std::size_t i = 0; i < x.size(); ++i)
    if (!(std::abs(x[i] - trial.solutions[problem][i]) <= allowed * trial.units[problem][i]))
      return false;
  return true;
}

void add_problems(Random& random, Kind kind, const Skeleton* skeleton, Trial& trial) {
  tools::Job& job = trial.job;
  const bool bounded = random.below(2) == 0;
  trial.settings = {.options = draw_options(random, kind, !bounded && skeleton == nullptr),
                    .use_float = random.below(4) == 0};

  for (std::size_t problem = 0; problem < job.count; ++problem) {
    Draft draft(random, job.n, kind, job.most_contacts, bounded, skeleton);
    const bool shared = skeleton != nullptr && skeleton->shared;
    const int harm = shared ? 3 + random.below(13) : random.below(16);
    if (harm < 3) draft.rescale(random, harm == 0 && kind != Kind::friction);
    if (harm == 3) draft.poison(random);
    if (shared) draft.m = skeleton->m;
    if (skeleton != nullptr) draft.m = (skeleton->m.array() == 0).select(0, draft.m);
    if (harm == 4) draft.q = random.uniform(job.n, 1, -1, 1);
    if (trial.settings.options.method != "auto") {  // some take no other bounds
      draft.lower.setZero();
      draft.upper.setConstant(HUGE_VAL);
    }
    draft.append_to(job, kind);
    trial.solvable.push_back(harm > 4);
    // The root's term keeps its units, so rescaling moves that solution.
    const Options& options = trial.settings.options;
    const bool known = draft.definite && (harm > 4 || (harm < 3 && kind != Kind::rooted)) &&
                       options.method == "auto" && !options.max_iterations;
    trial.solutions.emplace_back(draft.x.begin(), known ? draft.x.end() : draft.x.begin());
    trial.units.emplace_back(draft.units.begin(), known ? draft.units.end() : draft.units.begin());
    trial.poisoned.push_back(harm == 3);
  }
  job = in_precision(std::move(job), trial.settings.use_float);
}

}  // namespace

double draw_poison(Random& random) {
  constexpr double kPoisons[] = {NAN,  HUGE_VAL, -HUGE_VAL, DBL_MAX, -1e300, 1e155,
                                 3e38, 1e19,     5e-324,    -1e-40,  0,      -1};
  return kPoisons[random.below(std::size(kPoisons))];
}

Trial make_trial(std::uint64_t seed, std::size_t most, int largest) {
  Random random(seed);
  const auto kind = static_cast<Kind>(std::max(random.below(8) - 4, 0));
  Trial trial;
  tools::Job& job = trial.job;
  // Most are small, so that millions can be tried.
  job.n = std::max(1 + random.below(std::min(largest, random.below(20) == 0 ? largest : 9)),
                   kind == Kind::friction ? 3 : 1);
  job.count = 1 + static_cast<std::size_t>(
                      random.below(static_cast<int>(most) / std::max(job.n * job.n / 64, 1) + 1));
  job.most_contacts = kind == Kind::friction ? 1 + random.below(job.n / 3) : 0;
  // Many contacts and nothing else take a route of their own.
  if (job.most_contacts > 8 && random.below(2) == 0) job.n = 3 * job.most_contacts;
  job.functor = models::Affine{kind == Kind::tridiagonal};
  if (kind == Kind::rooted) {
    job.functor = rooted_tape(job.n);
    job.parameter_count = job.n * job.n + 2 * job.n;
  }
  add_problems(random, kind, nullptr, trial);
  return trial;
}

Trial make_structured_trial(std::uint64_t seed, std::size_t most) {
  Random random(seed);
  const Kind kind = std::array{Kind::dense, Kind::rooted, Kind::friction}[seed % 3];
  Trial trial;
  tools::Job& job = trial.job;
  job.most_contacts = kind == Kind::friction ? 9 + random.below(16) : 0;
  job.n = kind == Kind::friction ? 3 * job.most_contacts + random.below(3) : 65 + random.below(32);
  job.count = 1 + static_cast<std::size_t>(random.below(static_cast<int>(most)));
  Skeleton skeleton = (kind == Kind::friction ? draw_islands : draw_sparse)(random, job.n);
  skeleton.shared = kind == Kind::dense;
  job.functor = models::Affine{};
  if (kind == Kind::rooted) {
    job.functor = rooted_tape(job.n, &skeleton);
    job.parameter_count = job.n * job.n + 2 * job.n;
  }
  add_problems(random, kind, &skeleton, trial);
  if (skeleton.shared) {
    trial.posed = job;
    trial.posed->m.resize(static_cast<std::size_t>(skeleton.m.size()));
    const tools::Job rows = with_shared_patterns(*trial.posed);
    trial.posed->m.clear();
    trial.posed->sparse_m = detail::make_sparse<double>(job.n, rows.m_pattern.row_starts,
                                                        rows.m_pattern.columns, rows.m);
  }
  return trial;
}

TrialResult run_trial(const Trial& trial) {
  const bool in_float = trial.settings.use_float;
  tools::Result result = solve_directly(trial.posed ? *trial.posed : trial.job, trial.settings);
  const double tolerance = in_float ? kDefaultTolerance<float> : kDefaultTolerance<double>;
  int certificates = 0;
  int compared = 0;
  for (std::size_t problem = 0; problem < trial.job.count; ++problem) {
    const Status status = result.outcomes[problem].status;
    const char* fault = nullptr;
    if (status == Status::not_run) fault = "has no status";
    if (status == Status::unsolvable && !trial.poisoned[problem]) {
      if (has_farkas_certificate({trial.job, problem}, models::is_tridiagonal(trial.job.functor),
                                 1e-12))
        ++certificates;
      else
        fault = "is called unsolvable without a certificate";
    }
    if (status == Status::unsolvable && trial.solvable[problem])
      fault = "is falsely called unsolvable";
    if (status == Status::solved &&
        !is_solution(trial.job, trial.job.batch_of(problem, result.x), tolerance))
      fault = "is falsely called solved";
    if (status == Status::solved && !trial.solutions[problem].empty()) {
      ++compared;
      if (fault == nullptr && !is_planted(trial, problem, result.x_of(problem)))
        fault = "is called solved far from its solution";
    }
    if (!std::ranges::all_of(result.x_of(problem),
                             [](double value) { return std::isfinite(value); }))
      fault = "has an x that is not finite";
    if (fault != nullptr)
      return {result.report, "problem " + std::to_string(problem) + ' ' + fault};
  }
  return {result.report, "", certificates, compared};
}

}  // namespace slackness::workloads
