// The method "auto". Its rungs depend on the model's kind and size, never on a problem's data.
//
// A rung's iteration limit is several times what it takes when it succeeds. Its patience ends most
// failures sooner, so a higher limit only slows down the problems that have no solution.
#include "host/plan/plan.hpp"

namespace slackness::host {
namespace {

using kernels::ActiveSet;
using kernels::AlartCurnier;
using kernels::Lemke;
using kernels::Newton;
using kernels::Origin;
using kernels::Proximal;
using kernels::Scaling;

// Beyond this, a failing run of Lemke's method takes minutes.
constexpr int kLargestForLemke = 512;

// Converges on monotone problems whose solutions are not isolated. A step below 1e-3 means that the
// direction is useless, and Lemke's method is then the better use of the time. More regularization
// would slow down the problems that are merely ill-conditioned.
Newton regularized_newton() {
  return {.search = {.memory = kernels::kMaxMemory, .smallest_step = 1e-3},
          .scaling = Scaling::diagonal,
          .least_squares = false,
          .regularization = 1e-3,
          .patience = 15};
}

// Never leaves the box, outside of which F may be undefined. A steep F needs shorter steps than
// an affine one.
Newton projected_newton(Scaling scaling) {
  return {.function = Newton::Function::penalized,
          .search = {.memory = kernels::kMaxMemory, .smallest_step = 1e-4},
          .scaling = scaling,
          .projected = true,
          .patience = 15};
}

Proximal proximal(Scaling scaling, bool projected) {
  return {Newton{.search = {.smallest_step = 1e-4}, .scaling = scaling, .projected = projected}};
}

// Fixed, scattered starts, for problems that are not monotone or whose start is unusable.
void add_restarts(Ladder& ladder, const kernels::Shape& shape) {
  // The size of the solution is unknown, so the starts span three decades, the likeliest first.
  constexpr double kSpreads[] = {1, 10, 0.1, 100};
  // Each costs n^3, and a guess is less likely to be lucky in more dimensions.
  const int count = shape.n <= 64 ? 12 : shape.n <= 256 ? 6 : 1;
  for (int seed = 0; seed < count; ++seed) {
    const Origin origin{Origin::scattered, seed, kSpreads[seed % 4]};
    if (shape.affine) ladder.push_back({ActiveSet{}, 60, origin});
    if (shape.affine) ladder.push_back({regularized_newton(), 60, origin});
    if (seed % 3 == 2)
      ladder.push_back({proximal(Scaling::balanced, true), 200, origin});
    else
      ladder.push_back(
          {projected_newton(seed % 3 == 0 ? Scaling::none : Scaling::balanced), 60, origin});
  }
}

Ladder affine_rungs(int n) {
  Ladder ladder{{ActiveSet{}, 60}, {regularized_newton(), 100}};
  if (n <= kLargestForLemke) {
    ladder.push_back({Lemke{}, kernels::pivot_limit(n)});
    // Pivoting finds the active set, but its updates lose digits that one fresh solve restores.
    ladder.push_back({ActiveSet{}, 10, {Origin::best}});
  }
  ladder.push_back({proximal(Scaling::balanced, false), 300, {Origin::zero}});
  ladder.push_back({projected_newton(Scaling::balanced), 100});
  return ladder;
}

// A path that succeeds takes 10 to 30 steps. One that folds back is often close, so the next ones
// leave in turn from near the best point and from 0. Each solves about a third of what is left, at
// a tenth of the cost of a proximal rung.
void add_interior_paths(Ladder& ladder, int pairs) {
  using kernels::ConeInteriorPoint;
  const auto add_path = [&](const ConeInteriorPoint& path, Origin::Kind origin) {
    ladder.push_back({path, 60, {origin}, {.is_interior = true}});
  };
  // For a path that ends near a solution, for lack of digits or at kNarrowestBarrier.
  const Rung polish{AlartCurnier{.hasty = true}, 6, {Origin::best}};
  add_path({.lift = 0.2}, Origin::given);
  ladder.push_back(polish);
  for (int pair = 1; pair <= pairs; ++pair) {
    add_path({0.01, 2 * pair}, Origin::best);
    add_path({0.1, 2 * pair + 1}, Origin::zero);
    if (pair != 2) continue;
    ladder.push_back(polish);
    ladder.push_back({ConeInteriorPoint{.refuting = true}, 20, {Origin::zero}});
  }
}

void add_proximal_rungs(Ladder& ladder) {
  // A pull as strong as the diagonal makes each subproblem nearly separate contacts.
  const AlartCurnier cautious{
      .rule = {.first_pull = 1, .accuracy = 0.6, .inner_steps = 12, .relax = 0.4, .tighten = 3},
      .patience = 200};
  AlartCurnier restarted;
  restarted.rule.first_pull = 0.1;
  ladder.push_back({cautious, 1500, {Origin::zero}});
  for (int seed = 0; seed < 4; ++seed)
    ladder.push_back({restarted, 400, {Origin::scattered, seed, seed % 2 == 0 ? 1.0 : 100.0}});
}

Ladder friction_rungs() {
  Ladder ladder{{kernels::OneContact{}, 1}, {AlartCurnier{}, 400}};
  add_interior_paths(ladder, 2);
  add_proximal_rungs(ladder);
  for (Rung& rung : ladder) rung.domain = Domain::cones;
  ladder.front().domain = Domain::one_contact;
  return ladder;
}

// The Jacobian at the start can mislead any one scaling, so each is tried.
Ladder nonlinear_rungs() {
  return {{projected_newton(Scaling::diagonal), 100},
          {projected_newton(Scaling::none), 100},
          {projected_newton(Scaling::balanced), 100},
          {proximal(Scaling::none, true), 500},
          {proximal(Scaling::balanced, true), 500}};
}

}  // namespace

Ladder default_ladder(const kernels::Shape& shape) {
  Ladder ladder = shape.contacts() > 0 ? friction_rungs() : Ladder{};
  for (const Rung& rung : shape.affine ? affine_rungs(shape.n) : nonlinear_rungs())
    ladder.push_back(rung);
  add_restarts(ladder, shape);
  return ladder;
}

// Newton's method settles most soft or warm problems in a few steps, and wanders on the rest. The
// first steps often raise the error, so less patience would lose soft ones.
Ladder crowded_ladder() {
  AlartCurnier hasty{.patience = 3, .hasty = true};
  hasty.rule.first_pull = 1e-3;
  Ladder ladder{{hasty, 12}};
  add_interior_paths(ladder, 10);
  ladder.push_back({AlartCurnier{}, 400});
  add_proximal_rungs(ladder);
  return ladder;
}

// The same Newton rungs, on ever smaller regularizations: in long strides, and then in short ones.
Ladder least_norm_ladder(const kernels::Shape& shape) {
  const auto newton = [](bool projected, int memory) {
    return Newton{.search = {.memory = memory},
                  .scaling = Scaling::diagonal,
                  .projected = projected,
                  .least_squares = false};
  };
  return {{kernels::LeastNorm{newton(!shape.affine, kernels::kMaxMemory),
                              {.first_pull = 0.1, .inner_steps = 30, .relax = 0.1}},
           500},
          {kernels::LeastNorm{newton(shape.affine, 1),
                              {.first_pull = 0.1, .inner_steps = 100, .relax = 0.5}},
           2000}};
}

}  // namespace slackness::host
