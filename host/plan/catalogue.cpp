#include "host/plan/catalogue.hpp"

#include <algorithm>
#include <stdexcept>

#include "host/plan/recipes.hpp"
#include "slackness/model.hpp"

namespace slackness {
namespace host {
namespace {

// Their normal equations are not tridiagonal.
void forbid_least_squares(Ladder& ladder) {
  const auto forbid = []<class Method>(Method& method) {
    if constexpr (std::is_base_of_v<kernels::Newton, Method>) method.least_squares = false;
  };
  for (Rung& rung : ladder) std::visit(forbid, rung.method);
}

// What a recipe makes of a model.
struct Offer {
  Request request;
  Ladder ladder;

  Offer(const Recipe& recipe, const kernels::Shape& shape, const Options& options)
      : request{shape, Settings(recipe.name, options.settings), options.least_norm},
        ladder(recipe.make(request)) {
    if (shape.tridiagonal) forbid_least_squares(ladder);
  }

  // Empty if the method fits the model.
  std::string misfit() const {
    const kernels::Shape& shape = request.shape;
    if (shape.contacts() > 0 && ladder.front().domain == Domain::boxes)
      return request.least_norm ? "has no least-norm option with friction"
                                : "cannot solve friction problems";
    if (request.needs_affine && !shape.affine) return "needs F = Mx + q";
    const kernels::Footprint needs = footprint_of(ladder, shape.n);
    const auto n = static_cast<std::size_t>(shape.n);
    if (shape.n > kMaxDenseSize && (needs.has_dense_systems(shape) || needs.work >= n * n))
      return "works on a dense matrix, so on at most " + std::to_string(kMaxDenseSize) +
             " unknowns";
    return "";
  }
};

std::string alternatives(const kernels::Shape& shape, bool for_any_box) {
  std::vector<std::string> names;
  for (const Recipe& recipe : recipes()) {
    const Offer offer(recipe, shape, {});
    if (offer.misfit().empty() && !(for_any_box && offer.request.needs_lower_bounds_only))
      names.emplace_back(recipe.name);
  }
  return one_of(names);
}

}  // namespace

Plan plan_of_method(const kernels::Shape& shape, const Options& options) {
  const auto recipe = std::ranges::find(recipes(), options.method, &Recipe::name);
  if (recipe == recipes().end())
    throw std::invalid_argument("there is no method '" + options.method + "'; choose " +
                                alternatives({.n = 1, .affine = true}, false));
  if (options.least_norm && options.method != "auto")
    throw std::invalid_argument("the least-norm option works with method auto, not " +
                                options.method);
  const Offer offer(*recipe, shape, options);
  offer.request.settings.refuse_unread_keys();
  const std::string subject = "method " + options.method + " ";
  if (const std::string misfit = offer.misfit(); !misfit.empty())
    throw std::invalid_argument(subject + misfit + "; for this model use " +
                                alternatives(shape, false) +
                                (options.least_norm ? " without it" : ""));
  Plan plan{offer.ladder,
            shape.affine && !shape.tridiagonal ? offer.request.routing : Routing::none};
  if (offer.request.needs_lower_bounds_only)
    plan.bounds_refusal = subject +
                          "needs a finite lower bound and no upper bound on every unknown; for "
                          "other bounds use " +
                          alternatives(shape, true);
  return plan;
}

}  // namespace host

std::vector<MethodInfo> methods() {
  std::vector<MethodInfo> all;
  for (const host::Recipe& recipe : host::recipes()) {
    const host::Offer offer(recipe, {.n = 1, .affine = true}, {});
    all.push_back({recipe.name, recipe.summary, offer.request.settings.keys()});
  }
  return all;
}

}  // namespace slackness
