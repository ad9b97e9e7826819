// Derivatives of a contact_model's solutions, on the CPU.
#pragma once

#include <deque>

#include "host/cpu/contact/world_sensitivity.hpp"
#include "host/cpu/thread_team.hpp"
#include "host/engine/contact_call.hpp"

namespace slackness::detail {

template <class Real>
class ContactDifferentiator {
 public:
  ContactDifferentiator(const ModelData<Real>& model, const kernels::PanelAlgebra& algebra,
                        int threads)
      : team_(threads) {
    for (int thread = 0; thread < team_.size(); ++thread)
      workspaces_.emplace_back(host::WorldCapacity::of(model), algebra);
  }

  // Of `request`, all but the arrays is read. Returns how many problems are not regular.
  std::size_t derive(const host::ContactCall<Real>& solved, const host::ContactCall<Real>& arrays,
                     const kernels::Changes<Real>& request) {
    std::atomic<std::size_t> irregular = 0;
    const std::size_t all = solved.inputs.count;
    team_.share(all, 1, all, [&](int thread, std::size_t first, std::size_t count) {
      solved.for_each(first, count, [&](const kernels::Place& place) {
        const Regularity regularity = workspaces_[static_cast<std::size_t>(thread)].run(
            solved.view_at(place), arrays.view_at(place), request);
        if (request.regularity != nullptr) request.regularity[place.problem] = regularity;
        if (regularity != Regularity::regular) ++irregular;
      });
    });
    return irregular;
  }

 private:
  host::ThreadTeam team_;
  std::deque<host::WorldSensitivity> workspaces_;
};

}  // namespace slackness::detail
