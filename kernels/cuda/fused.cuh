// The fused engine's kernel: a team takes its problem up the first rungs, all in shared memory, and
// leaves when that problem is done. The methods are the same source as on the CPU.
#pragma once

#include "kernels/control/ladder.hpp"
#include "kernels/cuda/functor_calls.cuh"
#include "kernels/cuda/team.cuh"
#include "kernels/cuda/team_elimination.cuh"
#include "kernels/cuda/team_lu.cuh"
#include "kernels/methods/active_set.hpp"
#include "kernels/methods/one_contact.hpp"

namespace slackness::gpu {

// A group of one problem.
template <class Real, class Functor, class Method>
class FusedGroup {
 public:
  __device__ FusedGroup(const Chunk<Real>& chunk, const FusedPlan& plan, const Method& method,
                        const Team& team, int first_value, int problem, const kernels::Shape& shape)
      : chunk_(chunk),
        method_(method),
        problem_(problem),
        factor_{first_value + plan.factor_offset} {
    static_cast<kernels::Shape&>(p_) = {
        shape.n, std::is_same_v<Functor, AffineTag> ? 0 : shape.parameter_count, kAffine};
    static_cast<Team&>(p_) = team;
    p_.derive(plan.offsets, [&](int offset) { return SharedVector<Real>{first_value + offset}; });
  }

  // Runs the rung from the caller's start, and adds what it achieved to `total`.
  __device__ void run(const kernels::Run& run, kernels::Attempt& total) {
    p_.synchronize();
    if (total.ending == kernels::Ending::running) load_data();
    for (const int i : p_.rows()) p_.x[i] = chunk_.inputs.x_of(problem_)[i];
    p_.synchronize();
    p_.fresh = true;
    p_.budget =
        static_cast<Real>(min(run.iterations, chunk_.rules.max_iterations - total.iterations));
    run.input_check(p_);
    p_.synchronize();
    evaluate(p_.x, p_.f);
    method_.start(*this);
    while (true) {
      run.stopping_test(p_);
      if (!p_.running()) break;
      method_.iterate(*this);
    }

    const bool first = total.ending == kernels::Ending::running;
    total.ending = static_cast<kernels::Ending>(p_.ending);
    total.iterations += static_cast<int>(p_.iterations);
    total.sweeps += static_cast<int>(p_.sweeps);
    total.evaluations += static_cast<int>(p_.evaluations);
    const auto grade = static_cast<kernels::Grade>(p_.best_grade);
    if (!first && !kernels::is_better(grade, p_.best_residual, total)) return;
    total.grade = grade;
    total.residual = p_.best_residual;
    for (const int i : p_.rows()) chunk_.row(chunk_.points, problem_)[i] = p_.best[i];
  }

  template <class Step>
  __device__ void each(Step step) {
    method_(step, p_);
    p_.synchronize();
  }

  __device__ bool any_solving() const { return p_.solving; }

  __device__ void evaluate_trial() { evaluate(p_.trial, p_.f_trial); }

  __device__ void differentiate() {
    if constexpr (!kAffine) {
      write_jacobian<Functor, Real>(chunk_, problem_, p_.rank, min(p_.members, kDualThreads),
                                    p_.x.span(p_.n), p_.params.span(p_.parameter_count),
                                    {&p_.entries[0], p_.n, Team::padded(p_.n), 1});
      p_.synchronize();
    }
  }

  __device__ void solve(kernels::System system) {
    if (!p_.solving) return;
    const bool own = system != kernels::System::jacobian;
    const SharedVector<Real> matrix = own ? p_.own_matrix : p_.entries;
    const int pitch = own ? p_.n : Team::padded(p_.n);
    if (p_.n <= kLargestInRegisters)
      eliminate_in_team<Real>(
          {p_, p_.n, p_.diagonal, p_.weight, p_.rhs, p_.step, matrix, pitch, factor_});
    else
      solve_in_team(p_, [&](int i, int j) { return matrix[i * pitch + j]; }, factor_);
    p_.synchronize();
  }

 private:
  static constexpr bool kAffine = kIsAffine<Functor>;

  __device__ void load_data() {
    const kernels::Inputs<Real>& in = chunk_.inputs;
    const kernels::Constraints<Real> given = in.constraints(problem_);
    for (const int i : p_.rows()) {
      p_.lower[i] = given.lower[i];
      p_.upper[i] = given.upper[i];
      if constexpr (kAffine) p_.q[i] = in.q.of(problem_)[i];
    }
    for (const int k : p_.share(p_.parameter_count)) p_.params[k] = in.params.of(problem_)[k];
    if constexpr (kAffine) {
      const int stride = Team::padded(p_.n);
      const int across = in.column_major ? stride : 1, down = in.column_major ? 1 : stride;
      for (const int inner : p_.rows()) {
        const Real* from = in.m.of(problem_) + inner;
        Real* to = &p_.entries[inner * across];
        for (int outer = 0; outer < p_.n; ++outer, from += in.pitch, to += down) *to = *from;
      }
    }
  }

