// How far rounding could move a tape's values, so that they can be compared with another
// evaluation of the same formulas in another order.
#pragma once

#include <span>

#include "host/tape/tape.hpp"

namespace slackness::tape {

// Writes F, and for each entry the most that it moved when every result on the way was disturbed
// by a few thousand roundings. That covers cancellation, and conditions on the edge of flipping.
void evaluate_with_spread(const Tape& tape, const double* x, const double* params,
                          std::span<double> f, std::span<double> spread);

}  // namespace slackness::tape
