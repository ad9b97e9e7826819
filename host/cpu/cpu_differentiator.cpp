// Derivatives of solutions on the CPU: one problem at a time, spread over threads.
#include <atomic>
#include <deque>

#include "host/cpu/arena.hpp"
#include "host/cpu/cpu_backend.hpp"
#include "host/cpu/thread_team.hpp"
#include "host/engine/host_checker.hpp"
#include "host/engine/size_grouper.hpp"
#include "host/engine/validate.hpp"
#include "kernels/derivatives/sensitivity.hpp"

namespace slackness::host {
namespace {

template <class Real>
struct Slopes {
  const detail::Function<Real>* function;
  const kernels::Inputs<Real>* inputs;
  Real* scratch;

  void jacobian(std::size_t problem, Span<Real> entries) const {
    function->differentiate(1, inputs->x_of(problem), inputs->params.of(problem), &entries[0],
                            scratch);
  }
  void along(std::size_t problem, Span<const Real> direction, Span<Real> change) const {
    function->differentiate_along(inputs->x_of(problem), inputs->params.of(problem), &direction[0],
                                  &change[0], scratch);
  }
};

template <class Real>
class Workspace {
 public:
  explicit Workspace(const detail::ModelData<Real>& model)
      : function_(model.function.get()),
        checker_memory_(model),
        scratch_(arena_.take<Real>(kernels::sensitivity_values(shape_of(model)))) {
    if (function_ == nullptr) return;
    const auto duals = static_cast<std::size_t>(2 * model.size + model.parameter_count);
    for_function_ = arena_.take<Real>(std::max(function_->scratch_size(), 2 * duals));
  }

  // Returns how many are not regular.
  std::size_t derive(const kernels::Inputs<Real>& solved, const kernels::Changes<Real>& changes,
                     std::size_t first, std::size_t count) {
    auto checker = checker_memory_.checker(solved);
    const Slopes<Real> slopes{function_, &solved, for_function_};
    std::size_t irregular = 0;
    for (std::size_t problem = first; problem < first + count; ++problem) {
      kernels::Sensitivity<Real, Slopes<Real>> sensitivity(solved, changes, problem, slopes,
                                                           {scratch_, 0});
      if (sensitivity.run(checker) != Regularity::regular) ++irregular;
    }
    return irregular;
  }

 private:
  const detail::Function<Real>* function_;
  CheckerMemory<Real> checker_memory_;
  Arena arena_;
  Real* scratch_;
  Real* for_function_ = nullptr;
};

template <class Real>
class CpuDifferentiator final : public detail::DerivativeBackend<Real> {
 public:
  CpuDifferentiator(const detail::ModelData<Real>& model, int threads)
      : grouper_(shape_of(model)), team_(threads) {
    for (int thread = 0; thread < team_.size(); ++thread) workspaces_.emplace_back(model);
  }

  std::size_t derive(const Call<Real>& call, const kernels::Changes<Real>& all) override {
    std::atomic<std::size_t> irregular = 0;
    grouper_.for_each_window(call.layout, call.inputs.count, [&](const Window& window) {
      grouper_.for_each_class(call.layout, window, [&](const SizeClass& size) {
        const kernels::Inputs<Real> solved = size.of(window.of(call.inputs), window.places.data());
        const kernels::Changes<Real> changes{size.of(window.of(all.arrays), window.places.data()),
                                             all.reverse, all.regularity_from(window.start.problem),
                                             all.tolerance, all.least_norm};
        const auto least = static_cast<std::size_t>(1 + 256 / (solved.n + 1));
        team_.share(solved.count, least, solved.count,
                    [&](int thread, std::size_t first, std::size_t count) {
                      irregular += workspaces_[static_cast<std::size_t>(thread)].derive(
                          solved, changes, first, count);
                    });
      });
    });
    return irregular;
  }

 private:
  SizeGrouper grouper_;
  ThreadTeam team_;
  std::deque<Workspace<Real>> workspaces_;
};

}  // namespace

template <class Real>
std::unique_ptr<detail::DerivativeBackend<Real>> make_cpu_differentiator(
    const detail::ModelData<Real>& model, int threads) {
  return std::make_unique<CpuDifferentiator<Real>>(model, threads);
}

template std::unique_ptr<detail::DerivativeBackend<double>> make_cpu_differentiator(
    const detail::ModelData<double>&, int);
template std::unique_ptr<detail::DerivativeBackend<float>> make_cpu_differentiator(
    const detail::ModelData<float>&, int);

}  // namespace slackness::host
