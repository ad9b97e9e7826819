// An affine problem in a box, seen as a scaled standard LCP: z >= 0, w = Az + b >= 0, z'w = 0.
//
// A variable with one bound becomes its distance from that bound, a free one the difference of two
// parts, and a fixed one disappears. A second bound adds a multiplier. So there are at most 2n
// unknowns, and A is monotone if M is.
#pragma once

#include <cstddef>

#include "kernels/core/problem.hpp"
#include "kernels/core/scaling.hpp"

namespace slackness::kernels {

template <class P>
class StandardLcp {
 public:
  using Real = typename P::Value;
  using Vector = typename P::Vector;

  static constexpr int kVectors = 9;  // of n entries each

  SLACKNESS_HOST_DEVICE StandardLcp(P& p, Scaling scaling, Vector storage)
      : p_(p),
        x_scale_(storage),
        f_scale_(x_scale_ + p.n),
        anchor_(f_scale_ + p.n),
        variable_(anchor_ + p.n),
        sign_(variable_ + 2 * p.n),
        b_(sign_ + 2 * p.n) {
    p.fresh = true;
    equilibrate(p, scaling, x_scale_, f_scale_);
    for (int i = 0; i < p.n; ++i) add_unknowns(i);
    for (int k = 0; k < size_; ++k) b_[k] = constant_of(k);
  }

  SLACKNESS_HOST_DEVICE int size() const { return size_; }
  SLACKNESS_HOST_DEVICE Real b(int k) const { return b_[k]; }

  SLACKNESS_HOST_DEVICE Real a(int row, int column) const {
    // A multiplier comes right after its variable.
    if (is_multiplier(column)) return row == column - 1 ? 1 : 0;
    if (is_multiplier(row)) return column == row - 1 ? -1 : 0;
    const int i = variable(row);
    const int j = variable(column);
    return sign_[row] * sign_[column] * f_scale_[i] * p_.jacobian_or_zero(i, j) / x_scale_[j];
  }

  // The x of z = 0.
  SLACKNESS_HOST_DEVICE Real anchor(int i) const { return anchor_[i]; }

  // Adds to x what a change of z_k means for it.
  SLACKNESS_HOST_DEVICE void move(Vector x, int k, Real change) const {
    x[variable(k)] += sign_[k] * change / x_scale_[variable(k)];
  }

 private:
  SLACKNESS_HOST_DEVICE int variable(int k) const { return static_cast<int>(variable_[k]); }
  SLACKNESS_HOST_DEVICE bool is_multiplier(int k) const { return sign_[k] == 0; }

  SLACKNESS_HOST_DEVICE void add_unknown(int i, Real sign) {
    variable_[size_] = static_cast<Real>(i);
    sign_[size_++] = sign;
  }

  SLACKNESS_HOST_DEVICE void add_unknowns(int i) {
    const Real lower = p_.lower[i];
    const Real upper = p_.upper[i];
    if (!is_finite(lower) && !is_finite(upper)) {
      anchor_[i] = 0;
      add_unknown(i, 1);
      add_unknown(i, -1);
      return;
    }
    // Measuring from the bound nearer to 0 loses the fewest digits.
    const bool from_lower = abs(lower) <= abs(upper);
    anchor_[i] = from_lower ? lower : upper;
    if (lower == upper) return;
    add_unknown(i, from_lower ? 1 : -1);
    if (is_finite(lower) && is_finite(upper)) add_unknown(i, 0);
  }

  SLACKNESS_HOST_DEVICE Real constant_of(int k) const {
    const int i = variable(k);
    if (is_multiplier(k)) return x_scale_[i] * (p_.upper[i] - p_.lower[i]);
    Real f = p_.q[i];
    for (const int j : p_.columns(i)) f += p_.jacobian(i, j) * anchor_[j];
    return sign_[k] * f_scale_[i] * f;
  }

  const P& p_;
  Vector x_scale_, f_scale_, anchor_;
  Vector variable_, sign_, b_;  // per unknown; a multiplier has sign 0
  int size_ = 0;
};

}  // namespace slackness::kernels
