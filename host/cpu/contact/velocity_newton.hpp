// The convex cone with a compliance R on every row: Newton's method on the bodies' velocities.
//
// After Todorov, "Convex and analytically-invertible dynamics with contacts and constraints". With
// S = R^(-1/2) and x = S y, each set is a round cone or a box, with a projection P. The change of
// velocity u = H^-1 J' x then minimizes a convex function with the gradient
//
//   g = H u - J' S P(-w),   w = S (J u + q),
//
// and the Hessian H + J' S P' S J, which is definite however redundant the contacts are.
#pragma once

#include "host/cpu/contact/bodies.hpp"
#include "host/cpu/prefetcher.hpp"

namespace slackness::host {

class VelocityNewton {
 public:
  VelocityNewton(int most_rows, const Bodies& bodies, WorldRows& rows);

  // False unless the compliance is positive, and makes each cone round, as MuJoCo's does.
  bool takes_problem();

  // Reading a dense J and H from memory takes a third of the time, unless the steps before hide it.
  template <class Real>
  void look_ahead(const WorldView<Real>& next) {
    constexpr std::ptrdiff_t kInCache = 1 << 18;  // bytes of each
    for (int k = 0; k < 2; ++k) {
      const MatrixView<Real>& matrix = k == 0 ? next.j : next.h;
      const std::ptrdiff_t values =
          matrix.across == 1 ? (k == 0 ? next.n : matrix.width) * matrix.down : 0;
      ahead_[k].ahead = reinterpret_cast<const char*>(matrix.values);
      ahead_[k].ahead_end =
          ahead_[k].ahead + std::min(kInCache, values * static_cast<int>(sizeof(Real)));
    }
  }

  // From rows.x, which it leaves as it is.
  void start();
  // Puts the next iterate in rows.x. False if it cannot go on.
  bool iterate();
  // Of F at rows.x, roughly.
  double error() const { return error_; }

 private:
  template <class Visit>
  void for_each_set(const Visit& visit);
  template <int Rows>
  void add_curvature(int first, const kernels::Linearization<double, Rows>& map);
  bool solve_for_direction();
  double try_step(double step);
  void find_curvatures();
  double search_line();

  const Bodies& bodies_;
  WorldRows& rows_;
  Prefetcher<double> ahead_[2];
  Arena arena_;
  PanelFactors hessian_;
  kernels::Curvature* terms_;
  int term_count_ = 0;
  bool is_first_step_ = true;
  double error_ = 0;
  double lightest_ = 0;  // the largest root of a diagonal entry of M, roughly

  double *scale_, *slant_;  // S, and at a cone's first row its coefficient once it is round
  double *w_, *dw_, *x_;
  double *momentum_, *push_;  // H u, and H times the direction
  double *gradient_, *direction_;
  double* root_;  // of the bodies' mobility
};

}  // namespace slackness::host
