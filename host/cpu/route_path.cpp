// The routes of one instruction set and precision. What vector_path.cpp says of symbols holds here.
#include "host/cpu/one_contact_route.hpp"
#include "host/cpu/row_route.hpp"
#include "host/cpu/straight_route.hpp"

namespace slackness::host {
namespace {

template <class Real>
class VectorRoutes final : public Routes<Real> {
 public:
  explicit VectorRoutes(int largest) : rows_(largest, arena_) {}

  int run(const RoutePass<Real>& pass, int count) override {
    if (pass.inputs->cone_rows() > 0) return one_contact_.run(pass, count);
    // Two lanes do not repay the straight route, nor the time to compile it.
    if constexpr (InstructionSet::SLACKNESS_SET != InstructionSet::sse2)
      if (pass.routing == Routing::any && pass.inputs->n <= StraightRoute<Pack>::kLargest)
        count = StraightRoute<Pack>::run(pass, count);
    return count == 0 ? 0 : rows_.run(pass, count);
  }

 private:
  using Pack = kernels::Pack<Real, SLACKNESS_ARCH>;

  Arena arena_;
  RowRoute<Pack> rows_;
  OneContactRoute<Pack> one_contact_;
};

}  // namespace

template <InstructionSet Set, class Real>
Routes<Real>* new_routes(int largest) {
  return new VectorRoutes<Real>(largest);
}

template Routes<SLACKNESS_REAL>* new_routes<InstructionSet::SLACKNESS_SET>(int);

}  // namespace slackness::host
