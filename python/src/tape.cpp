// What tracing needs: nodes, the functions on them, and the tape that results.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string_view.h>

#include "host/tape/functions.hpp"
#include "host/tape/spread.hpp"
#include "python/src/bindings.hpp"

namespace slackness::python {
namespace {

using Graph = std::shared_ptr<tape::Graph>;

struct Node {
  Graph graph;
  tape::Expr expr;
};

// A node sets `graph`, or must belong to it.
tape::Expr expr_of(nb::handle value, Graph& graph) {
  if (!nb::isinstance<Node>(value)) return nb::cast<double>(value);
  const Node& node = nb::cast<const Node&>(value);
  if (graph && graph != node.graph)
    throw std::invalid_argument(
        "F uses a value that it kept from an earlier call; it must depend on its arguments alone");
  graph = node.graph;
  return node.expr;
}

nb::object apply(const tape::NamedFunction& function, const nb::args& given) {
  if (given.size() != static_cast<std::size_t>(function.operands))
    throw nb::type_error("wrong number of operands");
  Graph graph;
  std::array<tape::Expr, 3> operands;
  for (std::size_t k = 0; k < given.size(); ++k) operands[k] = expr_of(given[k], graph);
  const tape::Expr result = function.apply(operands.data());
  return result.is_number() ? nb::cast(result.number()) : nb::cast(Node{graph, result});
}

// Equal for two recordings of the same F.
nb::bytes fingerprint(const tape::Tape& tape) {
  std::vector<double> numbers{static_cast<double>(tape.parameter_count)};
  for (const kernels::Instruction& step : tape.values.code) {
    for (const int field : {static_cast<int>(step.op), step.result, step.operands[0],
                            step.operands[1], step.operands[2]})
      numbers.push_back(field);
    numbers.push_back(step.constant);
  }
  return nb::bytes(numbers.data(), numbers.size() * sizeof(double));
}

struct Recording {
  Graph graph = std::make_shared<tape::Graph>();

  std::shared_ptr<tape::Tape> finish(const nb::list& values, int parameter_count) {
    std::vector<tape::Expr> f;
    for (const nb::handle value : values) f.push_back(expr_of(value, graph));
    return std::const_pointer_cast<tape::Tape>(tape::record(*graph, f, parameter_count));
  }
};

using Vector = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// The first row in which the tape is not within rounding of `expected`, and its value there.
std::optional<std::pair<std::size_t, double>> compare(const tape::Tape& tape, const Vector& x,
                                                      const Vector& params, const Vector& expected,
                                                      bool strict) {
  const auto n = static_cast<std::size_t>(tape.size);
  if (x.size() != n || expected.size() != n ||
      params.size() != static_cast<std::size_t>(tape.parameter_count))
    throw std::invalid_argument("the arrays do not fit the tape");
  std::vector<double> f(n), spread(n);
  tape::evaluate_with_spread(tape, x.data(), params.data(), f, spread);
  for (std::size_t i = 0; i < n; ++i) {
    const double wanted = expected.data()[i];
    // Three random probes can all be small by chance, but not a hundredfold.
    const bool close = std::isfinite(f[i]) && std::isfinite(wanted)
                           ? std::abs(f[i] - wanted) <= 100 * spread[i] + 1e-12 * std::abs(wanted)
                           : !strict || std::isinf(spread[i]);
    if (!close) return std::pair{i, f[i]};
  }
  return {};
}

}  // namespace

void bind_tape(nb::module_& module) {
  const nb::class_<Node> node(module, "Node");
  nb::class_<tape::Tape>(module, "Tape").def("compare", compare).def("fingerprint", fingerprint);
  nb::class_<Recording>(module, "Recording")
      .def(nb::init<>())
      .def("unknown", [](const Recording& self,
                         int index) { return Node{self.graph, self.graph->unknown(index)}; })
      .def("parameter", [](const Recording& self,
                           int index) { return Node{self.graph, self.graph->parameter(index)}; })
      .def("finish", &Recording::finish);
  nb::class_<tape::NamedFunction>(module, "Function")
      .def_ro("name", &tape::NamedFunction::name)
      .def_ro("operands", &tape::NamedFunction::operands)
      .def_ro("is_condition", &tape::NamedFunction::is_condition)
      .def("__call__", apply);
  module.def("functions", [] {
    nb::list all;
    for (const tape::NamedFunction& function : tape::named_functions())
      all.append(nb::cast(function, nb::rv_policy::copy));
    return all;
  });
}

}  // namespace slackness::python
