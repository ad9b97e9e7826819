// The problems that occupy a group's lanes: loading and retiring them, and the operations on them
// that are the same for every method.
#pragma once

#include "host/cpu/runner.hpp"
#include "kernels/problem.hpp"

namespace slackness::host {

// `Lanes` supplies the Value, the memory and the linear algebra.
template <class Lanes>
class Crew {
 public:
  using Value = typename Lanes::Value;
  using Real = kernels::RealOf<Value>;
  using Problem = kernels::BareProblem<Value, Value*, kernels::Alone>;

  static constexpr int kWidth = Lanes::kWidth;

  Crew(Lanes& lanes, Problem& problem, const Pass<Real>& pass)
      : p_(problem), lanes_(lanes), pass_(pass) {
    static_cast<kernels::Shape&>(p_) = *pass.inputs;
    static_cast<kernels::Arrays<Value*>&>(p_) = lanes.memory.arrays;
    p_.ending = Problem::code(kernels::Ending::stopped);
    for (int& member : members_) member = kEmpty;
  }

  bool has_more() const { return next_ < pass_.member_count; }

  bool any_solving() const {
    using kernels::any;
    return any(p_.solving);
  }

  void evaluate_trial() { evaluate(p_.trial, p_.f_trial); }

  void differentiate() {
    if (p_.affine) return;
    lanes_.memory.function->differentiate(kWidth, reals(p_.x), reals(p_.params), reals(p_.entries),
                                          reals(lanes_.memory.scratch));
  }

  void solve(kernels::System system) {
    if (!any_solving()) return;
    const bool normal = system == kernels::System::normal;
    const kernels::LinearSystem<Value> linear{
        p_.n, normal ? p_.normal : p_.entries, p_.diagonal, p_.weight, p_.rhs, p_.step};
    if (p_.tridiagonal && !normal) return kernels::solve_tridiagonal(linear, lanes_.memory.scratch);
    lanes_.solve(linear, p_.solving, normal ? typename Problem::Mask(true) : p_.symmetric);
  }

  [[gnu::noinline, gnu::flatten]] void retire() {
    const int n = p_.n;
    for (int lane = 0; lane < kWidth; ++lane) {
      const int member = members_[lane];
      const auto ending = static_cast<kernels::Ending>(reals(&p_.ending)[lane]);
      if (member == kEmpty || ending == kernels::Ending::running) continue;
      pass_.attempts[member] = {ending, count_in(p_.iterations, lane),
                                count_in(p_.evaluations, lane), reals(&p_.best_residual)[lane]};
      Real* const point = pass_.points + member * n;
      for (int i = 0; i < n; ++i) point[i] = reals(p_.best + i)[lane];
      members_[lane] = kEmpty;
    }
  }

  [[gnu::noinline, gnu::flatten]] void refill() {
    const bool first_fill = next_ == 0;
    // Lanes that take no problem read a newcomer's data. They ignore it, except in the first fill:
    // that way a functor only ever sees the caller's numbers.
    const int spare = pass_.members[next_];
    int sources[kWidth];
    Value taken = 0;
    Value budget = 0;
    for (int lane = 0; lane < kWidth; ++lane) {
      sources[lane] = spare;
      if (members_[lane] != kEmpty || next_ == pass_.member_count) continue;
      const int member = sources[lane] = members_[lane] = pass_.members[next_++];
      const int left = pass_.max_iterations - pass_.ledgers[member].iterations;
      reals(&taken)[lane] = 1;
      reals(&budget)[lane] =
          static_cast<Real>(left < pass_.rung_iterations ? left : pass_.rung_iterations);
    }
    const auto newcomers = taken > 0;
    p_.fresh = newcomers || typename Problem::Mask(first_fill);
    kernels::assign(p_.fresh, p_.budget, budget);
    load(sources, first_fill);
    pass_.admission(p_);
    p_.end(p_.fresh && !newcomers, kernels::Ending::stopped);
    evaluate_start();
  }

