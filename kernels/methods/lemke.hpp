// Lemke's complementary pivoting with the lexicographic rule, for affine problems in any box.
//
// It solves every solvable monotone or copositive-plus problem, and its final ray proves the others
// unsolvable. Pivots differ too much between problems for lanes, so each runs alone, to its end.
#pragma once

#include <cstddef>

#include "kernels/core/problem.hpp"
#include "kernels/sets/box.hpp"
#include "kernels/steps/lemke_basis.hpp"
#include "kernels/steps/lemke_howson.hpp"
#include "kernels/steps/standard_lcp.hpp"
#include "kernels/verify/infeasibility.hpp"

namespace slackness::kernels {

// Solves the problem with F = (the Jacobian) x + p.q.
struct LemkePivoting {
  Scaling scaling = Scaling::balanced;
  Ties ties = Ties::lexicographic;

  static constexpr std::size_t kVectors = 19;  // of n entries, beside an inverse of up to 2n x 2n
  static std::size_t work(std::size_t n) { return (4 * n + kVectors) * n; }

  struct Result {
    int pivots = 0;
    bool solved = false;
    bool refuted = false;
  };

  // Leaves its last point in p.trial.
  template <class P>
  SLACKNESS_COMPILED_ONCE SLACKNESS_HOST_DEVICE Result run(P& p, typename P::Vector storage,
                                                           int most_pivots) const {
    static_assert(StandardLcp<P>::kVectors + 2 * LemkeBasis<P>::kVectors == kVectors);
    const StandardLcp<P> lcp(p, scaling, storage);
    const typename P::Vector room = storage + StandardLcp<P>::kVectors * p.n;
    if (is_bimatrix_game(lcp)) return play(p, lcp, room, most_pivots);
    LemkeBasis<P> basis(lcp, ties, room);

    const int artificial_row = basis.first_row();
    Result result{.solved = artificial_row == basis.kNoRow, .refuted = has_impossible_row(p)};
    int entering = basis.artificial();
    while (!result.solved && !result.refuted && result.pivots < most_pivots && !p.is_cancelled()) {
      basis.bring_up(entering);
      const int row =
          entering == basis.artificial() ? artificial_row : basis.blocking_row(artificial_row);
      if (row == basis.kNoRow) {
        for (int i = 0; i < p.n; ++i) p.step[i] = 0;
        basis.write_ray(entering, p.step);
        result.refuted = ray_refutes(p);
        break;
      }
      const int leaving = basis.unknown(row);
      basis.pivot(row, entering);
      ++result.pivots;
      result.solved = leaving == basis.artificial() || basis.is_zero(artificial_row);
      entering = basis.complement(leaving);
    }
    write_trial(p, lcp, basis);
    return result;
  }

  // Each round through the labels allows four times as many pivots as the last.
  template <class P>
  SLACKNESS_RARE SLACKNESS_HOST_DEVICE Result play(P& p, const StandardLcp<P>& lcp,
                                                   typename P::Vector room, int most_pivots) const {
    Result result;
    for (int label = 0, allowed = 40;; ++label) {
      if (label == lcp.size()) {
        label = 0;
        allowed *= 4;
      }
      LemkeBasis<P> basis(lcp, ties, room);
      result.solved =
          follow_label(p, basis, label, result.pivots, min(most_pivots, result.pivots + allowed));
      if (!result.solved && result.pivots < most_pivots && !p.is_cancelled()) continue;
      write_trial(p, lcp, basis);
      return result;
    }
  }

  template <class P>
  SLACKNESS_HOST_DEVICE static void write_trial(P& p, const StandardLcp<P>& lcp,
                                                LemkeBasis<P>& basis) {
    for (int i = 0; i < p.n; ++i) p.trial[i] = lcp.anchor(i);
    basis.write_point(p.trial);
    for (int i = 0; i < p.n; ++i) p.trial[i] = project(p.trial[i], p.lower[i], p.upper[i]);
  }
};

SLACKNESS_HOST_DEVICE inline int pivot_limit(int n) { return 1000 + 100 * n; }

struct Lemke {
  LemkePivoting pivoting{};

  static constexpr bool kRunsOnLanes = false;
  static Footprint footprint(std::size_t n) { return {LemkePivoting::work(n)}; }

  template <class Value>
  struct State {
    bool refuted;
  };

  struct Pivot {};
  struct Finish {};

  template <class Group>
  void start(Group&) const {}

  template <class Group>
  void iterate(Group& group) const {
    group.each(Pivot{});
    group.evaluate_trial();
    group.each(Finish{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Pivot, P& p) const {
    const auto result = pivoting.run(p.bare(), p.work, static_cast<int>(p.budget));
    p.iterations = static_cast<typename P::Value>(result.pivots);
    p.state.refuted = result.refuted;
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Finish, P& p) const {
    p.conclude_trial(true);
    p.iterations -= 1;  // the pivots are counted already
    p.end(p.state.refuted, Ending::refuted);
    p.give_up(true);
  }
};

}  // namespace slackness::kernels
