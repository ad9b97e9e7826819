// SOR for any monotone LCP, by Tikhonov regularization and the dual exact penalty.
//
// After Subramanian, chapter 3. With N = M + epsilon I, the minimum over (x, v) >= 0 of
// epsilon x'v + |Nx + q - v|^2 / 2 solves LCP(N, q). That is a convex quadratic program, so CSOR
// and MSOR apply. Its Hessian is never formed: a sweep keeps r = Nx + q - v up to date instead.
// Here x is measured from its lower bound.
#pragma once

#include <cstddef>

#include "kernels/methods/sor.hpp"

namespace slackness::kernels {

struct TikhonovSor {
  double omega = 1.8;
  bool modified = false;

  static constexpr double kFirstEpsilon = 0.1;
  static constexpr double kShrink = 0.1;

  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t n) { return {2 * n}; }

  template <class P>
  struct Work {
    typename P::Vector v, column_squares;  // of M
    typename P::Vector dx, dv, r;          // within a round

    SLACKNESS_HOST_DEVICE explicit Work(const P& p)
        : v(p.work), column_squares(v + p.n), dx(p.step), dv(p.diagonal), r(p.rhs) {}
  };

  template <class Value>
  struct State {
    Value epsilon;
    Value sigma;
  };

  struct Begin {};
  struct Sweep {};
  struct Accept {};

  template <class Group>
  void start(Group& group) const {
    group.each(Begin{});
  }

  template <class Group>
  void iterate(Group& group) const {
    group.each(Sweep{});
    group.evaluate_trial();
    group.each(Accept{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Begin, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    for (const int j : p.rows()) {
      assign(p.fresh, work.v[j], 0);
      Value squares = 0;
      for (const int i : p.columns(j))
        squares = multiply_add(p.jacobian(i, j), p.jacobian(i, j), squares);
      work.column_squares[j] = squares;
    }
    assign(p.fresh, p.state.epsilon, Value(kFirstEpsilon));
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Sweep, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    sweep(p);
    const Value sigma = p.state.sigma = modified ? best_step(p) : Value(1);
    for (const int i : p.rows()) {
      p.set_trial(i, max(multiply_add(sigma, work.dx[i], p.x[i]), p.lower[i]));
      work.v[i] = max(multiply_add(sigma, work.dv[i], work.v[i]), Value(0));
    }
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Accept, P& p) const {
    using Value = typename P::Value;
    Value& epsilon = p.state.epsilon;
    p.conclude_trial(p.running(), p.state.sigma);
    Value residual = 0;
    for (const int i : p.rows())
      residual = max(residual, row_residual(p.x[i], regularized(p, i), p.lower[i], p.upper[i]));
    assign(residual <= epsilon, epsilon, Value(kShrink) * epsilon);
  }

 private:
  // (Nx + q)_i
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value regularized(const P& p, int i) {
    return multiply_add(p.state.epsilon, p.x[i] - p.lower[i], p.f[i]);
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void sweep(P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    const Value epsilon = p.state.epsilon;
    const Value infinity(kInfinity<Value>);
    for (const int i : p.rows()) work.r[i] = regularized(p, i) - work.v[i];
    for (const int j : p.rows()) {
      const Value gradient = column_times(p, j, work.r) + epsilon * (work.r[j] + work.v[j]);
      const Value diagonal = work.column_squares[j] + epsilon * (2 * p.jacobian(j, j) + epsilon);
      const Value change = work.dx[j] =
          relax(p.x[j], gradient, diagonal, omega, p.lower[j], infinity);
      for (const int i : p.columns(j))
        work.r[i] = multiply_add(change, p.jacobian(i, j), work.r[i]);
      work.r[j] = multiply_add(change, epsilon, work.r[j]);
    }
    for (const int i : p.rows()) {
      const Value gradient = epsilon * (p.x[i] + work.dx[i] - p.lower[i]) - work.r[i];
      work.dv[i] = relax(work.v[i], gradient, Value(1), omega, Value(0), infinity);
    }
  }

  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value best_step(const P& p) {
    using Value = typename P::Value;
    const Work<P> work(p);
    const Value epsilon = p.state.epsilon;
    const Value infinity(kInfinity<Value>);
    Value slope = 0;
    Value curvature = 0;
    Value room = infinity;
    for (const int i : p.rows()) {
      const Value dx = work.dx[i], dv = work.dv[i], v = work.v[i];
      const Value dr = row_times(p, i, work.dx) + epsilon * dx - dv;
      slope += (regularized(p, i) - v) * dr + epsilon * (dx * v + (p.x[i] - p.lower[i]) * dv);
      curvature += dr * dr + 2 * epsilon * dx * dv;
      room = min(room, min(room_along(p.x[i], dx, p.lower[i], infinity),
                           room_along(v, dv, Value(0), infinity)));
    }
    return msor_step(slope, curvature, room);
  }
};

}  // namespace slackness::kernels
