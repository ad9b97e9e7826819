// Takes one island up the ladder for many contacts.
#pragma once

#include "host/cpu/contact/island.hpp"
#include "host/plan/plan.hpp"
#include "kernels/control/ladder.hpp"

namespace slackness::host {

class IslandLadder {
 public:
  IslandLadder(int most_rows, const Plan& plan, const kernels::BlockAlgebra& algebra, Arena& arena);

  // Solves the groups from place `first` of the graph up to `last`, and puts their best point in
  // rows.x. `aim` is the share of the tolerance to reach.
  kernels::Attempt solve(WorldRows& rows, const BlockMatrix& matrix, const ContactGraph& graph,
                         int first, int last, double aim);

  // The engine of climb_ladder.
  template <class Visit>
  void for_each_rung(Visit& visit) const {
    for (const Rung& rung : rungs_)
      if (!visit(rung)) return;
  }
  void run(const Rung& rung, const kernels::Run& run);
  void review(bool may_repeat);
  bool select(kernels::Decision decision) const { return decision == decision_; }
  static void conclude() {}

 private:
  template <class Method>
  void run_method(const Method& method, kernels::Run run);
  bool has_answer() const;
  bool is_near() const;
  void make_failure_usable();

  const Plan& plan_;
  const Ladder rungs_ = crowded_ladder();
  Island island_;
  double *start_, *best_;
  double aim_ = 1;
  kernels::Attempt total_{};
  kernels::Decision decision_{};
};

}  // namespace slackness::host