  [[gnu::noinline, gnu::flatten]] void trace() {
    for (int lane = 0; lane < kWidth; ++lane) {
      const int member = members_[lane];
      if (member == kEmpty || count_in(p_.evaluations, lane) == 0) continue;
      const auto view = [&](Value* values) {
        return Span<const Real>(reals(values) + lane, p_.n, kWidth);
      };
      const kernels::Ledger& before = pass_.ledgers[member];
      record<Real>(pass_.inputs->tracer, pass_.first + static_cast<std::size_t>(member),
                   {view(p_.x),
                    view(p_.f),
                    view(p_.lower),
                    view(p_.upper),
                    {.iteration = before.iterations + count_in(p_.iterations, lane),
                     .evaluations = before.evaluations + count_in(p_.evaluations, lane),
                     .inner_iterations = count_in(p_.inner_iterations, lane),
                     .merit = reals(&p_.merit)[lane],
                     .step = reals(&p_.step_length)[lane]}});
    }
  }

 private:
  static constexpr int kEmpty = -1;

  static Real* reals(Value* values) { return reinterpret_cast<Real*>(values); }

  static int count_in(Value& counter, int lane) { return kernels::to_count(reals(&counter)[lane]); }

  void evaluate(Value* x, Value* f) {
    if (p_.tridiagonal) return kernels::tridiagonal_map(p_.n, p_.entries, x, p_.q, f);
    if (const auto& sparse = lanes_.memory.sparse; sparse.starts != nullptr)
      return kernels::sparse_map(p_.n, sparse, x, p_.q, f);
    if (p_.affine) return lanes_.affine_map(p_.n, p_.entries, x, p_.q, f);
    lanes_.memory.function->evaluate(kWidth, reals(x), reals(p_.params), reals(f));
  }

  // F(0) is q, and most starts are 0.
  void evaluate_start() {
    using kernels::any;
    Value largest = 0;
    for (int i = 0; p_.affine && i < p_.n; ++i) largest = max(largest, abs(p_.x[i]));
    if (!p_.affine || any(p_.fresh && largest > 0)) return evaluate(p_.x, p_.f);
    for (int i = 0; i < p_.n; ++i) kernels::assign(p_.fresh, p_.f[i], p_.q[i]);
  }

  void load(const int (&sources)[kWidth], bool first_fill) {
    const kernels::Inputs<Real>& in = *pass_.inputs;
    const int n = p_.n;
    const auto copy = [&](const Real* data, std::size_t stride, int count, Value* target) {
      const Real* rows[kWidth];
      for (int lane = 0; lane < kWidth; ++lane)
        rows[lane] = data + static_cast<std::size_t>(sources[lane]) * stride;
      Lanes::load(rows, count, p_.fresh, target);
    };
    // What the problems share is loaded once.
    const auto load_input = [&](const kernels::Input<Real>& input, int count, Value* target) {
      const bool needed = input.data != nullptr && (first_fill || input.stride != 0);
      if (needed) copy(input.of(pass_.first), input.stride, count, target);
      return needed;
    };
    for (int i = 0; first_fill && i < n; ++i) {
      p_.lower[i] = 0;
      p_.upper[i] = kernels::kInfinity<Real>;
    }
    load_input(in.lower, n, p_.lower);
    load_input(in.upper, n, p_.upper);
    load_input(in.q, n, p_.q);
    load_input(in.params, in.parameter_count, p_.params);
    if (load_input(in.m, in.matrix_size(), p_.entries) && in.column_major) transpose_fresh();
    const bool from_best = pass_.admission.origin.kind == kernels::Origin::best;
    copy(from_best ? pass_.best : in.x_of(pass_.first), static_cast<std::size_t>(n), n, p_.x);
  }

  void transpose_fresh() {
    const int n = p_.n;
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < i; ++j) {
        const Value below = p_.entries[i * n + j];
        kernels::assign(p_.fresh, p_.entries[i * n + j], p_.entries[j * n + i]);
        kernels::assign(p_.fresh, p_.entries[j * n + i], below);
      }
    }
  }

  Problem& p_;
  Lanes& lanes_;
  const Pass<Real>& pass_;
  int members_[kWidth];
  int next_ = 0;
};

}  // namespace slackness::host
