// Solves one problem with contacts on sparse factors, checks the answer and gives it its status.
#pragma once

#include "host/cpu/contact/island_route.hpp"
#include "host/cpu/contact/velocity_newton.hpp"
#include "host/cpu/contact/world.hpp"

namespace slackness::host {

class WorldSolver {
 public:
  WorldSolver(const WorldCapacity& capacity, const Plan& plan, const VectorCode<double>& code,
              bool reference);

  // The point is in world().rows(), for the caller to store.
  template <class Real>
  Outcome solve(const WorldView<Real>& view);

  // The same for a point that was found elsewhere, with the outcome that it has there.
  template <class Real>
  Outcome recheck(const WorldView<Real>& view, const Real* point, Outcome found);

  // The problem after the next one that is solved, or an empty one.
  template <class Real>
  void look_ahead(const WorldView<Real>& view) {
    if (newton_) newton_->look_ahead(view);
  }

  World& world() { return world_; }

 private:
  template <class Real>
  kernels::Assessment confine_and_assess();
  template <class Real>
  kernels::Assessment solve_for_velocities(VelocityNewton& newton, Outcome& outcome);
  Outcome judged(Outcome outcome, const kernels::Assessment& result, Status otherwise) const;

  const Plan& plan_;
  World world_;
  IslandRoute islands_;
  std::optional<VelocityNewton> newton_;
};

}  // namespace slackness::host
