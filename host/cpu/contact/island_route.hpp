// The route for many contacts. It splits a problem into islands, and solves each on its own.
#pragma once

#include "host/cpu/contact/island_ladder.hpp"
#include "host/cpu/contact/small_islands.hpp"

namespace slackness::host {

class IslandRoute {
 public:
  // The reference has dense factors and no lanes.
  IslandRoute(int most_rows, const Plan& plan, const VectorCode<double>& code, bool reference);

  // Puts the best point in rows.x. The counts and the ending are those of the worst island.
  kernels::Attempt solve(WorldRows& rows, const BlockMatrix& matrix, double aim);

 private:
  template <class Visit>
  void for_each_island(const WorldRows& rows, const Visit& visit) const;
  void send_to_lanes(WorldRows& rows, const BlockMatrix& matrix, double aim);

  Arena arena_;
  ContactGraph graph_;
  IslandLadder ladder_;
  std::unique_ptr<SmallIslands> small_;
  kernels::Attempt* attempts_;  // at each island's first place
  int* firsts_;
};

}  // namespace slackness::host
