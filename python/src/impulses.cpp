#include "python/src/bindings.hpp"
#include "slackness/impulse_memory.hpp"

namespace slackness::python {
namespace {

template <class Number>
using Values = nb::ndarray<Number, nb::c_contig, nb::device::cpu>;
using Keys = Values<const std::uint64_t>;

void carry_impulses(const Keys& old_keys, const Values<const double>& old_x,
                    const Values<const double>& old_frames, const Keys& keys,
                    const Values<double>& x, const Values<const double>& frames) {
  const auto view = [](const auto& array) { return std::span(array.data(), array.size()); };
  ImpulseMemory memory;
  memory.remember(view(old_keys), view(old_x), view(old_frames));
  memory.recall(view(keys), view(x), view(frames));
}

}  // namespace

void bind_impulses(nb::module_& module) { module.def("carry_impulses", carry_impulses); }

}  // namespace slackness::python
