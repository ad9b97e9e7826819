#include "host/cpu/contact/world_sensitivity.hpp"

#include <algorithm>

#include "kernels/derivatives/sensitivity.hpp"

namespace slackness::host {
namespace {

// Its parameter_count is that of the contacts' blocks.
struct ListedInputs : kernels::Inputs<double> {
  const WorldRows* rows;

  const WorldRows& constraints(std::size_t /*problem*/) const { return *rows; }

  friend kernels::Range rows_of_set(const ListedInputs& in, int i) {
    if (i >= in.cone_rows()) return {i, i + 1};
    const kernels::Range blocks = in.rows->blocks_of(in.rows->group_of_block[i / 3]);
    return {3 * blocks.first, 3 * blocks.last};
  }
};

// What Sensitivity asks of a checker, and of a function that is not there.
struct WorldChecker {
  World& world;
  double epsilon;

  kernels::Assessment assess_against(std::size_t, const double*,
                                     const kernels::Tolerance& tolerance) {
    return world.assess_against(tolerance);
  }
  void assess(std::size_t, const double*, bool precisely) { world.assess(precisely); }
  bool is_at_floor(std::size_t, const double*, double tolerance) {
    return world.is_at_floor(tolerance, epsilon);
  }
  Span<const double> f() const { return {world.f(), world.rows().n}; }
};

struct NoFunction {
  static void jacobian(std::size_t, Span<double>) {}
  static void along(std::size_t, Span<const double>, Span<double>) {}
};

}  // namespace

WorldSensitivity::WorldSensitivity(const WorldCapacity& capacity,
                                   const kernels::PanelAlgebra& algebra)
    : world_(capacity, algebra) {
  const auto n = static_cast<std::size_t>(capacity.rows);
  m_ = arena_.take<double>(n * n);
  scratch_ = arena_.take<double>(kernels::sensitivity_values({capacity.rows}));
  for (double** vector : {&q_, &lower_, &upper_, &x_, &shares_}) *vector = arena_.take<double>(n);
  const Bodies* const bodies = world_.bodies();
  const auto panels = static_cast<std::size_t>(bodies == nullptr ? 0 : bodies->most_panels());
  for (double** vector : {&u_, &other_})
    *vector = arena_.take<double>(panels * kernels::kPanelPitch);
}

void WorldSensitivity::form_dense_matrix() {
  const int n = world_.rows().n;
  std::fill_n(m_, n * n, 0);
  world_.matrix().for_each([&](int a, int b, const Triple& block) {
    for (int r = 0; r < 3; ++r) std::copy_n(block.rows[r], 3, m_ + (3 * a + r) * n + 3 * b);
  });
}

void WorldSensitivity::respond(const double* impulses, double* velocity) const {
  if (world_.bodies() == nullptr) return;
  world_.bodies()->multiply_transposed(impulses, velocity);
  world_.bodies()->divide_by_mass(velocity);
}

Regularity WorldSensitivity::differentiate(bool reverse, const kernels::Tolerance& tolerance,
                                           double epsilon) {
  const WorldRows& rows = world_.rows();
  ListedInputs in{{}, &rows};
  static_cast<kernels::Shape&>(in) = {rows.n, rows.cone_rows / 3, true};
  in.pitch = rows.n;
  kernels::Changes<double> changes{in, reverse, nullptr, tolerance};
  const auto point_to = [](kernels::Inputs<double>& inputs, double* q, double* lower, double* upper,
                           double* x) {
    inputs.q.data = q;
    inputs.lower.data = lower;
    inputs.upper.data = upper;
    inputs.x = x;
  };
  point_to(in, rows.q, rows.lower, rows.upper, rows.x);
  point_to(changes.arrays, q_, lower_, upper_, x_);
  in.m.data = m_;
  WorldChecker checker{world_, epsilon};
  const NoFunction none;
  return kernels::Sensitivity<double, NoFunction, ListedInputs>(in, changes, 0, none, {scratch_, 0})
      .run(checker);
}

template <class Real>
void WorldSensitivity::gather_changes(const WorldView<Real>& changes) {
  const WorldRows& rows = world_.rows();
  const Bodies* const bodies = world_.bodies();
  if (bodies != nullptr) {
    std::fill_n(other_, bodies->velocities(), 0);
    for (int dof = 0; dof < changes.h.width; ++dof) {
      const int own = bodies->place_of(dof);
      if (own < 0) continue;
      changes.h.for_each_in_row(dof, [&](int j, double change) {
        if (const int k = bodies->place_of(j); k >= 0) other_[own] -= change * u_[k];
      });
    }
  }
  for (int i = 0; i < changes.n; ++i) {
    const int k = rows.place[i];
    const auto of = [&](const Real* values) { return values == nullptr ? 0.0 : values[i]; };
    const bool is_bounded = changes.kind(i) == RowKind::bounded;
    lower_[k] = is_bounded ? of(changes.lower) : 0;
    upper_[k] = is_bounded ? of(changes.upper) : 0;
    if (changes.mu != nullptr && rows.mu[k] > 0)
      shares_[k] = changes.mu[changes.coefficient_of(i)] / rows.mu[k];
    q_[k] = of(changes.q) + of(changes.compliance) * rows.x[k] + shares_[k] * world_.f()[k];
    changes.m.for_each_in_row(
        i, [&](int j, double change) { q_[k] += change * rows.x[rows.place[j]]; });
    if (bodies == nullptr) continue;
    changes.j.for_each_in_row(i, [&](int dof, double change) {
      const int own = bodies->place_of(dof);
      if (own < 0) return;
      q_[k] += change * u_[own];
      other_[own] += change * rows.x[k];
    });
  }
  if (bodies != nullptr) {
    bodies->divide_by_mass(other_);
    bodies->multiply(other_, x_);
  }
  for (int i = 0; i < rows.n; ++i) {
    q_[i] += x_[i];
    for (int j = 0; j < rows.cone_rows; ++j) q_[i] += m_[i * rows.n + j] * shares_[j] * rows.x[j];
  }
}

// The transpose of all that, with the gradient by q in q_.
template <class Real>
void WorldSensitivity::scatter_gradients(const WorldView<Real>& gradients) {
  const WorldRows& rows = world_.rows();
  const Bodies* const bodies = world_.bodies();
  respond(q_, other_);
  for (int i = 0; i < gradients.n; ++i) {
    const int k = rows.place[i];
    const auto add = [](const Real* values, int where, double gradient) {
      if (values != nullptr) const_cast<Real*>(values)[where] += static_cast<Real>(gradient);
    };
    add(gradients.q, i, q_[k]);
    add(gradients.compliance, i, q_[k] * rows.x[k]);
    if (gradients.kind(i) == RowKind::bounded) {
      add(gradients.lower, i, lower_[k]);
      add(gradients.upper, i, upper_[k]);
    }
    if (rows.mu[k] > 0) {
      double by_impulse = x_[k];
      for (int j = 0; j < rows.n; ++j) by_impulse += q_[j] * m_[j * rows.n + k];
      add(gradients.mu, gradients.coefficient_of(i),
          (q_[k] * world_.f()[k] + by_impulse * rows.x[k]) / rows.mu[k]);
    }
    gradients.m.for_each_in_row(
        i, [&](int j, Real& gradient) { add(&gradient, 0, q_[k] * rows.x[rows.place[j]]); });
    if (bodies == nullptr) continue;
    gradients.j.for_each_in_row(i, [&](int dof, Real& gradient) {
      if (const int own = bodies->place_of(dof); own >= 0)
        add(&gradient, 0, q_[k] * u_[own] + rows.x[k] * other_[own]);
    });
  }
  for (int dof = 0; bodies != nullptr && dof < gradients.h.width; ++dof) {
    const int own = bodies->place_of(dof);
    if (own < 0) continue;
    gradients.h.for_each_in_row(dof, [&](int j, Real& gradient) {
      if (const int k = bodies->place_of(j); k >= 0)
        gradient = static_cast<Real>(-other_[own] * u_[k]);
    });
  }
}

template <class Real>
Regularity WorldSensitivity::run(const WorldView<Real>& solved, const WorldView<Real>& arrays,
                                 const kernels::Changes<Real>& request) {
  if (!request.reverse) std::fill_n(arrays.x, arrays.pitch, 0);
  if (!world_.load(solved)) return Regularity::not_a_solution;
  world_.load_point(solved);
  if (!kernels::is_finite(world_.assess(false).residual)) return Regularity::not_a_solution;
  const WorldRows& rows = world_.rows();
  form_dense_matrix();
  respond(rows.x, u_);
  for (double* const vector : {q_, lower_, upper_, x_, shares_}) std::fill_n(vector, rows.n, 0);
  if (request.reverse)
    for (int i = 0; i < solved.n; ++i) x_[rows.place[i]] = arrays.x[i];
  else
    gather_changes(arrays);
  const Regularity regularity =
      differentiate(request.reverse, request.tolerance, kernels::kEpsilon<Real>);
  if (regularity == Regularity::not_a_solution) return regularity;
  if (request.reverse) scatter_gradients(arrays);
  for (int i = 0; !request.reverse && i < solved.n; ++i) {
    const int k = rows.place[i];
    arrays.x[i] = static_cast<Real>(x_[k] + shares_[k] * rows.x[k]);
  }
  return regularity;
}

template Regularity WorldSensitivity::run(const WorldView<double>&, const WorldView<double>&,
                                          const kernels::Changes<double>&);
template Regularity WorldSensitivity::run(const WorldView<float>&, const WorldView<float>&,
                                          const kernels::Changes<float>&);

}  // namespace slackness::host
