// A tape's program as x86-64 code for vector lanes. It computes the interpreter's bits.
#pragma once

#include <memory>

#include "host/tape/program.hpp"

namespace slackness::tape {

template <class Real>
class MachineCode {
 public:
  // For registers of `lanes` numbers. The outputs are a matrix's if `columns` is not 0. Null where
  // the interpreter has to serve: without asmjit, AVX2 or such registers, or if executable memory
  // is refused.
  static std::unique_ptr<MachineCode> compile(const Program& program, int lanes, int columns);

  virtual ~MachineCode() = default;
  virtual void run(const Real* x, const Real* params, Real* outputs, Real* registers) const = 0;
};

extern template class MachineCode<double>;
extern template class MachineCode<float>;

}  // namespace slackness::tape
