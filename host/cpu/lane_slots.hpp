// The problems that occupy a group's lanes: loading and retiring them, and the operations on them
// that are the same for every method.
#pragma once

#include "host/cpu/prefetcher.hpp"
#include "host/cpu/runner.hpp"
#include "kernels/core/problem.hpp"

namespace slackness::host {

template <class Value>
kernels::RealOf<Value>* reals(Value* values) {
  return reinterpret_cast<kernels::RealOf<Value>*>(values);
}

template <class Value>
int count_in(Value& counter, int lane) {
  return static_cast<int>(reals(&counter)[lane]);
}

template <class P>
void transpose_fresh(P& p) {
  const int n = p.n;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < i; ++j) {
      const auto below = p.entries[i * n + j];
      kernels::assign(p.fresh, p.entries[i * n + j], p.entries[j * n + i]);
      kernels::assign(p.fresh, p.entries[j * n + i], below);
    }
  }
}

// Gives the pass the result of a run that has ended.
template <class P, class Real>
void store_attempt(P& p, int lane, const Pass<Real>& pass, int member) {
  const auto ending = static_cast<kernels::Ending>(reals(&p.ending)[lane]);
  pass.attempts[member] = {ending,
                           count_in(p.iterations, lane),
                           count_in(p.evaluations, lane),
                           reals(&p.best_residual)[lane],
                           static_cast<kernels::Grade>(count_in(p.best_grade, lane)),
                           count_in(p.sweeps, lane)};
  // A certain answer goes straight to the caller.
  Real* const point = ending == kernels::Ending::certain
                          ? pass.inputs->x_of(pass.first + static_cast<std::size_t>(member))
                          : pass.points + member * p.n;
  // Adding 0 turns -0 into 0.
  for (int i = 0; i < p.n; ++i) point[i] = reals(p.best + i)[lane] + 0;
}

// `Lanes` supplies the Value, the memory and the linear algebra.
template <class Lanes>
class LaneSlots {
 public:
  using Value = typename Lanes::Value;
  using Real = kernels::RealOf<Value>;
  using Problem = kernels::BareProblem<Value, Value*, Prefetcher<Value>>;

  static constexpr int kWidth = Lanes::kWidth;

  LaneSlots(Lanes& lanes, Problem& problem, const Pass<Real>& pass)
      : p_(problem), lanes_(lanes), pass_(pass) {
    static_cast<kernels::Shape&>(p_) = *pass.inputs;
    static_cast<kernels::Arrays<Value*>&>(p_) = lanes.memory.arrays;
    p_.cancel = pass.cancel;
    p_.ending = Problem::code(kernels::Ending::stopped);
    for (int& member : members_) member = kEmpty;
  }

  bool has_more() const { return next_ < pass_.member_count; }

  bool any_solving() const {
    using kernels::any;
    return any(p_.solving);
  }

  void evaluate_trial() {
    differentiated_ = false;
    evaluate(p_.trial, p_.f_trial);
  }

  void differentiate() {
    if (p_.affine || differentiated_) return;
    differentiated_ = true;
    lanes_.memory.function->differentiate(kWidth, reals(p_.x), reals(p_.params), reals(p_.entries),
                                          reals(lanes_.memory.scratch));
  }

  void solve(kernels::System system) {
    if (!any_solving()) return;
    const bool own = system != kernels::System::jacobian;
    const kernels::LinearSystem<Value> linear{
        p_.n,
        own ? p_.own_matrix : p_.entries,
        p_.diagonal,
        p_.weight,
        p_.rhs,
        p_.step,
        own ? typename Problem::Mask(system == kernels::System::normal) : p_.symmetric,
        p_.affine && !own,
        p_.tridiagonal && !own,
        p_.contacts() > 2  // a third contact on a body is redundant
    };
    lanes_.solve(linear, p_.solving);
  }

  [[gnu::noinline]] SLACKNESS_FLATTEN void retire() {
    p_.cap_counts();
    for (int lane = 0; lane < kWidth; ++lane) {
      const int member = members_[lane];
      if (member == kEmpty ||
          count_in(p_.ending, lane) == static_cast<int>(kernels::Ending::running))
        continue;
      store_attempt(p_, lane, pass_, member);
      members_[lane] = kEmpty;
    }
  }

