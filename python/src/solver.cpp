// Solver and Differentiator, on arrays that Python has already shaped.
#include "slackness/solver.hpp"

#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <future>

#include "python/src/arguments.hpp"
#include "slackness/differentiator.hpp"

namespace slackness::python {
namespace {

template <class Value>
void read_option(const nb::dict& given, const char* key, Value& value) {
  if (given.contains(key) && !nb::try_cast(given[key], value))
    throw nb::type_error((std::string(key) + " cannot be " + nb::repr(given[key]).c_str()).c_str());
}

template <class Real>
class BoundSolver {
 public:
  // A device of -1 means none.
  BoundSolver(nb::handle model, const nb::dict& options, int device, std::size_t capacity,
              std::uintptr_t stream)
      : device_(device), options_(options_from(options)), model_(with_gpu_code(model)) {
    if (const tape::SharedTape tape = tape_in(model))
      steps_ = tape->jacobian.code.size() + tape->values.code.size();
    options_.cancel = &cancel_;
    options_.gpu_capacity = capacity;
    options_.stream = stream_at(stream);
    const ReleasedGil released;
    on_device([&] { solver_.emplace(model_, options_); });
  }

  // While it takes long, `watch` is called now and then.
  std::string solve(const nb::dict& arrays, nb::handle outcomes, nb::handle watch) {
    Batch<Real> batch = gather<Batch, Real>(arrays);
    const std::span<std::byte> bytes = bytes_of(outcomes, sizeof(Outcome));
    batch.outcomes = {reinterpret_cast<Outcome*>(bytes.data()), bytes.size() / sizeof(Outcome)};
    const auto work = [&] { solver_->solve(batch); };
    cancel_ = false;
    if (is_brief(batch.outcomes.size())) {
      const ReleasedGil released;
      work();
    } else {
      watch_for_signals(work, watch);
    }
    return std::string(to_string(solver_->engine()));
  }

  nb::bytes history(std::size_t problem) const {
    const std::span<const TraceEntry> entries = solver_->trace(problem);
    return nb::bytes(entries.data(), entries.size_bytes());
  }

  std::string_view instruction_set() const { return to_string(solver_->instruction_set()); }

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
  Model<Real> with_gpu_code(nb::handle model) const {
    detail::ModelData<Real> data = model_from<Real>(model).internals();
    if constexpr (std::is_same_v<Real, double>)
      data.gpu = device_ < 0 ? nullptr : gpu().support_double(tape_in(model));
    else
      data.gpu = device_ < 0 ? nullptr : gpu().support_float(tape_in(model));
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
  void watch_for_signals(const std::function<void()>& work, nb::handle watch) {
    std::future<void> done = std::async(std::launch::async, work);
    const auto has_ended = [&] {
      const ReleasedGil released;
      return done.wait_for(std::chrono::milliseconds(30)) == std::future_status::ready;
    };
    while (!has_ended()) {
      PyObject* const watched =
          surviving_shutdown([&] { return PyObject_CallNoArgs(watch.ptr()); });
      Py_XDECREF(watched);
      if (watched != nullptr && PyErr_CheckSignals() == 0) continue;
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
  std::size_t steps_ = 0;
  std::optional<Solver<Real>> solver_;
  std::optional<Differentiator<Real>> differentiator_;
};

template <class Real>
void bind(nb::module_& module, const char* name) {
  nb::class_<BoundSolver<Real>>(module, name)
      .def(nb::init<nb::handle, const nb::dict&, int, std::size_t, std::uintptr_t>())
      .def("history", &BoundSolver<Real>::history)
      .def("instruction_set", &BoundSolver<Real>::instruction_set)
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
  read_option(given, "history", options.trace.problems);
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
  static_assert(sizeof(slackness::TraceEntry) == 48, "and this");
  bind_devices(module);
  bind_impulses(module);
  bind_library(module);
  bind_qp(module);
  bind_tape(module);
  bind_solver(module);
  bind_whole_batch(module);
}
