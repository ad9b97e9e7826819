// Coulomb friction: Newton's method on x - P(x - rho v) = 0, inside a proximal loop.
//
// After Alart and Curnier, "A mixed formulation for frictional contact problems prone to Newton
// like solution methods". P is ContactMap for a contact, and the projection on the bounds for
// another row. Redundant contacts make M singular, so v is Mx + q + pull (x - centre) / rho. The
// steps are full ones. If a few of them cut the error, the centre follows and the pull weakens; if
// not, x goes back to the centre and the pull grows.
#pragma once

#include <cstddef>

#include "kernels/core/problem.hpp"
#include "kernels/core/scaling.hpp"
#include "kernels/sets/box.hpp"
#include "kernels/sets/coulomb_cone.hpp"
#include "kernels/steps/line_search.hpp"

namespace slackness::kernels {

struct AlartCurnier {
  double first_pull = 1e-2;  // from a cold start; less from a better one
  double accuracy = 0.3;     // a subproblem is done at this share of the centre's error
  int inner_steps = 8;
  double relax = 0.1;
  double tighten = 8;
  int patience = 100;  // steps in which the centre's error has to halve

  static constexpr bool kRunsOnLanes = true;
  static Footprint footprint(std::size_t n) { return {4 * n, true}; }

  template <class P>
  struct Work {
    typename P::Vector stiffness, rho, centre, f_centre;

    SLACKNESS_HOST_DEVICE explicit Work(const P& p)
        : stiffness(p.work), rho(stiffness + p.n), centre(rho + p.n), f_centre(centre + p.n) {}
  };

  template <class Value>
  struct State {
    Value pull;
    Value steps;  // in this subproblem
    Patience<Value> progress;
  };

  struct Scale {};
  struct Begin {};
  struct Pose {};
  struct Move {};
  struct Judge {};

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void start(Group& group) const {
    group.each(Scale{});
    group.each(Begin{});
  }

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void iterate(Group& group) const {
    group.each(Pose{});
    group.solve(System::general);
    group.each(Move{});
    group.evaluate_trial();
    group.each(Judge{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Scale, P& p) const {
    const Work<P> work(p);
    for (const int i : p.rows()) {
      work.stiffness[i] = law_stiffness(p, i);
      work.rho[i] = 1 / work.stiffness[i];
      assign(p.fresh, work.centre[i], p.x[i]);
      assign(p.fresh, work.f_centre[i], p.f[i]);
    }
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Begin, P& p) const {
    using Value = typename P::Value;
    Value size = 0;
    for (const int i : p.rows())
      size = multiply_add(Work<P>(p).stiffness[i] * p.x[i], p.x[i], size);
    const Value error = error_at(p, p.x, p.f);
    const Value relative = sqrt(error / (error + p.sum(size)));
    assign(p.fresh, p.state.pull, Value(first_pull) * max(Value(1e-4), relative));
    assign(p.fresh, p.state.steps, 0);
    p.state.progress.restart(p.fresh);
  }

  // With P' the derivative of P: (I - P' + P' (pull I + rho M)) step = P(z) - x
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Pose, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    const int n = p.n;
    const Value shift = p.state.pull - 1;
    Value error = 0;
    for (const int c : p.share(p.contacts())) {
      const ContactMap<Value> map = map_of(p, c, p.x, p.f);
      const int first = 3 * c;
      const auto pose_row = [&](int i, const Triple<Value>& slope, const Value& image) {
        const auto row = p.own_matrix + i * n;
        const Triple<Value> scaled{slope.n * work.rho[first], slope.t1 * work.rho[first + 1],
                                   slope.t2 * work.rho[first + 1]};
        for (int j = 0; j < n; ++j)
          row[j] = multiply_add(scaled.n, p.jacobian(first, j),
                                multiply_add(scaled.t1, p.jacobian(first + 1, j),
                                             scaled.t2 * p.jacobian(first + 2, j)));
        row[first] += shift * slope.n;
        row[first + 1] += shift * slope.t1;
        row[first + 2] += shift * slope.t2;
        error += finish_row(p, i, map.closed, image);
      };
      error += pose_plain_row(p, first, map.closed, map.image.n);
      pose_row(first + 1, map.row1, map.image.t1);
      pose_row(first + 2, map.row2, map.image.t2);
    }
    for (const int i : p.bounded_rows()) {
      const Value z = trial_force(p, i, p.x, p.f);
      error += pose_plain_row(p, i, p.lower[i] < z && z < p.upper[i],
                              project(z, p.lower[i], p.upper[i]));
    }
    assign(p.state.steps == 0, p.merit, p.sum(error));
    p.solving = p.running();
  }

  // Pose has left in `trial` where the rows that take no part in the system go.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Move, P& p) const {
    using Value = typename P::Value;
    const auto moved = [&](int i) {
      return select(p.weight[i] > 0, p.x[i] + p.step[i], p.trial[i]);
    };
    for (const int c : p.share(p.contacts())) {
      const Triple<Value> r{moved(3 * c), moved(3 * c + 1), moved(3 * c + 2)};
      const Triple<Value> inside = project_on_cone(r, Value(p.params[c]));
      const auto near =
          abs(r.n - inside.n) + abs(r.t1 - inside.t1) + abs(r.t2 - inside.t2) <= 4 * p.tolerance;
      p.set_trial(3 * c, select(near, inside.n, r.n));
      p.set_trial(3 * c + 1, select(near, inside.t1, r.t1));
      p.set_trial(3 * c + 2, select(near, inside.t2, r.t2));
    }
    for (const int i : p.bounded_rows())
      p.set_trial(i, snap_into_box(moved(i), p.lower[i], p.upper[i], p.tolerance));
  }

