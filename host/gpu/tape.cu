// A tape on a GPU. Compiled once for each precision, which SLACKNESS_REAL names.
#include <mutex>
#include <vector>

#include "host/gpu/compiled_tape.hpp"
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
  explicit DeviceTape(SharedTape tape)
      : gpu::DeviceFunctor<Real, Header>(
            {tape->values.span().size(), tape->jacobian.span().size()}),
        tape_(std::move(tape)) {
    append(gpu::DeviceFunctor<Real, Header>::functor_bytes());
    append(std::as_bytes(std::span(tape_->values.code)));
    append(std::as_bytes(std::span(tape_->jacobian.code)));
  }

  std::span<const std::byte> functor_bytes() const override { return bytes_; }
  std::size_t scratch_size() const override { return static_cast<std::size_t>(tape_->registers()); }

  void prepare() const override {
    std::call_once(once_, [&] { compiled_ = gpu::compile_tape<Real>(*tape_); });
  }

 private:
  // Answers are checked, and differentiated, by the interpreter in any case.
  gpu::FunctorKernels<Real> functor_kernels() const override {
    return compiled_ ? compiled_->kernels : gpu::DeviceFunctor<Real, Header>::functor_kernels();
  }

  void append(std::span<const std::byte> part) {
    bytes_.insert(bytes_.end(), part.begin(), part.end());
  }

  SharedTape tape_;
  std::vector<std::byte> bytes_;
  mutable std::once_flag once_;
  mutable std::optional<gpu::CompiledTape<Real>> compiled_;
};

}  // namespace

template <class Real>
std::shared_ptr<const detail::GpuSupport<Real>> gpu_support(const SharedTape& tape) {
  return std::make_shared<DeviceTape<Real>>(tape);
}

template std::shared_ptr<const detail::GpuSupport<SLACKNESS_REAL>> gpu_support(const SharedTape&);

}  // namespace slackness::tape