  __device__ void evaluate(SharedVector<Real> x, SharedVector<Real> f) {
    if constexpr (kAffine) {
      for (const int i : p_.rows()) {
        const Real *const row = &p_.entries[i * Team::padded(p_.n)], *const point = &x[0];
        Real sum = p_.q[i];
        for (int j = 0; j < p_.n; ++j) sum += row[j] * point[j];
        f[i] = sum;
      }
    } else if (p_.rank == 0) {
      functor_of<Functor>(chunk_, problem_)(Span<const Real>(x.span(p_.n)),
                                            Span<const Real>(p_.params.span(p_.parameter_count)),
                                            f.span(p_.n));
    }
    p_.synchronize();
  }

  kernels::Problem<Real, SharedVector<Real>, Team, Method> p_{};
  const Chunk<Real>& chunk_;
  const Method& method_;
  int problem_;
  SharedVector<Real> factor_;
};

// The engine of climb_ladder, for one problem. The review kernel verifies its last attempt, so
// nothing is repeated or concluded here.
template <class Real, class Functor>
struct FusedLadder {
  template <class Method>
  struct Rung {
    const Method& method;
    int iterations;
    kernels::Origin origin{};
    kernels::StoppingTest stopping_test{};
  };

  const Chunk<Real>& chunk;
  const FusedPlan& plan;
  Team team;
  int first_value;
  int problem;
  kernels::Shape shape;
  kernels::Attempt total;

  template <class Visit>
  __device__ void for_each_rung(Visit& visit) const {
    if constexpr (std::is_same_v<Functor, FrictionTag>) {
      // OneContact is written for one thread, and only `enqueue` gives three rows a larger team.
      const bool single = shape.n == 3 && shape.contacts() == 1 && team.members == 1;
      if (single && !visit(Rung<kernels::OneContact>{{}, 1})) return;
      visit(Rung<kernels::AlartCurnier>{plan.friction, plan.friction_iterations});
    } else {
      if constexpr (kIsAffine<Functor>) {
        if (plan.active_set_iterations >= 0 &&
            !visit(Rung<kernels::ActiveSet>{{}, plan.active_set_iterations}))
          return;
      }
#pragma unroll 1
      for (int rung = 0; rung < plan.newton_rungs; ++rung)
        if (!visit(Rung<kernels::Newton>{plan.newton[rung], plan.newton_iterations[rung]})) return;
    }
  }

  template <class Method>
  __device__ void run(const Rung<Method>& rung, const kernels::Run& run) {
    FusedGroup<Real, Functor, Method>(chunk, plan, rung.method, team, first_value, problem, shape)
        .run(run, total);
  }

  __device__ void review(bool /*may_repeat*/) const {}
  __device__ bool select(kernels::Decision decision) const {
    return decision == kernels::Decision::climb && total.ending == kernels::Ending::stopped &&
           total.iterations < chunk.rules.max_iterations;
  }
  __device__ void conclude() const {}
};

template <class Real, class Functor>
__global__ void __launch_bounds__(kBlockSize, 1)
    fused_kernel(const __grid_constant__ Chunk<Real> chunk,
                 const __grid_constant__ FusedPlan plan) {
  const int thread = static_cast<int>(threadIdx.x);
  const int team_in_block = thread / plan.team_size;
  const int problem = static_cast<int>(blockIdx.x) * plan.teams_per_block + team_in_block;
  if (static_cast<std::size_t>(problem) >= chunk.inputs.count) return;
  kernels::Attempt before{kernels::Ending::running, 0, 0, 0};
  if (plan.after_pivoting) before = chunk.attempts[problem];
  if (has_converged(before)) return;
  const kernels::Shape shape =
      kIsAffine<Functor> ? chunk.shape_of(problem) : kernels::Shape(chunk.inputs);
  if (shape.n <= 0) return;
  const int rank = thread % plan.team_size;
  const Team team{plan.team_size, rank, ~0U >> (32 - plan.team_size) << (thread % 32 - rank)};
  FusedLadder<Real, Functor> ladder{chunk,   plan,  team,  team_in_block * plan.team_values,
                                    problem, shape, before};
  kernels::climb_ladder(ladder, chunk.rules.tolerance);
  if (rank == 0) chunk.attempts[problem] = ladder.total;
}

}  // namespace slackness::gpu
