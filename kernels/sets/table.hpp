// Every set, and the rows of a problem that each one takes.
//
// A `Problem` here is a method's view or plain Constraints. Each visit(set, first) gets a set, with
// numbers of the type Value, and its first row. The members of a team share the visits.
#pragma once

#include "kernels/core/problem.hpp"
#include "kernels/sets/box.hpp"
#include "kernels/sets/coulomb_cone.hpp"

namespace slackness::kernels {

inline constexpr int kLargestBlock = 6;  // a RollingCone

// The sets of the contacts' rows, which have no bounds. They are leading triples under Coulomb's
// law, unless the problem has the ListedSets of kernels/sets/listed.hpp.
template <class Value, class Problem, class Visit>
SLACKNESS_HOST_DEVICE void for_each_cone(const Problem& p, const Visit& visit) {
  if constexpr (requires { p.listed; })
    p.listed.for_each(visit);
  else
    for (const int c : p.share(p.contacts())) visit(CoulombCone<Value>{p.params[c]}, 3 * c);
}

template <class Value, class Problem, class Visit>
SLACKNESS_HOST_DEVICE void for_each_set(const Problem& p, const Visit& visit) {
  for_each_cone<Value>(p, visit);
  for (const int i : p.bounded_rows()) visit(Box<Value>{p.lower[i], p.upper[i]}, i);
}

// The rows of the set that has row i.
SLACKNESS_HOST_DEVICE inline Range rows_of_set(const Shape& shape, int i) {
  return i < shape.cone_rows() ? Range{i - i % 3, i - i % 3 + 3} : Range{i, i + 1};
}

// The parameter of the cone that has row i.
SLACKNESS_HOST_DEVICE inline int parameter_of_cone(int i) { return i / 3; }

}  // namespace slackness::kernels
