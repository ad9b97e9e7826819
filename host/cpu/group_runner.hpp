// Owns the memory of a group, and runs whichever method a pass names on it.
#pragma once

#include <utility>
#include <variant>

#include "host/cpu/arena.hpp"
#include "host/cpu/group.hpp"
#include "host/cpu/runner.hpp"

namespace slackness::host {

template <class Value>
struct GroupMemory {
  using Real = kernels::RealOf<Value>;

  Arena arena;
  kernels::Arrays<Value*> arrays{};
  const detail::Function<Real>* function;
  kernels::SparseRows<Real> sparse;
  Value* scratch;  // for the functor

  explicit GroupMemory(const RunnerSetup<Real>& setup)
      : function(setup.function),
        sparse(setup.sparse),
        scratch(arena.take<Value>(function != nullptr ? function->scratch_size() : 0)) {
    arrays.derive(setup.sizes, [&](std::size_t count) { return arena.take<Value>(count); });
  }
};

template <class Lanes>
class GroupRunner final : public Runner<kernels::RealOf<typename Lanes::Value>> {
 public:
  using Real = kernels::RealOf<typename Lanes::Value>;

  template <class... Arguments>
  explicit GroupRunner(Arguments&&... arguments) : lanes_(std::forward<Arguments>(arguments)...) {}

  void run(const Pass<Real>& pass) override { run_from<0>(pass); }

 private:
  // Not std::visit, whose out-of-line helpers every instruction set would share.
  template <std::size_t Index>
  void run_from(const Pass<Real>& pass) {
    using Method = std::variant_alternative_t<Index, kernels::Method>;
    if constexpr (Method::kRunsOnLanes || std::is_same_v<typename Lanes::Value, Real>)
      if (const Method* method = std::get_if<Index>(pass.method)) return run_method(*method, pass);
    if constexpr (Index + 1 < std::variant_size_v<kernels::Method>) run_from<Index + 1>(pass);
  }

  template <class Method>
  [[gnu::noinline]] SLACKNESS_FLATTEN void run_method(const Method& method,
                                                      const Pass<Real>& pass) {
    Group<Lanes, Method>(lanes_, method, pass).run();
  }

  Lanes lanes_;
};

}  // namespace slackness::host
