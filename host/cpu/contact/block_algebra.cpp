// What vector_path.cpp says of symbols holds here.
#include "host/cpu/contact/block_algebra.hpp"

#include "kernels/linear/block_lu.hpp"
#include "kernels/linear/panel_cholesky.hpp"

namespace slackness::host {

template <InstructionSet Set>
ContactAlgebra contact_algebra() {
  using Value = kernels::Pack<double, SLACKNESS_ARCH>;
  return {kernels::BlockLu<Value>::algebra(), kernels::PanelCholesky<Value>::algebra()};
}

template ContactAlgebra contact_algebra<InstructionSet::SLACKNESS_SET>();

}  // namespace slackness::host
