// Arrays in a GPU's memory, which come and go through DLPack.
#include <dlfcn.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <numeric>

#include "host/cpu/thread_team.hpp"
#include "host/engine/backend.hpp"
#include "python/src/bindings.hpp"

namespace slackness::python {
namespace {

const GpuModule* loaded = nullptr;

// Returns why there is no usable GPU, or nothing.
std::string load_gpu(const std::string& path) {
  void* const library = dlopen(path.c_str(), RTLD_NOW);
  void* const entry = library == nullptr ? nullptr : dlsym(library, "slackness_python_gpu");
  if (entry == nullptr) return dlerror();
  loaded = reinterpret_cast<decltype(&slackness_python_gpu)>(entry)();
  return loaded->info().problem;
}

struct DeviceArray {
  AnyArray array;
  std::uintptr_t stream = 0;  // on which its values will be ready; a result's are ready on any

  std::vector<std::size_t> shape() const {
    return {array.shape_ptr(), array.shape_ptr() + array.ndim()};
  }

  void copy(void* to, const void* from, std::size_t bytes, std::uintptr_t on) const {
    const ReleasedGil released;
    gpu().on_device(array.device_id(), [&] { gpu().copy(to, from, bytes, stream_at(on)); });
  }
};

DeviceArray import_capsule(const AnyArray& array, std::uintptr_t stream) {
  if (array.dtype() != nb::dtype<double>() && array.dtype() != nb::dtype<float>())
    throw nb::type_error("it is on a GPU, and so must be float32 or float64");
  std::int64_t step = 1;
  for (std::size_t axis = array.ndim(); axis-- > 0;
       step *= static_cast<std::int64_t>(array.shape(axis)))
    if (array.size() > 0 && array.shape(axis) > 1 && array.stride(axis) != step)
      throw std::invalid_argument("it is on a GPU, and so must be contiguous");
  return {array, stream};
}

DeviceArray zeros(const std::vector<std::size_t>& shape, std::size_t item_size, int device,
                  std::uintptr_t stream) {
  auto memory = std::make_unique<std::shared_ptr<void>>();
  gpu().on_device(device, [&] {
    *memory =
        gpu().allocate(std::accumulate(shape.begin(), shape.end(), item_size, std::multiplies()),
                       stream_at(stream));
  });
  void* const data = memory->get();
  const nb::capsule owner(memory.release(), [](void* held) noexcept {
    delete static_cast<std::shared_ptr<void>*>(held);
  });
  return {{data, shape.size(), shape.data(), owner, nullptr,
           item_size == sizeof(double) ? nb::dtype<double>() : nb::dtype<float>(),
           nb::device::cuda::value, device}};
}

// Every call has finished with the array when it returns, so the consumer's stream need not wait.
nb::object export_capsule(nb::pointer_and_handle<DeviceArray> self, const nb::kwargs& wishes) {
  const AnyArray& array = self.p->array;
  const std::vector<std::size_t> shape = self.p->shape();
  nb::ndarray<nb::array_api> view(const_cast<void*>(array.data()), shape.size(), shape.data(),
                                  self.h, nullptr, array.dtype(), array.device_type(),
                                  array.device_id());
  wishes["stream"] = nb::none();
  return view.cast().attr("__dlpack__")(**wishes);
}

}  // namespace

const GpuModule& gpu() {
  if (loaded == nullptr) throw detail::GpuUnavailable("the GPU code is not loaded");
  return *loaded;
}

AnyArray device_array_of(nb::handle value) { return nb::cast<const DeviceArray&>(value).array; }

void bind_devices(nb::module_& module) {
  module.def("load_gpu", load_gpu);
  module.def("current_device", [] { return gpu().current_device(); });
  module.def(
      "is_worth_a_gpu", [](std::size_t count, int n, int contacts, bool affine, int threads) {
        return detail::is_worth_a_gpu(count, {n, contacts, affine}, host::team_size(threads));
      });
  nb::class_<DeviceArray>(module, "DeviceArray",
                          "An array on a GPU. Pass it to torch.from_dlpack or cupy.from_dlpack.")
      .def_static("_from_capsule", import_capsule)
      .def_static("_zeros", zeros)
      .def("_assign",
           [](const DeviceArray& self, const nb::object& source, std::uintptr_t stream) {
             const AnyArray from = nb::isinstance<DeviceArray>(source)
                                       ? nb::cast<const DeviceArray&>(source).array
                                       : nb::cast<AnyArray>(source);
             if (from.nbytes() != self.array.nbytes())
               throw std::invalid_argument("the arrays differ in size");
             if (from.data() != self.array.data())
               self.copy(const_cast<void*>(self.array.data()), from.data(), from.nbytes(), stream);
           })
      .def("_wait", [](const DeviceArray& self) { self.copy(nullptr, nullptr, 0, self.stream); })
      .def_ro("_stream", &DeviceArray::stream)
      .def_prop_ro("shape",
                   [](const DeviceArray& self) { return nb::tuple(nb::cast(self.shape())); })
      .def_prop_ro("dtype",
                   [](const DeviceArray& self) {
                     return nb::module_::import_("numpy").attr("dtype")(
                         self.array.itemsize() == sizeof(double) ? "f8" : "f4");
                   })
      .def(
          "numpy",
          [](nb::pointer_and_handle<DeviceArray> self) {
            const nb::object host = nb::module_::import_("numpy").attr("empty")(
                self.h.attr("shape"), self.h.attr("dtype"));
            self.p->copy(nb::cast<nb::ndarray<>>(host).data(), self.p->array.data(),
                         self.p->array.nbytes(), self.p->stream);
            return nb::object(host);
          },
          "A copy in host memory.")
      .def("__dlpack__", export_capsule)
      .def("__dlpack_device__", [](const DeviceArray& self) {
        return nb::make_tuple(self.array.device_type(), self.array.device_id());
      });
}

}  // namespace slackness::python
