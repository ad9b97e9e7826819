// An engine behind a Solver.
#pragma once

#include <memory>
#include <stdexcept>

#include "kernels/inputs.hpp"
#include "slackness/detail/function.hpp"
#include "slackness/options.hpp"
#include "slackness/outcome.hpp"

namespace slackness::host {
struct Plan;
}

namespace slackness::detail {

template <class Real>
class Backend {
 public:
  virtual ~Backend() = default;

  virtual Report solve(const kernels::Inputs<Real>& inputs) = 0;
  virtual Engine engine() const = 0;
  virtual InstructionSet instruction_set() const = 0;
  virtual bool has_device_arrays(const kernels::Inputs<Real>& /*inputs*/) const { return false; }
};

// There is no GPU, or none with room for a single problem.
class GpuUnavailable : public std::runtime_error {
 public:
  explicit GpuUnavailable(const std::string& why) : std::runtime_error("no usable GPU: " + why) {}
};

// How a model reaches the GPU engines, which the core library does not link.
template <class Real>
class GpuSupport {
 public:
  virtual ~GpuSupport() = default;
  // Throws GpuUnavailable.
  virtual std::unique_ptr<Backend<Real>> make_backend(const ModelData<Real>& model,
                                                      const host::Plan& plan,
                                                      const Options& options) const = 0;
};

// Whether Engine::automatic sends a batch in host memory to a GPU. It takes a large one to repay
// the launches, and a problem that only the staged engine can take is better off on the CPU.
inline bool is_worth_a_gpu(std::size_t count, int n) {
  const auto size = static_cast<std::size_t>(n);
  return n <= 64 && count >= 16384 && count * size * size >= std::size_t{1} << 24U;
}

}  // namespace slackness::detail
