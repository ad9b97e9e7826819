// Islands of a few Coulomb contacts, such as bodies that lie alone on the ground, a lane to each.
#pragma once

#include <memory>

#include "host/cpu/contact/block_table.hpp"
#include "host/cpu/contact/contact_graph.hpp"
#include "host/cpu/contact/world_rows.hpp"
#include "host/cpu/instruction_sets.hpp"

namespace slackness::host {

class SmallIslands {
 public:
  static constexpr int kMostContacts = 4;  // a box on a plane

  SmallIslands(const Plan& plan, const VectorCode<double>& code);

  // Each island has so many contacts, from one of these places of the graph on. It gets its attempt
  // at that place, and its x if that is `certain`.
  void solve(WorldRows& rows, const BlockMatrix& matrix, const ContactGraph& graph, int contacts,
             std::span<const int> firsts, double aim, kernels::Attempt* attempts);

 private:
  static constexpr int kAtOnce = 32;
  static constexpr int kMostRows = 3 * kMostContacts;

  const Plan& plan_;
  const kernels::Method one_contact_ = kernels::OneContact{}, newton_ = kernels::AlartCurnier{};
  std::unique_ptr<Runner<double>> lanes_;
  double m_[kAtOnce * kMostRows * kMostRows], q_[kAtOnce * kMostRows], mu_[kAtOnce * kMostContacts];
  double x_[kAtOnce * kMostRows], points_[kAtOnce * kMostRows];
  int members_[kAtOnce];
  kernels::Record records_[kAtOnce];
  kernels::Attempt attempts_[kAtOnce];
};

}  // namespace slackness::host
