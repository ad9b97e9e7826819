#include "host/gpu/fused_plan.hpp"

#include <algorithm>
#include <utility>

namespace slackness::gpu {
namespace {

using kernels::Newton;

std::size_t take_rungs(const kernels::Shape& shape, std::span<const host::Rung> ladder,
                       FusedPlan& plan) {
  std::size_t taken = 0;
  if (shape.contacts() > 0) {
    const bool one_contact = std::holds_alternative<kernels::OneContact>(ladder.front().method);
    const host::Rung& rung = ladder[one_contact ? 1 : 0];
    plan.friction = std::get<kernels::AlartCurnier>(rung.method);
    plan.friction_iterations = rung.iterations;
    return one_contact ? 2 : 1;
  }
  if (shape.affine && std::holds_alternative<kernels::ActiveSet>(ladder.front().method))
    plan.active_set_iterations = ladder[taken++].iterations;
  for (; taken < ladder.size() && plan.newton_rungs < FusedPlan::kMostNewtonRungs; ++taken) {
    const auto* newton = std::get_if<Newton>(&ladder[taken].method);
    if (newton == nullptr || ladder[taken].origin.kind != kernels::Origin::given ||
        (newton->function != Newton::Function::fischer_burmeister &&
         newton->function != Newton::Function::penalized))
      break;
    plan.newton[plan.newton_rungs] = *newton;
    plan.newton_iterations[plan.newton_rungs++] = ladder[taken].iterations;
  }
  return taken;
}

}  // namespace

Fusion plan_fusion(const kernels::Shape& shape, std::span<const host::Rung> ladder,
                   std::size_t value_bytes, int shared_memory_limit) {
  constexpr int kThreadsPerBlock = 32;  // few, so that a block's memory is free again soon
  if (shape.tridiagonal || ladder.empty()) return {};
  Fusion fusion;
  FusedPlan& plan = fusion.plan;
  fusion.rungs = take_rungs(shape, ladder, plan);

  auto sizes = kernels::array_sizes(shape, host::footprint_of(ladder.first(fusion.rungs), shape.n));
  sizes.entries = static_cast<std::size_t>(shape.n) * static_cast<std::size_t>(shape.n | 1);
  plan.offsets.derive(sizes, [&](std::size_t size) {
    return std::exchange(plan.factor_offset, plan.factor_offset + static_cast<int>(size));
  });
  // An odd distance keeps neighbouring teams in different banks.
  plan.team_values = (plan.factor_offset + team_solver_size(shape.n)) | 1;
  plan.team_size = team_size_for(shape.n);
  const int fitting = shared_memory_limit / static_cast<int>(value_bytes) / plan.team_values;
  plan.teams_per_block = std::min(fitting, kThreadsPerBlock / plan.team_size);
  return plan.teams_per_block > 0 ? fusion : Fusion{};
}

}  // namespace slackness::gpu
