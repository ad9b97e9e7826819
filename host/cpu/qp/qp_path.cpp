// What vector_path.cpp says of symbols holds here.
#include <new>

#include "host/cpu/qp/qp_code.hpp"
#include "kernels/qp/dual_active_set.hpp"

namespace slackness::host {
namespace {

using Method = kernels::DualActiveSet<kernels::Pack<double, SLACKNESS_ARCH>>;

void* new_method(int n, int rows, Arena& arena) {
  return new (arena.take_bytes(sizeof(Method))) Method(n, rows, arena);
}

kernels::QpRun solve(void* method, const kernels::QuadraticProgram& program, double rounding) {
  return static_cast<Method*>(method)->solve(program, rounding);
}

}  // namespace

template <InstructionSet Set>
QpCode qp_code() {
  return {new_method, solve};
}

template QpCode qp_code<InstructionSet::SLACKNESS_SET>();

}  // namespace slackness::host
