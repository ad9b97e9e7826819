// Solver and Differentiator, on arrays that Python has already shaped.
#include "slackness/solver.hpp"

#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>

#include <future>

#include "python/src/bindings.hpp"
#include "slackness/differentiator.hpp"

namespace slackness::python {
namespace {

template <class Enum>
Enum choose(const std::string& name, const char* what, Enum last) {
  std::string known;
  for (int code = 0; code <= static_cast<int>(last); ++code) {
    if (to_string(static_cast<Enum>(code)) == name) return static_cast<Enum>(code);
    known += (code > 0 ? ", " : "") + std::string(to_string(static_cast<Enum>(code)));
  }
  throw std::invalid_argument("there is no " + std::string(what) + " '" + name + "'; choose from " +
                              known);
}

template <class Value>
void read_option(const nb::dict& given, const char* key, Value& value) {
  if (given.contains(key) && !nb::try_cast(given[key], value))
    throw nb::type_error((std::string(key) + " cannot be " + nb::repr(given[key]).c_str()).c_str());
}

// The memory of a contiguous NumPy array. This is several times quicker than asking for its type,
// which the Python side has settled.
std::span<std::byte> bytes_of(nb::handle array, std::size_t item_size) {
  Py_buffer buffer;
  if (PyObject_GetBuffer(array.ptr(), &buffer, PyBUF_SIMPLE) != 0) throw nb::python_error();
  const std::span bytes(static_cast<std::byte*>(buffer.buf), static_cast<std::size_t>(buffer.len));
  const bool fits = static_cast<std::size_t>(buffer.itemsize) == item_size;
  PyBuffer_Release(&buffer);
  if (!fits) throw nb::type_error("the arrays differ in type");
  return bytes;
}

template <class Number>
Array<Number> view(nb::handle value) {
  if (!PyObject_CheckBuffer(value.ptr())) {
    const AnyArray array = device_array_of(value);
    if (array.dtype() != nb::dtype<Number>()) throw nb::type_error("the arrays differ in type");
    return {static_cast<Number*>(const_cast<void*>(array.data())), array.size()};
  }
  const std::span<std::byte> bytes = bytes_of(value, sizeof(Number));
  return {reinterpret_cast<Number*>(bytes.data()), bytes.size() / sizeof(Number)};
}

std::span<const int> whole_numbers(nb::handle value) {
  const Array<int> numbers = view<int>(value);
  return {numbers.data(), numbers.size()};
}

// A pattern is a tuple of its members.
template <class Real>
void gather_structure(std::string_view name, nb::handle value, Batch<Real>& batch) {
  if (name == "sizes") batch.sizes = whole_numbers(value);
  if (name == "contacts") batch.contacts = whole_numbers(value);
  if (name == "kinds") {
    const std::span<std::byte> bytes = bytes_of(value, sizeof(RowKind));
    batch.kinds = {reinterpret_cast<const RowKind*>(bytes.data()), bytes.size()};
  }
  if (name.ends_with("_pattern")) {
    const SparsityPattern pattern{whole_numbers(value[0]), whole_numbers(value[1]),
                                  nb::cast<int>(value[2])};
    (name[0] == 'M'   ? batch.M_pattern
     : name[0] == 'H' ? batch.H_pattern
                      : batch.J_pattern) = pattern;
  }
}

// A Batch or Derivatives. The dictionary keeps the memory alive.
template <template <class> class Arrays, class Real>
Arrays<Real> gather(const nb::dict& given) {
  using All = Arrays<Real>;
  constexpr std::pair<std::string_view, Array<Real> All::*> kFields[] = {
      {"M", &All::M},         {"q", &All::q},
      {"mu", &All::mu},       {"params", &All::params},
      {"lower", &All::lower}, {"upper", &All::upper},
      {"x", &All::x},         {"H", &All::H},
      {"J", &All::J},         {"compliance", &All::compliance}};
  All arrays;
  for (const auto [key, value] : given) {
    const std::string_view name = nb::borrow<nb::str>(key).c_str();
    for (const auto& [known, field] : kFields)
      if (name == known) arrays.*field = view<Real>(value);
    if constexpr (requires { arrays.sizes; }) gather_structure(name, value, arrays);
  }
  return arrays;
}

template <class Real>
class BoundSolver {
 public:
  // Without a tape F is affine, and with a law it is a contact_model. A sparse_model has a `matrix`
  // of row starts, columns and values. A device of -1 means none.
  BoundSolver(int n, int contacts, int dofs, const std::string& law,
              const std::shared_ptr<tape::Tape>& tape, nb::handle matrix, const nb::dict& options,
              int device, std::size_t capacity, std::uintptr_t stream)
      : device_(device),
        options_(options_from(options)),
        model_(make_model(n, contacts, dofs, law, tape, matrix)),
        steps_(tape ? tape->jacobian.code.size() + tape->values.code.size() : 0) {
    options_.cancel = &cancel_;
    options_.gpu_capacity = capacity;
    options_.stream = stream_at(stream);
    const ReleasedGil released;
    on_device([&] { solver_.emplace(model_, options_); });
  }

