// What vector_path.cpp says of symbols holds here.
#include "host/cpu/sparse/sparse_code.hpp"
#include "kernels/simd/pack.hpp"
#include "kernels/sparse/methods.hpp"

namespace slackness::host {

template <InstructionSet Set>
SparseCode sparse_code() {
  using Value = kernels::Pack<double, SLACKNESS_ARCH>;
  return {Value::kWidth, &kernels::run_sparse_pass<Value>};
}

template SparseCode sparse_code<InstructionSet::SLACKNESS_SET>();

}  // namespace slackness::host
