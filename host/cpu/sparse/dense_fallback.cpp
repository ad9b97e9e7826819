#include "host/cpu/sparse/dense_fallback.hpp"

#include "host/cpu/cpu_backend.hpp"
#include "host/engine/validate.hpp"

namespace slackness::host {

template <class Real>
DenseFallback<Real>::DenseFallback(const detail::ModelData<Real>& model,
                                   const detail::SparseFunction& function, Plan plan,
                                   Options options)
    : model_(model),
      function_(function),
      forms_lcp_(function.is_affine() && !model.sparse),
      plan_(std::move(plan)),
      options_(std::move(options)),
      check_(model, &function) {
  const detail::ModelData<Real> lcp{.size = model.size};
  if (forms_lcp_) {
    const kernels::Rules rules = plan_.rules;
    plan_ = make_plan(shape_of(lcp), std::is_same_v<Real, double>, options_);
    plan_.rules = rules;
  }
  backend_ = make_cpu_backend(forms_lcp_ ? lcp : model, plan_, options_);
}

template <class Real>
void DenseFallback<Real>::solve(kernels::Inputs<Real> inputs,
                                std::span<const std::size_t> problems) {
  inputs.tracer = {};
  if (forms_lcp_) {
    for (const std::size_t problem : problems) solve_as_lcp(inputs, problem);
    return;
  }
  add_dense_m(model_, inputs);
  std::vector<kernels::Place> places;
  for (const std::size_t problem : problems) places.push_back(Layout{}.place_of(problem, inputs));
  for_each_input(inputs, [&](kernels::Input<Real>& input, kernels::PlaceMember kind) {
    if (input.stride != 0) input = {input.data, input.stride, places.data(), kind};
  });
  inputs.places = places.data();
  inputs.count = places.size();
  backend_->solve({inputs, {}});
}

// M and q are rounded, so F itself has the last word.
template <class Real>
void DenseFallback<Real>::solve_as_lcp(const kernels::Inputs<Real>& inputs, std::size_t problem) {
  const detail::Pattern& pattern = function_.pattern();
  const auto n = static_cast<std::size_t>(inputs.n);
  const double* const params = check_.load(inputs, problem).data();
  std::vector<double> origin(n), f(n), entries(pattern.columns.size());
  std::vector<double> scratch(function_.scratch_size());
  function_.evaluate(1, origin.data(), params, f.data(), scratch.data());
  function_.differentiate(1, origin.data(), params, entries.data(), scratch.data());
  std::vector<Real> m(n * n), q(f.begin(), f.end());
  for (std::size_t i = 0, k = 0; i < n; ++i)
    for (; k < static_cast<std::size_t>(pattern.row_starts[i + 1]); ++k)
      m[i * n + static_cast<std::size_t>(pattern.columns[k])] = static_cast<Real>(entries[k]);

  kernels::Inputs<Real> one = cut(inputs, Layout{}.place_of(problem, inputs), 1);
  one.resize(shape_of(detail::ModelData<Real>{.size = inputs.n}), true);
  one.m = {m.data()};
  one.q = {q.data()};
  one.params = {};
  backend_->solve({one, {}});
  Outcome& outcome = *one.outcomes;
  const kernels::Assessment verdict = check_.assess(one.x, plan_.rules.tolerance);
  outcome.residual = verdict.residual;
  if (verdict.solved)
    outcome.status = Status::solved;
  else if (outcome.status == Status::solved)
    outcome.status = Status::rounding_floor;
}

template class DenseFallback<double>;
template class DenseFallback<float>;

}  // namespace slackness::host