  std::string solve(const nb::dict& arrays, nb::handle outcomes) {
    Batch<Real> batch = gather<Batch, Real>(arrays);
    const std::span<std::byte> bytes = bytes_of(outcomes, sizeof(Outcome));
    batch.outcomes = {reinterpret_cast<Outcome*>(bytes.data()), bytes.size() / sizeof(Outcome)};
    const auto work = [&] { solver_->solve(batch); };
    cancel_ = false;
    if (is_brief(batch.outcomes.size())) {
      const ReleasedGil released;
      work();
    } else {
      watch_for_signals(work);
    }
    return std::string(to_string(solver_->engine()));
  }

  // Writes each problem's Regularity to `regularity`.
  void derive(const nb::dict& arrays, const nb::dict& changes, bool reverse,
              const Bytes& regularity) {
    const auto batch = gather<Batch, Real>(arrays);
    auto derivatives = gather<Derivatives, Real>(changes);
    derivatives.regularity = {reinterpret_cast<Regularity*>(regularity.data()), regularity.size()};
    const ReleasedGil released;
    if (!differentiator_) on_device([&] { differentiator_.emplace(model_, options_); });
    reverse ? differentiator_->vjp(batch, derivatives) : differentiator_->jvp(batch, derivatives);
  }

 private:
  Model<Real> make_model(int n, int contacts, int dofs, const std::string& law,
                         const tape::SharedTape& tape, nb::handle matrix) const {
    const auto sparse = [&] {
      const Array<Real> values = view<Real>(matrix[2]);
      return sparse_model<Real>(n, whole_numbers(matrix[0]), whole_numbers(matrix[1]),
                                {values.data(), values.size()});
    };
    detail::ModelData<Real> data =
        (tape                ? tape::model_of<Real>(tape)
         : !matrix.is_none() ? sparse()
         : law.empty()       ? friction_model<Real>(n, contacts)
                             : contact_model<Real>(
                             n, {contacts, dofs, choose(law, "friction law", FrictionLaw::box)}))
            .internals();
    if constexpr (std::is_same_v<Real, double>)
      data.gpu = device_ < 0 ? nullptr : gpu().support_double(tape);
    else
      data.gpu = device_ < 0 ? nullptr : gpu().support_float(tape);
    return Model<Real>(std::move(data));
  }

  void on_device(const std::function<void()>& work) const {
    device_ < 0 ? work() : gpu().on_device(device_, work);
  }

  // Even if it goes badly it ends within a second, and a thread would cost more than it usually
  // takes.
  bool is_brief(std::size_t count) const {
    const auto n = static_cast<std::size_t>(model_.size());
    return options_.method == "auto" && n < 128 &&
           count * (n * n * n + steps_ + 64) < (std::size_t{1} << 20U);
  }

  // Python runs its signal handlers only in the main thread, so the work moves to another.
  void watch_for_signals(const std::function<void()>& work) {
    std::future<void> done = std::async(std::launch::async, work);
    const auto has_ended = [&] {
      const ReleasedGil released;
      return done.wait_for(std::chrono::milliseconds(30)) == std::future_status::ready;
    };
    while (!has_ended()) {
      if (PyErr_CheckSignals() == 0) continue;
      cancel_ = true;
      while (!has_ended()) continue;
      throw nb::python_error();
    }
    done.get();
  }

  int device_;
  std::atomic<bool> cancel_ = false;
  Options options_;
  Model<Real> model_;
  std::size_t steps_;
  std::optional<Solver<Real>> solver_;
  std::optional<Differentiator<Real>> differentiator_;
};

template <class Real>
void bind(nb::module_& module, const char* name) {
  using namespace nb::literals;
  nb::class_<BoundSolver<Real>>(module, name)
      .def(nb::init<int, int, int, const std::string&, const std::shared_ptr<tape::Tape>&,
                    nb::handle, const nb::dict&, int, std::size_t, std::uintptr_t>(),
           "n"_a, "contacts"_a, "dofs"_a, "law"_a, "tape"_a.none(), "matrix"_a.none(), "options"_a,
           "device"_a, "capacity"_a, "stream"_a)
      .def("solve", &BoundSolver<Real>::solve)
      .def("derive", &BoundSolver<Real>::derive);
}

}  // namespace

Options options_from(const nb::dict& given) {
  Options options;
  std::string engine = "auto";
  std::string instruction_set = "auto";
  read_option(given, "method", options.method);
  read_option(given, "settings", options.settings);
  read_option(given, "engine", engine);
  read_option(given, "instruction_set", instruction_set);
  read_option(given, "threads", options.threads);
  read_option(given, "tolerance", options.tolerance);
  read_option(given, "relative_tolerance", options.relative_tolerance);
  read_option(given, "max_iterations", options.max_iterations);
  read_option(given, "least_norm", options.least_norm);
  options.engine = choose(engine, "engine", Engine::gpu_fused);
  options.instruction_set = choose(instruction_set, "instruction set", InstructionSet::neon);
  return options;
}

void bind_solver(nb::module_& module) {
  bind<double>(module, "DoubleSolver");
  bind<float>(module, "FloatSolver");
}

}  // namespace slackness::python

NB_MODULE(_core, module) {
  using namespace slackness::python;
  nb::set_leak_warnings(false);
  module.attr("version") = SLACKNESS_VERSION;
  static_assert(sizeof(slackness::Outcome) == 24 && offsetof(slackness::Outcome, residual) == 16,
                "_result.py has this layout");
  bind_devices(module);
  bind_impulses(module);
  bind_tape(module);
  bind_solver(module);
  bind_whole_batch(module);
}
