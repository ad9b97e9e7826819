// For each method's name: its keys, its defaults, what it needs of a problem, and its ladder.
#pragma once

#include <span>

#include "host/plan/plan.hpp"
#include "host/plan/settings.hpp"

namespace slackness::host {

struct Request {
  kernels::Shape shape;
  Settings settings;
  bool least_norm = false;

  // A recipe sets these.
  bool needs_affine = false;
  Routing routing = Routing::none;
  bool needs_lower_bounds_only = false;
};

struct Recipe {
  const char* name;
  const char* summary;
  Ladder (*make)(Request&);
};

std::span<const Recipe> recipes();

}  // namespace slackness::host
