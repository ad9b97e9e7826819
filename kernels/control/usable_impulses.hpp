// What a contact problem returns if it is not solved.
//
// Its least residual may belong to no impulse at all, or to a huge one. Sweeps of x = P(x - rho F)
// give what a game engine would use, and the best point has to be like that.
#pragma once

#include "kernels/sets/table.hpp"

namespace slackness::kernels {

// `Rows` has n, largest_q, velocity(i, x) and stiffness(i). Returns whether `swept` should take the
// place of `best`. A run that was cut short is likely on its way, and in a hurry: only its extremes
// are looked into.
template <class Real, class Sets, class Rows>
SLACKNESS_RARE SLACKNESS_HOST_DEVICE bool prefers_sweeps(const Sets& sets, const Rows& rows,
                                                         bool cut_short, const Real* best,
                                                         Real* swept) {
  constexpr int kSweeps = 50;
  constexpr Real kAlike = 10;
  // Times the impulse that q asks of the softest row. A tower's foot bears some hundreds.
  constexpr Real kExtreme = 1e4;
  const auto size_of = [&](const Real* x) {
    Real size = 0;
    for (int i = 0; i < rows.n; ++i) size = max(size, abs(x[i]));
    return size;
  };
  const Real size = size_of(best);
  Real softest = kInfinity<Real>;
  for (int i = 0; i < rows.n; ++i) softest = min(softest, rows.stiffness(i));
  if (cut_short && size > 0 && size * softest <= kExtreme * rows.largest_q) return false;

  for (int i = 0; i < rows.n; ++i) swept[i] = 0;
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for_each_set<Real>(sets, [&]<class Set>(const Set& set, int first) {
      // A set's rows move at once, which is stable with this share of their steps.
      const auto own = set.stiffness(
          make_block(set, [&](int r) { return Set::kRows * rows.stiffness(first + r); }));
      const auto trial = make_block(
          set, [&](int r) { return swept[first + r] - rows.velocity(first + r, swept) / own[r]; });
      assign_block(true, swept, first, set.project(set.linearize(trial).image));
    });
  }
  // Sweeps diverge where M is not monotone.
  const Real other = size_of(swept);
  if (other > size && !(other * softest <= kExtreme * rows.largest_q)) return false;
  return size > kAlike * other || other > kAlike * size;
}

}  // namespace slackness::kernels
