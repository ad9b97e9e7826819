// How to solve. The defaults suit most problems.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "slackness/trace.hpp"

struct CUstream_st;

namespace slackness {

enum class Engine : std::uint8_t {
  automatic,
  cpu,        // vector lanes and threads
  reference,  // one problem at a time with Eigen, to verify the others
  gpu,        // the host runs the loops; each operation is a kernel or a vendor library's call
  gpu_fused,  // a problem's first rungs in one kernel, and the rest as `gpu`
};

enum class InstructionSet : std::uint8_t { automatic, scalar, sse2, avx2, avx512, neon, cuda };

// The names on the command line, such as "auto" and "avx512".
std::string_view to_string(Engine engine);
std::string_view to_string(InstructionSet instruction_set);

template <class Real>
inline constexpr double kDefaultTolerance = sizeof(Real) == sizeof(double) ? 1e-8 : 1e-4;

// See Options::cancel.
struct Cancelled : std::runtime_error {
  Cancelled() : std::runtime_error("the solve was cancelled") {}
};

struct Options {
  std::string method = "auto";                    // a name from methods()
  std::map<std::string, std::string> settings{};  // values for that method's keys
  Engine engine = Engine::automatic;
  InstructionSet instruction_set = InstructionSet::automatic;  // the widest that this CPU has
  int threads = 0;                                             // 0: one per core

  // Solved means that each row's residual is within the tolerance, or in F's units within
  // relative_tolerance * max|q_i|. A nonlinear row has the size of its terms in the place of q.
  std::optional<double> tolerance{};  // left out, kDefaultTolerance
  double relative_tolerance = 0;

  // Per problem. Left out, each method has limits of its own that suit the size.
  std::optional<int> max_iterations{};

  // Of all solutions of a monotone problem, find the one of least Euclidean norm. For "auto" only.
  bool least_norm = false;

  TraceOptions trace{};  // see Solver::trace

  // GPU engines. A batch of more than `gpu_capacity` problems is solved in parts; 0 takes as many
  // as fit in a quarter of the free memory.
  std::size_t gpu_capacity = 0;
  CUstream_st* stream = nullptr;  // a cudaStream_t of the current device

  // While another thread holds this true, `solve` throws Cancelled within an iteration. The batch's
  // x and outcomes then mean nothing, and the solver can be used again.
  const std::atomic<bool>* cancel = nullptr;
};

struct MethodKey {
  std::string name;
  std::string values;  // what it accepts
  std::string default_value;
};

struct MethodInfo {
  std::string name;
  std::string summary;
  std::vector<MethodKey> keys;
};

std::vector<MethodInfo> methods();

}  // namespace slackness