  [[gnu::noinline]] SLACKNESS_FLATTEN void refill() {
    const bool first_fill = next_ == 0;
    differentiated_ = false;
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
      const int left = pass_.max_iterations - pass_.records[member].iterations;
      reals(&taken)[lane] = 1;
      reals(&budget)[lane] =
          static_cast<Real>(left < pass_.rung_iterations ? left : pass_.rung_iterations);
    }
    const auto newcomers = taken > 0;
    p_.fresh = newcomers || typename Problem::Mask(first_fill);
    kernels::assign(p_.fresh, p_.budget, budget);
    load(sources, first_fill);
    aim_prefetch();
    pass_.input_check(p_);
    p_.end(p_.fresh && !newcomers, kernels::Ending::stopped);
    evaluate_start();
  }

  [[gnu::noinline]] SLACKNESS_FLATTEN void trace() {
    p_.cap_counts();
    for (int lane = 0; lane < kWidth; ++lane) {
      const int member = members_[lane];
      if (member == kEmpty || count_in(p_.evaluations, lane) == 0) continue;
      const auto view = [&](Value* values) {
        return Span<const Real>(reals(values) + lane, p_.n, kWidth);
      };
      const kernels::Record& before = pass_.records[member];
      trace_iterate<Real>(*pass_.inputs, pass_.first + static_cast<std::size_t>(member),
                          {view(p_.x),
                           view(p_.f),
                           {.iteration = before.iteration_after(count_in(p_.iterations, lane),
                                                                count_in(p_.sweeps, lane)),
                            .evaluations = before.evaluations + count_in(p_.evaluations, lane),
                            .inner_iterations = count_in(p_.inner_iterations, lane),
                            .merit = reals(&p_.merit)[lane],
                            .step = reals(&p_.step_length)[lane]}});
    }
  }

 private:
  static constexpr int kEmpty = -1;

  void evaluate(Value* x, Value* f) {
    if (p_.tridiagonal) return kernels::tridiagonal_map(p_.n, p_.entries, x, p_.q, f);
    if (const auto& sparse = lanes_.memory.sparse; sparse.starts != nullptr)
      return kernels::sparse_map(p_.n, sparse, x, p_.q, f);
    if (p_.affine) return lanes_.affine_map(p_.n, p_.entries, x, p_.q, f);
    lanes_.memory.function->evaluate(kWidth, reals(x), reals(p_.params), reals(f),
                                     reals(lanes_.memory.scratch));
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
    // `count` values, `skip` after the first of each problem. What they share is loaded once.
    const auto load_input = [&](const kernels::Input<Real>& input, int count, Value* target,
                                int skip = 0) {
      if (input.data == nullptr || (!first_fill && input.stride == 0)) return false;
      const Real* rows[kWidth];
      for (int lane = 0; lane < kWidth; ++lane)
        rows[lane] = input.of(pass_.first + static_cast<std::size_t>(sources[lane])) + skip;
      fill(rows, p_.fresh, count, target);
      return true;
    };
    for (int i = 0; first_fill && i < n; ++i) {
      p_.lower[i] = 0;
      p_.upper[i] = kernels::kInfinity<Real>;
    }
    load_input(in.lower, n, p_.lower);
    load_input(in.upper, n, p_.upper);
    load_input(in.q, n, p_.q);
    load_input(in.params, p_.parameter_count, p_.params);
    bool new_matrix = p_.affine && in.pitch == n && load_input(in.m, p_.matrix_size(), p_.entries);
    for (int i = 0; in.pitch != n && i < n; ++i)
      new_matrix = load_input(in.m, n, p_.entries + i * n, i * in.pitch);
    if (new_matrix && in.column_major) transpose_fresh(p_);
    if (pass_.input_check.origin.kind != kernels::Origin::best) {
      load_input(in.starts(), n, p_.x);
      return;
    }
    const Real* rows[kWidth];
    for (int lane = 0; lane < kWidth; ++lane) rows[lane] = pass_.best + sources[lane] * n;
    fill(rows, p_.fresh, n, p_.x);
  }

  [[gnu::noinline]] SLACKNESS_FLATTEN static void fill(const Real* const* rows,
                                                       typename Problem::Mask where, int count,
                                                       Value* target) {
    Lanes::load(rows, count, where, target);
  }

  // The large input of the next problems, if they follow each other.
  void aim_prefetch() {
    const kernels::Input<Real>& input = p_.affine ? pass_.inputs->m : pass_.inputs->params;
    const int count = min(kWidth, pass_.member_count - next_);
    p_.ahead = p_.ahead_end = nullptr;
    if (count == 0 || input.places != nullptr ||
        pass_.members[next_ + count - 1] != pass_.members[next_] + count - 1)
      return;
    p_.ahead = reinterpret_cast<const char*>(
        input.of(pass_.first + static_cast<std::size_t>(pass_.members[next_])));
    p_.ahead_end = p_.ahead + static_cast<std::size_t>(count) * input.stride * sizeof(Real);
  }

  Problem& p_;
  Lanes& lanes_;
  const Pass<Real>& pass_;
  int members_[kWidth];
  int next_ = 0;
  bool differentiated_ = false;  // at this x, which moves only after a trial or a refill
};

}  // namespace slackness::host
