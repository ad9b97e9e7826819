// The parts of the library that need no solver: checks, saved problems, listings and NCP functions.
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "python/src/arguments.hpp"
#include "slackness/check.hpp"
#include "slackness/ncp.hpp"
#include "slackness/saved_problem.hpp"

namespace slackness::python {
namespace {

template <class Real>
void check_points(nb::handle model, const nb::dict& arrays, nb::handle checks) {
  static_assert(sizeof(PointCheck) == 16, "_inspect.py has this layout");
  const Model<Real> made = model_from<Real>(model);
  const auto batch = gather<Batch, Real>(arrays);
  const std::span<std::byte> bytes = bytes_of(checks, sizeof(PointCheck));
  const ReleasedGil released;
  for (std::size_t problem = 0; problem < bytes.size() / sizeof(PointCheck); ++problem)
    reinterpret_cast<PointCheck*>(bytes.data())[problem] = check(made, batch, problem);
}

template <class Real>
void save(const std::filesystem::path& file, nb::handle model, const nb::dict& arrays,
          std::size_t problem, const nb::dict& options) {
  save_problem(file, model_from<Real>(model), gather<Batch, Real>(arrays), problem,
               options_from(options));
}

nb::tuple load(const std::filesystem::path& file) {
  const SavedProblem saved = load_problem(file);
  const Options& options = saved.options;
  using namespace nb::literals;
  const auto as_dict = [](auto... named) {
    return nb::module_::import_("builtins").attr("dict")(named...);
  };
  std::vector<int> kinds;
  kinds.reserve(saved.kinds.size());
  for (const RowKind kind : saved.kinds) kinds.push_back(static_cast<int>(kind));
  return nb::make_tuple(
      static_cast<int>(saved.kind), saved.single_precision, to_string(saved.layout.law),
      as_dict("M"_a = saved.M, "q"_a = saved.q, "mu"_a = saved.mu, "params"_a = saved.params,
              "lower"_a = saved.lower, "upper"_a = saved.upper, "x0"_a = saved.x, "H"_a = saved.H,
              "J"_a = saved.J, "compliance"_a = saved.compliance, "kinds"_a = kinds),
      as_dict("method"_a = options.method, "settings"_a = options.settings,
              "engine"_a = to_string(options.engine),
              "instruction_set"_a = to_string(options.instruction_set),
              "tolerance"_a = options.tolerance,
              "relative_tolerance"_a = options.relative_tolerance,
              "max_iterations"_a = options.max_iterations, "least_norm"_a = options.least_norm));
}

nb::list list_methods() {
  nb::list all;
  for (const MethodInfo& method : methods()) {
    nb::dict keys;
    for (const MethodKey& key : method.keys)
      keys[key.name.c_str()] = nb::make_tuple(key.values, key.default_value);
    all.append(nb::make_tuple(method.name, method.summary, keys));
  }
  return all;
}

nb::list list_gpus() {
  nb::list all;
  for (const GpuDevice& device : gpu().info().devices)
    all.append(nb::make_tuple(device.name, device.compute_capability, device.memory_bytes));
  return all;
}

// The rows of `table` are a and b, and then receive the value and its two slopes.
template <class Function, class... Constants>
void bind_ncp(nb::module_& module, const char* name) {
  using Table = nb::ndarray<double, nb::shape<5, -1>, nb::c_contig, nb::device::cpu>;
  module.def(name, [](const Table& table, Constants... constants) {
    const std::size_t count = table.shape(1);
    double* const a = table.data();
    ncp::apply(Function{constants...}, count, a, a + count, a + 2 * count, a + 3 * count,
               a + 4 * count);
  });
}

}  // namespace

void bind_library(nb::module_& module) {
  module.def("check_double", check_points<double>);
  module.def("check_float", check_points<float>);
  module.def("save_double", save<double>);
  module.def("save_float", save<float>);
  module.def("load", load);
  module.def("methods", list_methods);
  module.def("gpus", list_gpus);
  bind_ncp<ncp::Minimum>(module, "minimum");
  bind_ncp<ncp::FischerBurmeister>(module, "fischer_burmeister");
  bind_ncp<ncp::PenalizedFischerBurmeister, double>(module, "penalized_fischer_burmeister");
  bind_ncp<ncp::PNormFischerBurmeister, double>(module, "p_norm_fischer_burmeister");
  bind_ncp<ncp::Mangasarian>(module, "mangasarian");
  bind_ncp<ncp::SmoothedMinimum<>, double>(module, "smoothed_minimum");
  bind_ncp<ncp::Peng, double, double>(module, "peng");
  bind_ncp<ncp::PenalizedPNorm, double, double>(module, "penalized_p_norm");
  bind_ncp<ncp::RegularizedGap, double>(module, "regularized_gap");
  bind_ncp<ncp::ImplicitLagrangian, double>(module, "implicit_lagrangian");
}

}  // namespace slackness::python
