// An engine behind a Solver.
#pragma once

#include "kernels/inputs.hpp"
#include "slackness/options.hpp"
#include "slackness/outcome.hpp"

namespace slackness::detail {

template <class Real>
class Backend {
 public:
  virtual ~Backend() = default;

  virtual Report solve(const kernels::Inputs<Real>& inputs) = 0;
  virtual Engine engine() const = 0;
  virtual InstructionSet instruction_set() const = 0;
};

}  // namespace slackness::detail
