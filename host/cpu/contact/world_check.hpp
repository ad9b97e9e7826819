// Judges the caller's point for one problem of a contact_model.
#pragma once

#include "host/cpu/contact/world.hpp"
#include "host/cpu/instruction_sets.hpp"
#include "host/engine/contact_call.hpp"
#include "slackness/check.hpp"

namespace slackness::host {

template <class Real>
class WorldCheck {
 public:
  explicit WorldCheck(const detail::ModelData<Real>& model)
      : model_(model),
        world_(WorldCapacity::of(model),
               choose_vector_code<double>(InstructionSet::automatic).contact_algebra().panels) {}

  PointCheck operator()(const Batch<Real>& batch, std::size_t problem) {
    const WorldView<Real> view = ContactCall<Real>(model_, batch).view(problem);
    if (!world_.load(view)) return {kernels::kInfinity<double>, 0, false};
    world_.load_point(view);
    const kernels::Assessment assessment = world_.assess(true);
    PointCheck result{assessment.residual, assessment.worst_row};
    kernels::for_each_set<double>(world_.rows(), [&](const auto& set, int first) {
      result.within_bounds =
          result.within_bounds && set.contains(block_of(set, world_.rows().x, first));
    });
    return result;
  }

  // With the problem that was last checked.
  World& world() { return world_; }

 private:
  const detail::ModelData<Real> model_;
  World world_;
};

}  // namespace slackness::host
