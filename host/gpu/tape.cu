// A tape on a GPU. Compiled once for each precision, which SLACKNESS_REAL names.
#include <vector>

#include "host/tape/tape.hpp"
#include "kernels/cuda/device_functor.cuh"

namespace slackness::tape {
namespace {

using kernels::Instruction;

// In device memory, both programs follow it.
struct alignas(Instruction) Header {
  using Bound = kernels::TapeFunctor;

  int value_steps;
  int jacobian_steps;

  __device__ Bound bind(void* scratch, std::ptrdiff_t bytes_apart) const {
    const auto* const code = reinterpret_cast<const Instruction*>(this + 1);
    return {{code, value_steps}, {code + value_steps, jacobian_steps}, scratch, bytes_apart};
  }
};

template <class Real>
class DeviceTape final : public gpu::DeviceFunctor<Real, Header> {
 public:
  explicit DeviceTape(const Tape& tape)
      : gpu::DeviceFunctor<Real, Header>({tape.values.span().size(), tape.jacobian.span().size()}),
        registers_(static_cast<std::size_t>(tape.registers())) {
    append(gpu::DeviceFunctor<Real, Header>::functor_bytes());
    append(std::as_bytes(std::span(tape.values.code)));
    append(std::as_bytes(std::span(tape.jacobian.code)));
  }

  std::span<const std::byte> functor_bytes() const override { return bytes_; }
  std::size_t scratch_size() const override { return registers_; }

 private:
  void append(std::span<const std::byte> part) {
    bytes_.insert(bytes_.end(), part.begin(), part.end());
  }

  std::vector<std::byte> bytes_;
  std::size_t registers_;
};

}  // namespace

template <class Real>
std::shared_ptr<const detail::GpuSupport<Real>> gpu_support(const SharedTape& tape) {
  return std::make_shared<DeviceTape<Real>>(*tape);
}

template std::shared_ptr<const detail::GpuSupport<SLACKNESS_REAL>> gpu_support(const SharedTape&);

}  // namespace slackness::tape
