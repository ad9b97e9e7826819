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

namespace slackness::host {

class VelocityNewton {
 public:
  VelocityNewton(int most_rows, const Bodies& bodies, WorldRows& rows);

  // False unless the compliance is positive, and makes each cone round, as MuJoCo's does.
  bool takes_problem();

  // From rows.x, which it leaves as it is.
  void start();
  // Puts the next iterate in rows.x. False if it cannot go on.
  bool iterate();
  // Of F at rows.x, roughly.
  double error() const { return error_; }

 private:
  struct Slopes {
    double first = 0, second = 0;
  };

  template <class Visit>
  void for_each_set(const Visit& visit) const;
  template <int Rows>
  void add_curvature(int first, const kernels::Linearization<double, Rows>& map);
  bool solve_for_direction();
  Slopes try_step(double step);
  double search_line();

  const Bodies& bodies_;
  WorldRows& rows_;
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
