// The method "auto". It depends on the model's kind, size and precision, never on a problem's data.
#include <cstdlib>

#include "host/plan.hpp"

namespace slackness::host {
namespace {

using kernels::ActiveSet;
using kernels::Lemke;
using kernels::Newton;
using kernels::Origin;
using kernels::Proximal;
using kernels::Scaling;

double knob(const char* name, double value) {
  const char* text = std::getenv(name);
  return text ? std::atof(text) : value;
}

constexpr int kLargestForLemke = 512;

Newton projected_newton(Scaling scaling) {
  return {.function = Newton::Function::penalized,
          .search = {.memory = int(knob("NMEM",10)), .shrink=knob("NSHRINK",0.5), .smallest_step = knob("NMIN",1e-4)},
          .scaling = scaling,
          .projected = true,
          .regularization = knob("NREG",0),
          .patience = int(knob("NPAT",15))};
}

Proximal proximal(Scaling scaling) {
  return {Newton{.search = {.smallest_step = 1e-4}, .scaling = scaling, .projected = true}};
}

void add_restarts(Ladder& ladder, int n) {
  constexpr double kSpreads[] = {1, 10, 0.1, 100};
  const int count = n <= 64 ? 12 : n <= 256 ? 4 : 1;
  for (int seed = 0; seed < count; ++seed) {
    const Origin origin{Origin::scattered, seed, kSpreads[seed % 4]};
    if (seed % 3 == 2)
      ladder.push_back({proximal(Scaling::balanced), 200, origin});
    else
      ladder.push_back({projected_newton(seed % 3 == 0 ? Scaling::none : Scaling::balanced), 60, origin});
  }
}

Ladder affine_ladder(int n, bool is_double) {
  const ActiveSet active_set{.regularization = is_double ? knob("AREG",1e-13) : knob("AREGF",1e-6), .patience = int(knob("APAT",2))};
  const Newton regularized{.function = knob("FPEN",0) > 0 ? Newton::Function::penalized : Newton::Function::fischer_burmeister,
                           .penalized = {knob("FPEN",0)},
                           .search = {.memory = 10, .smallest_step = 1e-3},
                           .scaling = Scaling::diagonal,
                           .projected = knob("FPROJ",0) > 0,
                           .least_squares = false,
                           .regularization = knob("FREG",1e-3),
                           .patience = int(knob("FPAT",15))};
  Ladder ladder{{active_set, int(knob("AIT",30))}, {regularized, 100, {Origin::Kind(knob("FORG",0))}}};
  if (n <= kLargestForLemke) {
    ladder.push_back({Lemke{}, 100 + 20 * n});
    ladder.push_back({active_set, 10, {Origin::best}});
  }
  Proximal unprojected = proximal(Scaling::balanced);
  unprojected.projected = false;
  ladder.push_back({unprojected, 300, {Origin::zero}});
  ladder.push_back({projected_newton(Scaling::balanced), 100});
  add_restarts(ladder, n);
  return ladder;
}

Ladder nonlinear_ladder(int n) {
  Ladder ladder{{projected_newton(Scaling(knob("NSCALE",0))), 100},
                {projected_newton(Scaling::balanced), 100},
                {proximal(Scaling::none), 500},
                {proximal(Scaling::balanced), 500}};
  add_restarts(ladder, n);
  return ladder;
}

}  // namespace

Ladder default_ladder(const kernels::Shape& shape, bool is_double) {
  Ladder ladder = shape.affine ? affine_ladder(shape.n, is_double) : nonlinear_ladder(shape.n);
  ladder.resize(std::min<std::size_t>(ladder.size(), std::size_t(knob("RUNGS", 100))));
  return ladder;
}

}  // namespace slackness::host
