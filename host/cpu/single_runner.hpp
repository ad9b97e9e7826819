// Runs one problem at a time: the reference engine, large problems, callbacks and pivoting.
#pragma once

#include <memory>

#include "host/cpu/runner.hpp"

namespace slackness::host {

template <class Real>
std::unique_ptr<Runner<Real>> make_single_runner(const RunnerSetup<Real>& setup,
                                                 std::unique_ptr<DenseAlgebra<Real>> algebra);

}  // namespace slackness::host