  // p.merit is the centre's error.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Judge, P& p) const {
    using Value = typename P::Value;
    const Work<P> work(p);
    auto& state = p.state;
    const auto running = p.running();
    const Value error = error_at(p, p.trial, p.f_trial);
    const auto success = running && error <= Value(accuracy * accuracy) * p.merit;
    const auto failure =
        running && !success && (state.steps >= Value(inner_steps - 1) || !is_finite(error));
    p.synchronize();
    p.conclude_trial(running);
    for (const int i : p.rows()) {
      assign(success, work.centre[i], p.x[i]);
      assign(success, work.f_centre[i], p.f[i]);
      assign(failure, p.x[i], work.centre[i]);
      assign(failure, p.f[i], work.f_centre[i]);
    }
    assign(success, state.pull,
           max(state.pull * Value(relax), Value(kIsDouble<Value> ? 1e-10 : 1e-6)));
    assign(failure, state.pull, state.pull * Value(tighten));
    state.steps = select(success || failure, Value(0), state.steps + 1);
    p.give_up(state.progress.observe(running, p.merit, 0.25) >= Value(patience));
  }

 private:
  // z_i
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value trial_force(const P& p, int i,
                                                             typename P::Vector x,
                                                             typename P::Vector f) {
    const Work<P> work(p);
    return x[i] - multiply_add(work.rho[i], f[i], p.state.pull * (x[i] - work.centre[i]));
  }

  template <class P>
  SLACKNESS_HOST_DEVICE static ContactMap<typename P::Value> map_of(const P& p, int c,
                                                                    typename P::Vector x,
                                                                    typename P::Vector f) {
    return {{trial_force(p, 3 * c, x, f), trial_force(p, 3 * c + 1, x, f),
             trial_force(p, 3 * c + 2, x, f)},
            p.params[c]};
  }

  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value row_error(const P& p, int i,
                                                           const typename P::Value& difference) {
    return Work<P>(p).stiffness[i] * difference * difference;
  }

  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value error_at(const P& p, typename P::Vector x,
                                                          typename P::Vector f) {
    typename P::Value error = 0;
    for (const int c : p.share(p.contacts())) {
      const auto image = map_of(p, c, x, f).image;
      error += row_error(p, 3 * c, image.n - x[3 * c]) +
               row_error(p, 3 * c + 1, image.t1 - x[3 * c + 1]) +
               row_error(p, 3 * c + 2, image.t2 - x[3 * c + 2]);
      taint(error, f[3 * c] + f[3 * c + 1] + f[3 * c + 2]);
    }
    for (const int i : p.bounded_rows()) {
      error += row_error(p, i, project(trial_force(p, i, x, f), p.lower[i], p.upper[i]) - x[i]);
      taint(error, f[i]);
    }
    return p.sum(error);
  }

  // Returns the row's error.
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value finish_row(P& p, int i,
                                                            const typename P::Mask& free,
                                                            const typename P::Value& image) {
    using Value = typename P::Value;
    p.diagonal[i] = 1;
    p.weight[i] = select(free, Value(1), Value(0));
    p.rhs[i] = image - p.x[i];
    p.trial[i] = image;
    return row_error(p, i, p.rhs[i]);
  }

  // For a row whose P' is 1 where it is free, and 0 elsewhere.
  template <class P>
  SLACKNESS_HOST_DEVICE static typename P::Value pose_plain_row(P& p, int i,
                                                                const typename P::Mask& free,
                                                                const typename P::Value& image) {
    const auto row = p.own_matrix + i * p.n;
    const auto rho = Work<P>(p).rho[i];
    for (int j = 0; j < p.n; ++j) row[j] = rho * p.jacobian(i, j);
    row[i] += p.state.pull - 1;
    return finish_row(p, i, free, image);
  }
};

}  // namespace slackness::kernels
