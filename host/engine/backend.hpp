// An engine behind a Solver.
#pragma once

#include <memory>
#include <stdexcept>

#include "host/engine/call.hpp"
#include "kernels/derivatives/changes.hpp"
#include "slackness/batch.hpp"
#include "slackness/detail/function.hpp"
#include "slackness/options.hpp"
#include "slackness/outcome.hpp"

namespace slackness::detail {

template <class Real>
class Backend {
 public:
  virtual ~Backend() = default;

  virtual Report solve(const host::Call<Real>& call) = 0;
  virtual Engine engine() const = 0;
  virtual InstructionSet instruction_set() const = 0;
  virtual bool is_device_memory(const void* /*pointer*/) const { return false; }
};

// The same behind a Differentiator.
template <class Real>
class DerivativeBackend {
 public:
  virtual ~DerivativeBackend() = default;

  // Returns how many problems are not regular.
  virtual std::size_t derive(const host::Call<Real>& solved,
                             const kernels::Changes<Real>& changes) = 0;
  virtual bool is_device_memory(const void* /*pointer*/) const { return false; }
};

// There is no GPU, or none with room for a single problem.
class GpuUnavailable : public std::runtime_error {
 public:
  explicit GpuUnavailable(const std::string& why) : std::runtime_error("no usable GPU: " + why) {}
};

// Whether Engine::automatic sends a batch in host memory to a GPU. It takes a large one to repay
// the launches, and a problem that only the staged engine can take is better off on the CPU.
inline bool is_worth_a_gpu(std::size_t count, int n) {
  const auto size = static_cast<std::size_t>(n);
  return n <= 64 && count >= 16384 && count * size * size >= std::size_t{1} << 24U;
}

// Sets the backends that the options allow. Each maker returns one.
template <class Real, class Pointer, class MakeCpu, class MakeGpu>
void choose_backends(const ModelData<Real>& model, Engine engine, Pointer& cpu, Pointer& gpu,
                     const MakeCpu& make_cpu, const MakeGpu& make_gpu) {
  if (engine == Engine::gpu || engine == Engine::gpu_fused) {
    if (!model.gpu)
      throw std::invalid_argument(
          "this model has no GPU code: link slackness::cuda, and make a functor's model in a .cu "
          "file; a callback runs only on the CPU");
    gpu = make_gpu();
    return;
  }
  cpu = make_cpu();
  if (engine != Engine::automatic || !model.gpu) return;
  try {
    gpu = make_gpu();
  } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): the CPU takes over
  }
}

// For a backend on a GPU. Throws std::invalid_argument if the sizes are among them.
template <class OnGpu, class Real>
bool has_device_arrays(const OnGpu& gpu, const Batch<Real>& batch) {
  const std::span<const int> layout[] = {batch.sizes, batch.offsets, batch.contacts};
  for (const std::span<const int> numbers : layout)
    if (!numbers.empty() && gpu.is_device_memory(numbers.data()))
      throw std::invalid_argument(
          "sizes, offsets and contacts must be in host memory, since they decide what is launched");
  bool found = false;
  const void* const arrays[] = {batch.M.data(),      batch.q.data(),        batch.mu.data(),
                                batch.params.data(), batch.lower.data(),    batch.upper.data(),
                                batch.x.data(),      batch.outcomes.data(), batch.cold.data()};
  for (const void* const array : arrays) found = found || gpu.is_device_memory(array);
  return found;
}

}  // namespace slackness::detail
