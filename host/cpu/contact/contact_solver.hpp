// Solves a contact_model's batches.
//
// A problem with few contacts of the usual kind, or for another engine or method, is condensed: its
// M is formed, the dense engine solves that, and the answer is checked against the caller's own
// arrays.
#pragma once

#include <deque>
#include <vector>

#include "host/cpu/contact/world_solver.hpp"
#include "host/cpu/thread_team.hpp"
#include "host/engine/backend.hpp"
#include "host/engine/contact_call.hpp"

namespace slackness::detail {

template <class Real>
class ContactSolver {
 public:
  // Throws std::invalid_argument if the options do not fit the model's law.
  ContactSolver(const ModelData<Real>& model, host::Plan plan, const Options& options);

  // `dense` is an engine for the model's size and contacts.
  Report solve(const host::ContactCall<Real>& call, Backend<Real>& dense);

 private:
  // Some consecutive problems, packed. One that is not condensed has the size 0 here.
  struct Chunk {
    std::size_t first = 0, count = 0;
    std::vector<kernels::Place> places, packed;
    std::vector<int> offsets, contacts;
    std::vector<Outcome> outcomes, inner_outcomes;
    Real *m, *q, *mu, *lower, *upper, *x;
  };

  void require_plain(const char* what) const;
  bool is_condensed(const host::ContactCall<Real>& call, const kernels::Shape& shape) const;
  void fill_chunk(const host::ContactCall<Real>& call, kernels::Place& next);
  void condense(host::World& world, const host::WorldView<Real>& view, const kernels::Place& place);
  void solve_condensed(const host::ContactCall<Real>& call, Backend<Real>& dense);
  template <class Visit>
  void share(const host::ContactCall<Real>& call, const Visit& visit);

  const host::Plan plan_;
  const Options options_;
  const std::size_t most_entries_;
  host::ThreadTeam team_;
  std::deque<host::WorldSolver> solvers_;
  host::Arena arena_;
  Chunk chunk_;
};

}  // namespace slackness::detail
