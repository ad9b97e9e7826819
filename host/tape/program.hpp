// Instructions for the interpreter.
#pragma once

#include <vector>

#include "kernels/tape/interpreter.hpp"

namespace slackness::tape {

struct Program {
  std::vector<kernels::Instruction> code;
  int registers = 0;

  Span<const kernels::Instruction> span() const {
    return {code.data(), static_cast<int>(code.size())};
  }

  // In double. It allocates its registers, so it is not for an inner loop.
  void run(const double* x, const double* params, double* outputs) const {
    std::vector<double> values(static_cast<std::size_t>(registers));
    kernels::TapeFunctor{span(), {}, values.data()}.operator()<double>({x, 0}, {params, 0},
                                                                       {outputs, 0});
  }
};

}  // namespace slackness::tape
