#include "host/catalogue.hpp"

#include <algorithm>
#include <stdexcept>

#include "host/settings.hpp"
#include "slackness/model.hpp"

namespace slackness {
namespace host {
namespace {

struct Request {
  kernels::Shape shape;
  Settings settings;
};

Ladder automatic(Request& request) { return default_ladder(request.shape); }

Ladder newton(Request& request) {
  using Function = kernels::Newton::Function;
  Settings& settings = request.settings;
  kernels::Newton method;
  method.function =
      settings.choice<Function>("function", {{"fischer-burmeister", Function::fischer_burmeister},
                                             {"penalized", Function::penalized},
                                             {"p-norm", Function::p_norm},
                                             {"min", Function::minimum}});
  method.search.memory =
      settings.choice<int>("search", {{"armijo", 1}, {"nonmonotone", kernels::kMaxMemory}});
  method.penalized.weight = settings.number("weight", 0.8, 0, 1);
  method.p_norm.p = settings.number("p", 3, 1, 1000);
  method.scaling = kernels::Scaling::diagonal;
  return {{method, 200}};
}

Ladder lemke(Request& request) {
  if (!request.shape.affine)
    throw std::invalid_argument("method lemke needs F = Mx + q; for this model use auto or newton");
  if (request.shape.n > kMaxSize)
    throw std::invalid_argument("method lemke works on a dense matrix, so on at most " +
                                std::to_string(kMaxSize) + " unknowns; use auto or newton");
  return {{kernels::Lemke{}, pivot_limit(request.shape.n)}};
}

struct Entry {
  const char* name;
  const char* summary;
  Ladder (*make)(Request&);
};

constexpr Entry kCatalogue[] = {
    {"auto", "a ladder of methods, fastest first; each problem climbs until it is solved",
     automatic},
    {"newton", "semismooth Newton with a line search", newton},
    {"lemke", "lexicographic Lemke pivoting, for F = Mx + q", lemke},
};

}  // namespace

Ladder ladder_of_method(const kernels::Shape& shape, const Options& options) {
  std::vector<std::string> names;
  for (const Entry& entry : kCatalogue) {
    names.emplace_back(entry.name);
    if (options.method != entry.name) continue;
    Request request{shape, Settings(options.method, options.settings)};
    Ladder ladder = entry.make(request);
    request.settings.refuse_unread_keys();
    return ladder;
  }
  throw std::invalid_argument("there is no method '" + options.method + "'; choose " +
                              one_of(names));
}

}  // namespace host

std::vector<MethodInfo> methods() {
  std::vector<MethodInfo> all;
  for (const host::Entry& entry : host::kCatalogue) {
    host::Request request{{.n = 1, .affine = true}, host::Settings(entry.name, {})};
    entry.make(request);
    all.push_back({entry.name, entry.summary, request.settings.keys()});
  }
  return all;
}

}  // namespace slackness
