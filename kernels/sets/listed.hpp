// The sets of a problem whose contacts are of several kinds, on the CPU and in double.
#pragma once

#include <span>

#include "kernels/sets/convex_cone.hpp"
#include "kernels/sets/friction_box.hpp"
#include "kernels/sets/rolling_cone.hpp"
#include "slackness/contacts.hpp"

namespace slackness::kernels {

// A wide contact has the six rows of a RollingCone, and any other the first three of them.
struct ListedCone {
  int first;
  bool wide;
};

struct ListedSets {
  FrictionLaw law = FrictionLaw::coulomb;
  std::span<ListedCone> cones;
  const double* mu = nullptr;  // by row

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const auto [first, wide] : cones) {
      const double* const own = mu + first;
      if (law == FrictionLaw::coulomb)
        wide ? visit(RollingCone{own}, first) : visit(CoulombCone<double>{own[1]}, first);
      else if (law == FrictionLaw::convex)
        wide ? visit(ConvexCone<6>(own), first) : visit(ConvexCone<3>(own), first);
      else
        wide ? visit(FrictionBox<6>{own}, first) : visit(FrictionBox<3>{own}, first);
    }
  }
};

}  // namespace slackness::kernels
