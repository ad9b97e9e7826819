// Contacts: a primal-dual interior-point method, with Mehrotra's predictor and corrector.
//
// Each set is a few Lorentz cones, with a point x and a multiplier s in each; see BarrierPair. The
// method follows x o s = tau e_0 towards tau = 0, and redundant contacts do not slow it down. But
// Coulomb's law is not convex, so the path can fold back, and then another one has to be tried.
#pragma once

#include <cstddef>

#include "kernels/core/scaling.hpp"
#include "kernels/core/scatter.hpp"
#include "kernels/sets/table.hpp"
#include "kernels/steps/barrier_pair.hpp"
#include "kernels/steps/line_search.hpp"
#include "kernels/verify/contact_infeasibility.hpp"

namespace slackness::kernels {

struct ConeInteriorPoint {
  // How far into the cones the start moves, in units of the largest multiplier for q. Unless the
  // seed is 0, each set takes from a tenth to ten times that, which leads to another path.
  double lift = 1;
  int seed = 0;
  // Leaves out friction. If that problem has no solution either, the steps turn into a certificate.
  bool refuting = false;

  static constexpr bool kRunsOnLanes = false;
  static Footprint footprint(std::size_t n) { return {(4 + kBarrierValues) * n, true}; }

  template <class P>
  struct Work {
    typename P::Vector scale, gap, directions, pairs;  // scale_i = 1 / sqrt(M_ii)

    SLACKNESS_HOST_DEVICE explicit Work(const P& p)
        : scale(p.work), gap(scale + p.n), directions(gap + p.n), pairs(directions + 2 * p.n) {}
  };

  template <class Real>
  struct State {
    Real unit, count;  // of the multipliers; of the barriers
    Real tau, sigma;
    Real lag;     // the share of the derivative of |s_t| that the steps leave out
    Real weight;  // of a proximal term
    Real reach;   // the longest step along the chosen direction, up to 2
    int chosen;
    Patience<Real> progress;
  };

  struct Start {};
  struct Settle {};
  struct Predict {};
  struct Correct {};
  struct Centre {};
  struct Move {};
  struct Conclude {};

  template <class Group>
  void start(Group& group) const {
    group.each(Start{});
    group.evaluate_trial();
    group.each(Settle{});
  }

  template <class Group>
  void iterate(Group& group) const {
    group.each(Predict{});
    group.solve(System::general);
    group.each(Correct{});
    group.solve_again(System::general);
    group.each(Centre{});
    if (group.any_solving()) group.solve_again(System::general);
    group.each(Move{});
    group.evaluate_trial();
    group.each(Conclude{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Start, P& p) const {
    using Real = typename P::Value;
    const Work<P> work(p);
    auto& state = p.state = {};
    state.progress.restart(true);
    bool warm = false;
    for_each_set<Real>(p, [&]<class Set>(const Set& set, int first) {
      const auto own = make_block(set, [&](int r) { return stiffness(p, first + r); });
      for (int r = 0; r < Set::kRows; ++r) work.scale[first + r] = 1 / sqrt(own[r]);
      state.unit =
          max(state.unit, work.scale[first] * abs(Set::kRows > 1 ? p.q[first] : p.f[first]));
      warm = warm || p.x[first] != 0;
      for_each_pair(p, set, first, [&](auto pair) {
        pair.choose_unit(own);
        for (const Real entry : pair.multiplier_for(block_of(set, p.q, first)).at)
          state.unit = max(state.unit, abs(entry));
        state.count += 1;
      });
    });
    for_each_set<Real>(p, [&]<class Set>(const Set& set, int first) {
      const auto own_lift = Real(seed == 0 ? lift : lift * pow(10.0, 2 * scatter(seed, first) - 1));
      auto r = block_of(set, p.x, first);
      const auto f = make_block(set, [&](int k) { return warm ? p.f[first + k] : 0; });
      for_each_pair(p, set, first,
                    [&](auto pair) { pair.start(r, f, own_lift * state.unit, Set::kRows > 1); });
      for (int k = 0; k < Set::kRows; ++k) p.set_trial(first + k, r[k]);
    });
    p.give_up(state.count == 0);
  }

  // (M + weight diag(M) + the barriers' blocks) dr = the barriers' pulls - gap, aiming at tau = 0.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Predict, P& p) const {
    using Real = typename P::Value;
    // M is singular, and W^2 vanishes where a contact sticks.
    constexpr Real kLeastWeight = kIsDouble<Real> ? 1e-12 : 1e-6;
    const Work<P> work(p);
    auto& state = p.state;
    state.tau = mean(p, [](const auto& pair) { return pair.product(); });
    bool inside = true;
    for_each_pair(p, [&](auto pair) { inside = pair.find_scaling() && inside; });
    for_each_set<Real>(p, [&]<class Set>(const Set& set, int first) {
      typename Set::Rows gap = block_of(set, p.f, first), block[Set::kRows] = {};
      for_each_pair(p, set, first,
                    [&](const auto& pair) { pair.linearize(1 - state.lag, gap, block); });
      SLACKNESS_UNROLLED
      for (int r = 0; r < Set::kRows; ++r) {
        const int i = first + r;
        const Real scale = work.scale[i];
        auto own = make_block(set, [&](int k) { return scale * block[r][k]; });
        own[r] += (state.weight + kLeastWeight) / scale;
        p.mix_row(i, first, make_block(set, [&](int k) { return k == r ? scale : 0; }), own);
        const bool pinned = set.pins(r) || (refuting && r > 0);
        p.diagonal[i] = pinned ? 1 : 0;
        p.weight[i] = pinned ? 0 : 1;
        work.gap[i] = gap[r];
      }
    });
    aim(p, 0, [](const auto& pair) { return pair.centring(0); });
    p.end(!inside, Ending::stopped);
    p.solving = p.running();
  }

  // sigma = (the mean of x . s after the predictor's step / tau)^3
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Correct, P& p) const {
    auto& state = p.state;
    const auto step = min(follow(p, 0), typename P::Value(1));
    const auto share =
        mean(p, [&](const auto& pair) { return pair.product_after(step, 0); }) / state.tau;
    state.sigma = share * share * share;
    aim(p, 1, [&](const auto& pair) { return pair.corrector(state.sigma * state.tau); });
  }

