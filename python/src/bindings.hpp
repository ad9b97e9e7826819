// The parts of the module slackness._core. python/slackness/_core.pyi describes it.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <span>

#include "python/src/gil.hpp"
#include "python/src/gpu_module.hpp"
#include "slackness/options.hpp"
#include "slackness/outcome.hpp"

namespace slackness::python {

namespace nb = nanobind;

using AnyArray = nb::ndarray<nb::ro>;
using Bytes = nb::ndarray<std::uint8_t, nb::c_contig, nb::device::cpu>;

inline std::span<Outcome> outcomes_in(const Bytes& bytes) {
  return {reinterpret_cast<Outcome*>(bytes.data()), bytes.size() / sizeof(Outcome)};
}

// Python's libraries pass a stream as its address.
inline CUstream_st* stream_at(std::uintptr_t address) {
  return reinterpret_cast<CUstream_st*>(address);  // NOLINT(performance-no-int-to-ptr)
}

// Throws std::runtime_error until the module is loaded.
const GpuModule& gpu();

// Of a DeviceArray.
AnyArray device_array_of(nb::handle value);

Options options_from(const nb::dict& given);

void bind_devices(nb::module_& module);
void bind_impulses(nb::module_& module);
void bind_library(nb::module_& module);
void bind_qp(nb::module_& module);
void bind_solver(nb::module_& module);
void bind_tape(nb::module_& module);
void bind_whole_batch(nb::module_& module);

}  // namespace slackness::python
