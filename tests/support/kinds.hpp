// Kinds of affine problem that the benchmark does not have.
#pragma once

#include <map>
#include <string>

#include "tools/models/random.hpp"

namespace slackness::testing {

// Every problem of these has a solution.
const std::map<std::string, models::Generator>& solvable_kinds();

// Monotone, and without a feasible point. Needs n >= 2.
models::Problem infeasible(models::Random& random, int n);

// A planted solution, but no structure: some of these defeat every rung.
models::Problem indefinite(models::Random& random, int n);

// Any of the above, or a problem with NaN.
models::Problem anything(models::Random& random, int n);

}  // namespace slackness::testing
