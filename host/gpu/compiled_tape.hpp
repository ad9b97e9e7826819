// The solving kernels with a tape's F compiled into them, by NVRTC and the driver.
#pragma once

#include <memory>
#include <optional>

#include "host/tape/tape.hpp"
#include "kernels/cuda/device_function.hpp"

namespace slackness::gpu {

template <class Real>
struct CompiledTape {
  std::shared_ptr<void> library;  // it serves every device
  FunctorKernels<Real> kernels;
};

// Empty where the interpreter has to serve: before CUDA 12.8, without NVRTC, for a very long tape,
// or if the driver refuses the code.
template <class Real>
std::optional<CompiledTape<Real>> compile_tape(const tape::Tape& tape);

}  // namespace slackness::gpu
