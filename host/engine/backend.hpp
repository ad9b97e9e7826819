// An engine behind a Solver.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <stdexcept>

#include "host/engine/call.hpp"
#include "kernels/derivatives/changes.hpp"
#include "slackness/batch.hpp"
#include "slackness/detail/function.hpp"
#include "slackness/options.hpp"
#include "slackness/outcome.hpp"

namespace slackness::detail {

// Where an array is, from the host outwards.
enum class Residence : std::uint8_t { host, pinned, managed, device };

// What any backend can say of its device. These are the CPU's answers.
class Placed {
 public:
  virtual ~Placed() = default;

  virtual Residence residence_of(const void* /*pointer*/) const { return Residence::host; }
  virtual void wait_for_stream() const {}
  // One that is not stands in for a GPU whose set-up failed, and throws when it is given work.
  virtual bool is_usable() const { return true; }
};

template <class Real>
class Backend : public Placed {
 public:
  virtual Report solve(const host::Call<Real>& call) = 0;
  // The call's layout is in device memory, and has not been checked.
  virtual void enqueue(const host::Call<Real>& /*call*/) {
    throw std::invalid_argument("enqueue needs a GPU, and the engine automatic or gpu_fused");
  }
  virtual bool needs_dense_m() const { return true; }  // of a sparse_model
  virtual Engine engine() const = 0;
  virtual InstructionSet instruction_set() const = 0;
};

// The same behind a Differentiator.
template <class Real>
class DerivativeBackend : public Placed {
 public:
  // Returns how many problems are not regular.
  virtual std::size_t derive(const host::Call<Real>& solved,
                             const kernels::Changes<Real>& changes) = 0;
};

// There is no GPU, or none with room for a single problem.
class GpuUnavailable : public std::runtime_error {
 public:
  explicit GpuUnavailable(const std::string& why) : std::runtime_error("no usable GPU: " + why) {}
};

// Whether Engine::automatic sends a batch in host memory to a GPU, and not to this many threads.
// It takes a large one to repay the launches, and a problem that only the staged
// engine can take is better off on the CPU.
inline bool is_worth_a_gpu(std::size_t count, const kernels::Shape& shape, int threads) {
  if (shape.n > 64 || count < 16384) return false;
  // Estimates, in ns for each of a problem's n^2 entries. The GPU's is that of copying 8 bytes.
  const double on_a_core = shape.affine && shape.contacts() == 0 ? 2 : 20;
  constexpr double kOnTheGpu = 0.7;
  constexpr double kLeastGain = 2e7;
  return static_cast<double>(count) * shape.n * shape.n * (on_a_core / threads - kOnTheGpu) >=
         kLeastGain;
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
  } catch (const GpuUnavailable&) {  // NOLINT(bugprone-empty-catch): there is no device at all
  }
}

// All but those of the layout. One that is left out is null.
template <class Real>
std::array<const void*, 9> arrays_of(const Batch<Real>& batch) {
  const auto start = [](const auto& array) -> const void* {
    return array.size() == 0 ? nullptr : array.data();
  };
  return {start(batch.M),      start(batch.q),        start(batch.mu),
          start(batch.params), start(batch.lower),    start(batch.upper),
          start(batch.x),      start(batch.outcomes), start(batch.cold)};
}

// Of the arrays that a GPU engine could use in place, the one that is farthest from the host. Waits
// if the sizes may still be under way, and throws std::invalid_argument if the host cannot read
// them.
template <class Real>
Residence residence_of(const Placed& gpu, const Batch<Real>& batch) {
  const std::span<const int> layout[] = {batch.sizes, batch.offsets, batch.contacts};
  for (const std::span<const int> numbers : layout) {
    const Residence residence = gpu.residence_of(numbers.empty() ? nullptr : numbers.data());
    if (residence == Residence::device)
      throw std::invalid_argument(
          "sizes, offsets and contacts must be in host memory, since they decide what is launched; "
          "enqueue takes sizes and contacts on the device");
    if (residence != Residence::host) gpu.wait_for_stream();
  }
  Residence farthest = Residence::host;
  for (const void* const array : arrays_of(batch))
    farthest = std::max(farthest, gpu.residence_of(array));
  return farthest;
}

// For a contact_model. Waits for the stream if it may still be writing an array.
template <class Real>
void require_on_host(const Placed& gpu, const Batch<Real>& batch) {
  Residence farthest = residence_of(gpu, batch);
  for (const Array<Real>& array : {batch.H, batch.J, batch.compliance})
    farthest = std::max(farthest, gpu.residence_of(array.size() == 0 ? nullptr : array.data()));
  if (farthest == Residence::device)
    throw std::invalid_argument("a contact_model needs its arrays in host memory");
  if (farthest != Residence::host) gpu.wait_for_stream();
}

// Either may be null. The CPU gets no device memory, and other memory only once the stream has
// written it.
template <class AnyBackend>
AnyBackend& backend_for(AnyBackend* cpu, AnyBackend* gpu, Residence arrays, bool is_worth_the_gpu) {
  if (gpu == nullptr) return *cpu;
  if (cpu == nullptr || arrays == Residence::device ||
      (gpu->is_usable() && (arrays == Residence::managed || is_worth_the_gpu)))
    return *gpu;
  if (arrays != Residence::host) gpu->wait_for_stream();
  return *cpu;
}

}  // namespace slackness::detail
