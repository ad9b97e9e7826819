#include "host/cpu/qp/qp_solver.hpp"
#include "python/src/arguments.hpp"

namespace slackness::python {
namespace {

void solve_some(host::QpSolver& solver, const nb::dict& arrays, std::size_t first,
                std::size_t count) {
  const auto numbers = [&](const char* name) {
    const std::span<std::byte> bytes = bytes_of(arrays[name], sizeof(double));
    return std::span(reinterpret_cast<double*>(bytes.data()), bytes.size() / sizeof(double));
  };
  const std::span<std::byte> outcomes = bytes_of(arrays["outcomes"], sizeof(Outcome));
  const host::QpBatch batch{
      numbers("P"),
      numbers("q"),
      numbers("G"),
      numbers("h"),
      numbers("A"),
      numbers("b"),
      numbers("lower"),
      numbers("upper"),
      numbers("unknowns"),
      numbers("z_box"),
      numbers("objective"),
      {reinterpret_cast<Outcome*>(outcomes.data()), outcomes.size() / sizeof(Outcome)}};
  const ReleasedGil released;
  solver.solve(batch, first, count);
}

}  // namespace

void bind_qp(nb::module_& module) {
  nb::class_<host::QpSolver>(module, "QpSolver")
      .def("__init__",
           [](host::QpSolver* self, int n, int inequalities, int equalities, double rounding,
              const nb::dict& options) {
             new (self)
                 host::QpSolver(n, inequalities, equalities, rounding, options_from(options));
           })
      .def("solve", solve_some);
}

}  // namespace slackness::python
