#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <new>
#include <stdexcept>
#include <string>

#include "slackness/slackness.h"
#include "slackness/solver.hpp"

struct slackness_solver {  // NOLINT(readability-identifier-naming)
  slackness::Solver<double> solver;
  std::size_t size;
};

namespace slackness {
namespace {

static_assert(sizeof(slackness_outcome) == sizeof(Outcome) &&
              offsetof(slackness_outcome, residual) == offsetof(Outcome, residual) &&
              SLACKNESS_UNDEFINED == kStatusCount - 1);

// Of fixed size, since the error may be a lack of memory.
thread_local char last_error[1024] = "";

int fail(int code, const char* message) {
  std::snprintf(last_error, sizeof last_error, "%s", message);
  return code;
}

template <class Call>
int guarded(const Call& call) noexcept {
  try {
    call();
    return SLACKNESS_OK;
  } catch (const std::invalid_argument& error) {
    return fail(SLACKNESS_INVALID_ARGUMENT, error.what());
  } catch (const std::bad_alloc&) {
    return fail(SLACKNESS_OUT_OF_MEMORY, "there is not enough memory");
  } catch (const std::exception& error) {
    return fail(SLACKNESS_FAILED, error.what());
  } catch (...) {
    return fail(SLACKNESS_FAILED, "a callback threw an exception");
  }
}

template <class Struct>
const Struct& checked(const Struct* given, const char* name) {
  if (given == nullptr) throw std::invalid_argument(std::string(name) + " is null");
  if (given->struct_size != sizeof(Struct))
    throw std::invalid_argument("set the struct_size of " + std::string(name) +
                                " to sizeof(slackness_" + name + "), which this library has as " +
                                std::to_string(sizeof(Struct)));
  return *given;
}

Callback callback_of(slackness_callback function, void* user) {
  if (function == nullptr) return {};
  return [function, user](std::span<const double> x, std::span<const double> params,
                          std::span<double> out) {
    if (function(x.data(), params.data(), out.data(), user) != 0) std::ranges::fill(out, NAN);
  };
}

FrictionLaw law_named(const char* name) {
  for (const FrictionLaw law : {FrictionLaw::coulomb, FrictionLaw::convex, FrictionLaw::box})
    if (name == nullptr || to_string(law) == name) return law;
  throw std::invalid_argument("law must be coulomb, convex or box, not '" + std::string(name) +
                              "'");
}

Model<double> model_of(const slackness_model& model) {
  const bool has_layout = model.dofs != 0 || model.law != nullptr;
  if (model.function != nullptr) {
    if (has_layout || model.contacts != 0)
      throw std::invalid_argument("a model with a function cannot have contacts, dofs or a law");
    return callback_model(callback_of(model.function, model.user), model.size,
                          model.parameter_count, callback_of(model.jacobian, model.user));
  }
  if (model.jacobian != nullptr || model.parameter_count != 0)
    throw std::invalid_argument("a jacobian and parameters need a function");
  if (!has_layout) return friction_model(model.size, model.contacts);
  return contact_model(model.size, {model.contacts, model.dofs, law_named(model.law)});
}

Options options_of(const slackness_options& given) {
  Options options{.threads = given.threads, .relative_tolerance = given.relative_tolerance};
  if (given.method != nullptr) options.method = given.method;
  if (given.tolerance != 0) options.tolerance = given.tolerance;
  if (given.max_iterations != 0) options.max_iterations = given.max_iterations;
  return options;
}

Array<double> array_of(slackness_array array) {
  if (array.data != nullptr) return {array.data, array.size};
  if (array.size != 0) throw std::invalid_argument("an array has a size, but its data is null");
  return {};
}

template <class Element, class Given>
std::span<Element> optional_span(Given* data, std::size_t count) {
  return {reinterpret_cast<Element*>(data), data == nullptr ? 0 : count};
}

Batch<double> batch_of(const slackness_batch& given, std::size_t size) {
  if (given.count > PTRDIFF_MAX / sizeof(double) / size)
    throw std::invalid_argument("count is more than memory can hold");
  if (given.x == nullptr && given.count > 0) throw std::invalid_argument("x is null");
  return {.M = array_of(given.M),
          .q = array_of(given.q),
          .mu = array_of(given.mu),
          .params = array_of(given.params),
          .lower = array_of(given.lower),
          .upper = array_of(given.upper),
          .x = {given.x, given.count * size},
          .outcomes = optional_span<Outcome>(given.outcomes, given.count),
          .sizes = optional_span<const int>(given.sizes, given.count),
          .contacts = optional_span<const int>(given.contacts, given.count),
          .H = array_of(given.H),
          .J = array_of(given.J),
          .compliance = array_of(given.compliance),
          .kinds = optional_span<const RowKind>(given.kinds, given.count * size)};
}

}  // namespace
}  // namespace slackness

const char* slackness_last_error() { return slackness::last_error; }

int slackness_create(const slackness_model* model, const slackness_options* options,
                     slackness_solver** solver) {
  using namespace slackness;
  return guarded([&] {
    if (solver == nullptr) throw std::invalid_argument("solver is null");
    *solver = nullptr;
    Solver<double> made(model_of(checked(model, "model")),
                        options == nullptr ? Options() : options_of(checked(options, "options")));
    *solver = new slackness_solver{std::move(made), static_cast<std::size_t>(model->size)};
  });
}

int slackness_solve(slackness_solver* solver, const slackness_batch* batch, size_t* solved) {
  using namespace slackness;
  if (solved != nullptr) *solved = 0;
  return guarded([&] {
    if (solver == nullptr) throw std::invalid_argument("solver is null");
    const Report report = solver->solver.solve(batch_of(checked(batch, "batch"), solver->size));
    if (solved != nullptr) *solved = report.solved();
  });
}

void slackness_destroy(slackness_solver* solver) { delete solver; }
