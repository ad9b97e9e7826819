// Lemke's complementary pivoting with the lexicographic rule, for affine problems in any box.
//
// It solves every solvable monotone or copositive-plus problem, and its final ray proves the others
// unsolvable. Pivots differ too much between problems for lanes, so each runs alone, to its end.
#pragma once

#include <cstddef>

#include "kernels/box.hpp"
#include "kernels/infeasibility.hpp"
#include "kernels/lemke_basis.hpp"
#include "kernels/problem.hpp"
#include "kernels/standard_lcp.hpp"

namespace slackness::kernels {

struct Lemke {
  Scaling scaling = Scaling::balanced;

  static constexpr bool kRunsOnLanes = false;
  static constexpr std::size_t kVectors = 19;  // of n entries, beside an inverse of up to 2n x 2n
  static Footprint footprint(std::size_t n) { return {(4 * n + kVectors) * n}; }

  template <class Value>
  struct State {
    bool refuted;
  };

  struct Pivot {};
  struct Finish {};

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void start(Group&) const {}

  SLACKNESS_EITHER_SIDE
  template <class Group>
  SLACKNESS_HOST_DEVICE void iterate(Group& group) const {
    group.each(Pivot{});
    group.evaluate_trial();
    group.each(Finish{});
  }

  template <class P>
  SLACKNESS_HOST_DEVICE void operator()(Pivot, P& p) const {
    static_assert(StandardLcp<P>::kVectors + 2 * LemkeBasis<P>::kVectors == kVectors);
    const StandardLcp<P> lcp(p, scaling, p.work);
    LemkeBasis<P> basis(lcp, p.work + StandardLcp<P>::kVectors * p.n);
    p.state.refuted = has_impossible_row(p);

    const int artificial_row = basis.first_row();
    int entering = basis.artificial();
    while (artificial_row != basis.kNoRow && !p.state.refuted && p.iterations < p.budget) {
      basis.bring_up(entering);
      const int row =
          entering == basis.artificial() ? artificial_row : basis.blocking_row(artificial_row);
      if (row == basis.kNoRow) {
        for (int i = 0; i < p.n; ++i) p.step[i] = 0;
        basis.write_ray(entering, p.step);
        p.state.refuted = refutes(p, p.step);
        break;
      }
      const int leaving = basis.unknown(row);
      basis.pivot(row, entering);
      p.iterations += 1;
      if (leaving == basis.artificial() || basis.is_zero(artificial_row)) break;
      entering = basis.complement(leaving);
    }

    for (int i = 0; i < p.n; ++i) p.trial[i] = lcp.anchor(i);
    basis.write_point(p.trial);
    for (int i = 0; i < p.n; ++i) p.trial[i] = project(p.trial[i], p.lower[i], p.upper[i]);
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
