#include "host/cpu/instruction_sets.hpp"

#include <stdexcept>
#include <string>
#include <vector>

#include "host/plan/settings.hpp"

namespace slackness::host {
namespace {

template <InstructionSet Set, class Real>
VectorCode<Real> code_for() {
  return {Set,
          &VectorPath<Set, Real>::new_lane_runner,
          &VectorPath<Set, Real>::new_blocked_algebra,
          &new_routes<Set, Real>,
          &contact_algebra<Set>,
          &sparse_code<Set>,
          &qp_code<Set>};
}

// Widest first. Unlike xsimd's own detection, the built-in also asks whether the operating system
// saves the wide registers.
template <class Real>
std::vector<VectorCode<Real>> available_code() {
  std::vector<VectorCode<Real>> code;
#if defined(__x86_64__)
  __builtin_cpu_init();
  [[maybe_unused]] const bool avx2 =
      __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
#ifdef SLACKNESS_WITH_AVX512
  const bool avx512 = avx2 && __builtin_cpu_supports("avx512f") &&
                      __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
  if (avx512) code.push_back(code_for<InstructionSet::avx512, Real>());
#endif
#ifdef SLACKNESS_WITH_AVX2
  if (avx2) code.push_back(code_for<InstructionSet::avx2, Real>());
#endif
#ifdef SLACKNESS_WITH_SSE2
  code.push_back(code_for<InstructionSet::sse2, Real>());
#endif
#ifdef SLACKNESS_WITH_NEON
  code.push_back(code_for<InstructionSet::neon, Real>());
#endif
  if (code.empty())
    throw std::runtime_error("this processor has none of the build's SLACKNESS_INSTRUCTION_SETS");
  return code;
}

}  // namespace

template <class Real>
VectorCode<Real> choose_vector_code(InstructionSet wanted) {
  std::vector<std::string> names;
  for (const VectorCode<Real>& code : available_code<Real>()) {
    if (wanted == InstructionSet::automatic || wanted == code.set) return code;
    names.emplace_back(to_string(code.set));
  }
  throw std::invalid_argument("the cpu engine cannot use " + std::string(to_string(wanted)) +
                              " on this processor; choose " + one_of(names));
}

template VectorCode<double> choose_vector_code(InstructionSet);
template VectorCode<float> choose_vector_code(InstructionSet);

}  // namespace slackness::host