  // The second-order term misleads near a fold, where mere centring may get further.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Centre, P& p) const {
    auto& state = p.state;
    state.chosen = 1;
    state.reach = follow(p, 1);
    p.solving = p.running() && state.reach < 0.5;
    if (!p.solving) return;
    const auto target = max(state.sigma, typename P::Value(0.5)) * state.tau;
    aim(p, 0, [&](const auto& pair) { return pair.centring(target); });
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Move, P& p) const {
    using Real = typename P::Value;
    constexpr Real kPatience = 12;      // steps in which the residual has to fall by a tenth
    constexpr Real kToBoundary = 0.95;  // of the longest step
    auto& state = p.state;
    if (const Real centred = p.solving ? follow(p, 0) : 0; centred > state.reach) {
      state.chosen = 0;
      state.reach = centred;
    }
    p.solving = false;
    const Real step = min(kToBoundary * state.reach, Real(1));
    for_each_pair(p, [&](auto pair) { pair.move(step, state.chosen); });
    const auto direction = Work<P>(p).directions + state.chosen * p.n;
    for (const int i : p.rows()) p.set_trial(i, p.x[i] + step * direction[i]);
    if (refuting) return p.end(refutes_contacts(p, direction), Ending::refuted);
    // Short steps mean a nearly singular matrix. A proximal weight, and steps that lag behind the
    // sliding speeds, carry x past the fold. Ten times that weight would stall piles that are
    // pushed.
    const bool is_short = step < 0.25;
    const Real level = sqrt(state.tau) / state.unit;
    state.weight =
        is_short ? max(Real(1.5) * state.weight, Real(0.003) * level) : Real(0.1) * state.weight;
    state.lag = is_short ? Real(0.2) : state.lag / 2;
    p.give_up(state.progress.observe(p.iterations > 0, p.best_residual, 0.9) >= kPatience);
  }

  // The lifted start is no step.
  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Settle, P& p) const {
    p.conclude_trial(p.running());
    p.iterations = 0;
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Conclude, P& p) const {
    p.conclude_trial(p.running());
  }

 private:
  template <class P, class Set, class Visit>
  SLACKNESS_HOST_DEVICE void for_each_pair(const P& p, const Set& set, int first,
                                           const Visit& visit) const {
    auto values = Work<P>(p).pairs + first * kBarrierValues;
    const auto take = [&]<class Kind>(const Kind& barrier) {
      visit(BarrierPair<P, Kind>(barrier, values));
      values = values + BarrierPair<P, Kind>::kValues;
    };
    if (Set::kRows > 1 && refuting) return take(Barrier<typename P::Value, 1>{1});
    set.for_each_barrier(take);
  }

  template <class P, class Visit>
  SLACKNESS_HOST_DEVICE void for_each_pair(const P& p, const Visit& visit) const {
    for_each_set<typename P::Value>(
        p, [&](const auto& set, int first) { for_each_pair(p, set, first, visit); });
  }

  template <class P, class Term>
  SLACKNESS_HOST_DEVICE typename P::Value mean(const P& p, const Term& term) const {
    typename P::Value sum = 0;
    for_each_pair(p, [&](const auto& pair) { sum += term(pair); });
    return sum / p.state.count;
  }

  // Writes the right-hand side of one of the two directions.
  template <class P, class Target>
  SLACKNESS_HOST_DEVICE void aim(P& p, int which, const Target& target) const {
    const Work<P> work(p);
    for_each_set<typename P::Value>(p, [&]<class Set>(const Set& set, int first) {
      auto rhs = make_block(set, [&](int r) { return -work.gap[first + r]; });
      for_each_pair(p, set, first,
                    [&](auto pair) { pair.aim(which, target(pair), 1 - p.state.lag, rhs); });
      SLACKNESS_UNROLLED
      for (int r = 0; r < Set::kRows; ++r)
        p.rhs[first + r] = p.weight[first + r] * work.scale[first + r] * rhs[r];
    });
  }

  // Takes p.step as that direction. Returns the longest step within the cones, up to 2.
  template <class P>
  SLACKNESS_COMPILED_ONCE SLACKNESS_HOST_DEVICE typename P::Value follow(P& p, int which) const {
    auto direction = Work<P>(p).directions + which * p.n;
    typename P::Value haste = 0.5;
    for_each_set<typename P::Value>(p, [&](const auto& set, int first) {
      const auto dr = block_of(set, p.step, first);
      assign_block(true, direction, first, dr);
      for_each_pair(p, set, first, [&](auto pair) { haste = max(haste, pair.follow(which, dr)); });
    });
    return 1 / haste;
  }
};

}  // namespace slackness::kernels
