// Lemke and Howson's start, for a bimatrix game: b < 0, and the unknowns fall into two sides, with
// a_ij > 0 between the sides and 0 within each. Lemke's own start ends on a ray there.
//
// Two pivots make both sides feasible, with z_k and w_k both basic. Complementary pivoting then
// ends when either leaves. The paths' lengths have a long tail, so a long one gives way to that of
// another k (Codenotti, De Rossi and Pagan, "An experimental analysis of Lemke-Howson algorithm").
#pragma once

#include "kernels/steps/lemke_basis.hpp"

namespace slackness::kernels {

template <class P>
SLACKNESS_RARE SLACKNESS_HOST_DEVICE bool is_bimatrix_game(const StandardLcp<P>& lcp) {
  bool has_two_sides = false;
  for (int i = 0; i < lcp.size(); ++i) {
    const bool side = lcp.a(0, i) > 0;
    has_two_sides = has_two_sides || side;
    if (!(lcp.b(i) < 0)) return false;
    for (int j = 0; j < lcp.size(); ++j)
      if (side == (lcp.a(0, j) > 0) ? lcp.a(i, j) != 0 : !(lcp.a(i, j) > 0)) return false;
  }
  return has_two_sides;
}

// From a new basis, with k = `label`. Counts its pivots, and returns whether the path has ended.
template <class P>
SLACKNESS_RARE SLACKNESS_HOST_DEVICE bool follow_label(const P& p, LemkeBasis<P>& basis, int label,
                                                       int& pivots, int most_pivots) {
  int entering = basis.complement(label);
  for (int step = 0; pivots < most_pivots && !p.is_cancelled(); ++step) {
    basis.bring_up(entering);
    const int row = step < 2 ? basis.last_to_rise() : basis.blocking_row(basis.kNoRow);
    if (row == basis.kNoRow) {
      ++pivots;  // only rounding makes a ray, and the attempt must cost something
      return false;
    }
    const int leaving = basis.unknown(row);
    basis.pivot(row, entering);
    ++pivots;
    if (leaving == label || leaving == basis.complement(label)) return true;
    entering = basis.complement(leaving);
  }
  return false;
}

}  // namespace slackness::kernels
