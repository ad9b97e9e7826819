// The problem as Phi(x) = 0, by Fischer and Burmeister's function. Its Jacobian is
// H = diag(by_x) + diag(by_f) J.
#pragma once

#include "kernels/sparse/group.hpp"
#include "kernels/steps/reformulation.hpp"

namespace slackness::kernels {

template <class Value>
class FischerSystem {
 public:
  explicit FischerSystem(const SparseGroup<Value>& group)
      : phi(group.spare(0)), by_x(group.spare(1)), by_f(group.spare(2)), g_(group) {}

  // Fills the three vectors, and returns |Phi|^2, or NaN where F is undefined.
  SLACKNESS_COMPILED_ONCE Value linearize(const Value* x, const Value* f) const {
    Value squares = 0;
    for (int i = 0; i < g_.n; ++i) {
      const Value unit = g_.x_weight[i];
      const Phi<Value> row =
          in_box(ncp::FischerBurmeister{}, unit * (x[i] - g_.lower[i]), unit * (g_.upper[i] - x[i]),
                 g_.weight[i] * f[i], g_.lower[i] == g_.upper[i]);
      phi[i] = row.value;
      by_x[i] = row.by_a * unit;
      by_f[i] = row.by_b * g_.weight[i];
      Value square = row.value * row.value;
      taint(square, f[i]);
      squares += square;
    }
    return squares;
  }

  Value *const phi, *const by_x, *const by_f;

 private:
  const SparseGroup<Value>& g_;
};

}  // namespace slackness::kernels
