// What vector_path.cpp says of symbols holds here.
#include "host/cpu/block_algebra.hpp"

#include "kernels/linear/block_lu.hpp"

namespace slackness::host {

template <InstructionSet Set>
kernels::BlockAlgebra block_algebra() {
  return kernels::BlockLu<kernels::Pack<double, SLACKNESS_ARCH>>::algebra();
}

template kernels::BlockAlgebra block_algebra<InstructionSet::SLACKNESS_SET>();

}  // namespace slackness::host
