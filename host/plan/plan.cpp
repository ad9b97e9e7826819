#include "host/plan/plan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>

#include "host/plan/catalogue.hpp"

namespace slackness::host {
namespace {

double checked_tolerance(double tolerance, const std::string& name) {
  if (!(tolerance >= 0 && std::isfinite(tolerance)))
    throw std::invalid_argument("the " + name + " must be finite and not negative");
  return tolerance;
}

}  // namespace

void throw_cancelled() { throw Cancelled(); }

bool Rung::runs_on_lanes() const {
  return std::visit([](const auto& chosen) { return chosen.kRunsOnLanes; }, method);
}

std::span<const Rung> Plan::rungs_for(const kernels::Shape& shape) const {
  if (shape.n == 0) return {};
  if (shape.contacts() > kFewContacts && !crowded.empty()) return crowded;
  const auto first_for = [&](Domain domain) {
    return std::ranges::lower_bound(ladder, domain, {}, &Rung::domain);
  };
  if (shape.cone_rows() == 0) return {first_for(Domain::boxes), ladder.end()};
  return {first_for(shape.n == 3 ? Domain::one_contact : Domain::cones), first_for(Domain::boxes)};
}

kernels::Footprint footprint_of(std::span<const Rung> rungs, int n, bool lanes_only) {
  kernels::Footprint all{.jacobian = false};
  for (const Rung& rung : rungs) {
    if (lanes_only && !rung.runs_on_lanes()) continue;
    const kernels::Footprint one = std::visit(
        [n](const auto& method) { return method.footprint(static_cast<std::size_t>(n)); },
        rung.method);
    all = {std::max(all.work, one.work), all.own_matrix || one.own_matrix,
           all.jacobian || one.jacobian};
  }
  return all;
}

kernels::Tolerance tolerance_of(bool is_double, const Options& options) {
  return {checked_tolerance(options.tolerance.value_or(is_double ? kDefaultTolerance<double>
                                                                 : kDefaultTolerance<float>),
                            "tolerance"),
          checked_tolerance(options.relative_tolerance, "relative tolerance")};
}

Plan make_plan(const kernels::Shape& shape, bool is_double, const Options& options) {
  Plan plan = plan_of_method(shape, options);
  plan.cancel = options.cancel;
  if (shape.contacts() > kFewContacts) plan.crowded = crowded_ladder();
  plan.rules.tolerance = tolerance_of(is_double, options);
  if (options.max_iterations.value_or(0) < 0)
    throw std::invalid_argument("the iteration limit must not be negative");

  // Lanes count in their own precision, and a float counts exactly up to here.
  const int countable = is_double ? std::numeric_limits<int>::max() / 64 : 1 << 24;
  plan.rules.max_iterations = std::min(options.max_iterations.value_or(countable), countable);
  for (Rung& rung : plan.ladder)
    rung.stopping_test.has_jacobian = std::visit(
        []<class Method>(const Method&) { return std::is_base_of_v<kernels::Newton, Method>; },
        rung.method);
  if (plan.ladder.size() == 1) {
    Rung& only = plan.ladder.front();
    if (!options.max_iterations) plan.rules.max_iterations = only.iterations;
    only.iterations = plan.rules.max_iterations;
  }
  return plan;
}

}  // namespace slackness::host
