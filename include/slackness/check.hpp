// Judges a point, or a Jacobian, without a solver.
#pragma once

#include <cstddef>
#include <type_traits>

#include "slackness/batch.hpp"
#include "slackness/model.hpp"

namespace slackness {

struct PointCheck {
  // max_i |clamp(F_i, x_i - upper_i, x_i - lower_i)|, or a contact's residual, in double or better.
  // Infinite if x or F is not finite, or the bounds are invalid.
  double residual = 0;
  int worst_row = 0;
  bool within_bounds = true;  // and cones
};

// Checks the point that batch.x holds for one problem.
template <class Real>
PointCheck check(const Model<Real>& model, const std::type_identity_t<Batch<Real>>& batch,
                 std::size_t problem = 0);

struct JacobianCheck {
  // The largest |given - estimated| / max(1, |given|, |estimated|). In double, expect under 1e-5
  // where F is smooth and well scaled. Infinite if either is not finite.
  double error = 0;
  int row = 0;
  int column = 0;
  double given = 0;
  double estimated = 0;
};

// Compares the Jacobian of a functor or callback with finite differences, at that same point.
template <class Real>
JacobianCheck check_jacobian(const Model<Real>& model,
                             const std::type_identity_t<Batch<Real>>& batch,
                             std::size_t problem = 0);

}  // namespace slackness
