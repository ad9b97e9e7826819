#include "host/cpu/contact/velocity_newton.hpp"

#include <algorithm>
#include <utility>

namespace slackness::host {
namespace {

using kernels::block_of, kernels::make_block, kernels::sum_over;

template <int Size>
struct RoundCone {
  static constexpr int kRows = Size;
  using Rows = kernels::Block<double, Size>;

  double mu;

  kernels::Linearization<double, Size> linearize(const Rows& z) const {
    return kernels::project_on_round_cone(mu, z);
  }
};

}  // namespace

VelocityNewton::VelocityNewton(int most_rows, const Bodies& bodies, WorldRows& rows)
    : bodies_(bodies), rows_(rows), hessian_(bodies.most_panels(), arena_) {
  const auto size = static_cast<std::size_t>(most_rows);
  terms_ = arena_.take<kernels::Curvature>(size);
  for (double** vector : {&scale_, &slant_, &w_, &dw_, &x_}) *vector = arena_.take<double>(size);
  for (double** vector : {&momentum_, &push_, &gradient_, &direction_, &root_})
    *vector =
        arena_.take<double>(static_cast<std::size_t>(bodies.most_panels()) * kernels::kPanelPitch);
}

// The sum of (x_i / mu_i)^2 <= x_n^2 is |y_t| <= slant y_n, if each R_i mu_i^2 is slant^2 R_n.
bool VelocityNewton::takes_problem() {
  constexpr double kAlike = 1e-6;  // the data may have been floats; the final check decides
  const double *const mu = rows_.mu, *const compliance = rows_.compliance;
  bool takes = rows_.listed.law == FrictionLaw::convex;
  const auto scale = [&](int k, bool pinned) {
    takes = takes && (pinned || compliance[k] > 0);
    scale_[k] = pinned ? 0 : 1 / sqrt(compliance[k]);
  };
  for (const auto [first, wide] : rows_.listed.cones) {
    double least = kernels::kInfinity<double>, most = 0;
    scale(first, false);
    for (int k = first + 1; k < first + (wide ? 6 : 3); ++k) {
      scale(k, mu[k] == 0);
      const double square = compliance[k] * mu[k] * mu[k];
      most = max(most, square);
      if (mu[k] > 0) least = min(least, square);
    }
    takes = takes && most <= (1 + kAlike) * least;
    slant_[first] = sqrt(most) * scale_[first];
  }
  for (const int k : rows_.bounded_rows()) {
    scale(k, rows_.lower[k] == rows_.upper[k]);
    if (scale_[k] == 0) scale_[k] = 1;
  }
  return takes;
}

template <class Visit>
void VelocityNewton::for_each_set(const Visit& visit) {
  for (const auto [first, wide] : rows_.listed.cones) {
    ahead_[ahead_[0].ahead < ahead_[0].ahead_end ? 0 : 1].prefetch();
    wide ? visit(RoundCone<6>{slant_[first]}, first) : visit(RoundCone<3>{slant_[first]}, first);
  }
  for (const int k : rows_.bounded_rows())
    visit(kernels::Box<double>{rows_.lower[k] / scale_[k], rows_.upper[k] / scale_[k]}, k);
}

template <int Rows>
void VelocityNewton::add_curvature(int first, const kernels::Linearization<double, Rows>& map) {
  if (!map.active) return;
  const int block = first / 3;
  if constexpr (Rows == 1) {
    if (term_count_ == 0 || terms_[term_count_ - 1].a != block)
      terms_[term_count_++] = {block, block, {}};
    terms_[term_count_ - 1].weight[first % 3][first % 3] = scale_[first] * scale_[first];
  } else {
    for (int a = 0; a < Rows; a += 3) {
      for (int b = 0; b < Rows; b += 3) {
        kernels::Curvature& term = terms_[term_count_++];
        term.a = block + a / 3;
        term.b = block + b / 3;
        SLACKNESS_UNROLLED
        for (int k = 0; k < 9; ++k)
          term.weight[k / 3][k % 3] = scale_[first + a + k / 3] * map.slope[a + k / 3][b + k % 3] *
                                      scale_[first + b + k % 3];
      }
    }
  }
}

// The start's own velocities say little, since R^-1 magnifies their error. So the first step takes
// P' at y - rho S F, as Alart and Curnier would, and solves that linear problem from u = 0.
SLACKNESS_FLATTEN void VelocityNewton::start() {
  const int velocities = bodies_.velocities();
  double *const f = w_, *const lightness = dw_;
  bodies_.multiply_transposed(rows_.x, direction_);
  bodies_.divide_by_mass(direction_);
  bodies_.multiply(direction_, f);
  for (int k = 0; k < velocities; ++k) root_[k] = sqrt(bodies_.mobility(k));
  bodies_.multiply_sizes(root_, lightness);
  error_ = lightest_ = 0;
  term_count_ = 0;
  for_each_set([&]<class Set>(const Set& set, int first) {
    // A sum of sizes is about twice the root of the sum of squares.
    constexpr double kShare = 0.25;
    const double* const s = scale_ + first;
    double stiffness = 0;
    for (int r = 0; r < Set::kRows; ++r) {
      lightest_ = max(lightest_, lightness[first + r]);
      stiffness = max(stiffness, s[r] * lightness[first + r]);
    }
    stiffness = 1 + kShare * stiffness * stiffness;
    const double rho = 1 / stiffness;
    const auto y = make_block(set, [&](int r) { return s[r] > 0 ? rows_.x[first + r] / s[r] : 0; });
    const auto z = make_block(set, [&](int r) {
      const int k = first + r;
      return y[r] - rho * s[r] * (f[k] + rows_.q[k] + rows_.compliance[k] * rows_.x[k]);
    });
    const auto map = set.linearize(z);
    add_curvature(first, map);
    for (int r = 0; r < Set::kRows; ++r) w_[first + r] = s[r] * rows_.q[first + r];
    for (int r = 0; r < Set::kRows; ++r) {
      const double change =
          sum_over(set, [&](int k) { return map.slope[r][k] * (w_[first + k] + z[k]); });
      x_[first + r] = s[r] * (map.image[r] - (map.active ? change : 0));
      error_ =
          max(error_, abs(map.image[r] - y[r]) * stiffness * s[r] * rows_.compliance[first + r]);
    }
  });
  bodies_.multiply_transposed(x_, gradient_);
  for (int k = 0; k < velocities; ++k) gradient_[k] = -gradient_[k];
  std::fill_n(momentum_, velocities, 0);
  is_first_step_ = true;
}

bool VelocityNewton::solve_for_direction() {
  const kernels::PanelAlgebra& algebra = bodies_.algebra();
  if (is_first_step_)
    hessian_.analyse(bodies_.panels(), bodies_.mass(), &bodies_.jacobian(),
                     {rows_.group_starts, static_cast<std::size_t>(rows_.groups()) + 1});
  else
    find_curvatures();
  hessian_.assign(bodies_.mass());
  algebra.add_curvatures(hessian_.matrix(), bodies_.jacobian(), terms_, term_count_);
  if (!algebra.factorize(hessian_.matrix())) return false;
  for (int k = 0; k < bodies_.velocities(); ++k) direction_[k] = -gradient_[k];
  algebra.solve(hessian_.matrix(), direction_);
  bodies_.multiply_by_mass(direction_, push_);
  bodies_.multiply(direction_, dw_);
  for (int k = 0; k < rows_.n; ++k) dw_[k] *= scale_[k];
  return true;
}

// Finds x there, and returns the sets' part of the slope along the line, which is -dw . y.
[[gnu::noinline]] SLACKNESS_FLATTEN double VelocityNewton::try_step(double step) {
  double slope = 0;
  for_each_set([&]<class Set>(const Set& set, int first) {
    const auto dw = block_of(set, dw_, first);
    const auto y =
        set.linearize(make_block(set, [&](int r) { return -w_[first + r] - step * dw[r]; })).image;
    SLACKNESS_UNROLLED
    for (int r = 0; r < Set::kRows; ++r) x_[first + r] = scale_[first + r] * y[r];
    slope -= sum_over(set, [&](int r) { return dw[r] * y[r]; });
  });
  return slope;
}

[[gnu::noinline]] SLACKNESS_FLATTEN void VelocityNewton::find_curvatures() {
  term_count_ = 0;
  for_each_set([&](const auto& set, int first) {
    add_curvature(first, set.linearize(make_block(set, [&](int r) { return -w_[first + r]; })));
  });
}

// The slope rises along the line. This is the Illinois form of the method of false position on it.
double VelocityNewton::search_line() {
  constexpr int kTrials = 30;
  constexpr double kFlat = 0.3;  // of the first slope; a closer search saves hardly a step
  double first_slope = 0, own_slope = 0, own_curvature = 0;
  for (int k = 0; k < bodies_.velocities(); ++k) {
    first_slope += direction_[k] * gradient_[k];
    own_slope += direction_[k] * momentum_[k];
    own_curvature += direction_[k] * push_[k];
  }
  struct End {
    double step, slope;
  } ends[2] = {{0, first_slope}, {0, 0}};
  for (int trial = 1, last = 0;; ++trial) {
    const auto [below, above] = ends;
    const double step = above.step == 0 ? max(2 * below.step, 1.0)
                                        : (below.step * above.slope - above.step * below.slope) /
                                              (above.slope - below.slope);
    const double slope = own_slope + step * own_curvature + try_step(step);
    if (is_first_step_ || !(abs(slope) > kFlat * -first_slope) || trial == kTrials) return step;
    const int side = slope > 0 ? 1 : 0;
    ends[side] = {step, slope};
    if (std::exchange(last, side) == side) ends[1 - side].slope /= 2;
  }
}

// F at x is off by J H^-1 g.
bool VelocityNewton::iterate() {
  if (!solve_for_direction()) return false;
  const double step = search_line();
  is_first_step_ = false;
  for (int k = 0; k < rows_.n; ++k) w_[k] += step * dw_[k];
  bodies_.multiply_transposed(x_, gradient_);
  double largest = 0, taint = 0;
  for (int k = 0; k < bodies_.velocities(); ++k) {
    momentum_[k] += step * push_[k];
    gradient_[k] = momentum_[k] - gradient_[k];
    largest = max(largest, abs(gradient_[k]) * root_[k]);
    taint += gradient_[k];
  }
  if (!kernels::is_finite(taint)) return false;
  error_ = lightest_ * largest;
  std::copy_n(x_, rows_.n, rows_.x);
  return true;
}

}  // namespace slackness::host
