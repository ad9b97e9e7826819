#include "slackness/contacts.hpp"
#include "slackness/options.hpp"
#include "slackness/outcome.hpp"

namespace slackness {
namespace {

template <class Enum, std::size_t Count>
std::string_view name_of(Enum value, const std::string_view (&names)[Count]) {
  const auto index = static_cast<std::size_t>(value);
  return index < Count ? names[index] : "unknown";
}

}  // namespace

std::string_view to_string(Status status) {
  return name_of<Status, kStatusCount>(
      status, {"not_run", "solved", "iteration_limit", "stalled", "rounding_floor", "unsolvable",
               "invalid_data", "undefined"});
}

std::string_view to_string(FrictionLaw law) { return name_of(law, {"coulomb", "convex", "box"}); }

std::string_view to_string(Engine engine) {
  return name_of(engine, {"auto", "cpu", "reference", "gpu", "gpu-fused"});
}

std::string_view to_string(InstructionSet instruction_set) {
  return name_of(instruction_set, {"auto", "scalar", "sse2", "avx2", "avx512", "neon", "cuda"});
}

}  // namespace slackness
