#include "host/cpu/contact/island_ladder.hpp"

#include <algorithm>

#include "kernels/control/usable_impulses.hpp"

namespace slackness::host {
namespace {

using kernels::AlartCurnier, kernels::ConeInteriorPoint, kernels::Decision, kernels::Ending,
    kernels::Grade;

template <class Method>
struct IslandGroup {
  struct Problem : IslandProblem {
    typename Method::template State<double> state;
  };

  Island& island;
  const Method& method;
  Problem p{island.problem(), {}};

  template <class Step>
  [[gnu::noinline]] SLACKNESS_FLATTEN void each(Step step) {
    method(step, p);
  }
  bool any_solving() const { return p.solving; }
  void solve(kernels::System system) {
    if (p.solving) island.factorize();
    solve_again(system);
  }
  void solve_again(kernels::System /*system*/) {
    if (p.solving) island.substitute();
  }
  void evaluate_trial() { island.evaluate(p.trial, p.f_trial); }
};

[[gnu::noinline]] SLACKNESS_FLATTEN void watch(const kernels::StoppingTest& test,
                                               IslandProblem& p) {
  test(p);
}

struct SparseRows {
  const IslandProblem& p;
  int n = p.n;
  double largest_q = p.largest_q;

  double velocity(int i, const double* x) const {
    double sum = p.q[i];
    for (const int j : p.columns(i)) sum += p.jacobian(i, j) * x[j];
    return sum;
  }
  double stiffness(int i) const { return kernels::stiffness(p, i); }
};

}  // namespace

IslandLadder::IslandLadder(int most_rows, const Plan& plan, const kernels::BlockAlgebra& algebra,
                           Arena& arena)
    : plan_(plan),
      island_(most_rows, footprint_of(rungs_, 1).work, algebra, arena),
      start_(arena.take<double>(static_cast<std::size_t>(most_rows))),
      best_(arena.take<double>(static_cast<std::size_t>(most_rows))) {}

kernels::Attempt IslandLadder::solve(WorldRows& rows, const BlockMatrix& matrix,
                                     const ContactGraph& graph, int first, int last, double aim) {
  island_.load(rows, matrix, graph, first, last);
  const IslandProblem& p = island_.problem();
  std::copy_n(p.x, p.n, start_);
  aim_ = aim;
  total_ = {Ending::running, 0, 0, kernels::kInfinity<double>};
  decision_ = Decision::climb;
  kernels::climb_ladder(*this, plan_.rules.tolerance);
  if (!has_answer() && !is_near() && plan_.rules.max_iterations > 0) make_failure_usable();
  for (const int i : p.rows()) rows.x[island_.place_of(i)] = best_[i];
  return total_;
}

// A repeat goes on from an answer, which is Newton's work whatever found it.
void IslandLadder::run(const Rung& rung, const kernels::Run& run) {
  constexpr int kSteps = 8;
  if (decision_ == Decision::repeat)
    run_method(AlartCurnier{}, {run.input_check, run.stopping_test, kSteps});
  else if (const auto* const newton = std::get_if<AlartCurnier>(&rung.method))
    run_method(*newton, run);
  else
    run_method(std::get<ConeInteriorPoint>(rung.method), run);
}

template <class Method>
void IslandLadder::run_method(const Method& method, kernels::Run run) {
  IslandGroup<Method> group{island_, method};
  IslandProblem& p = group.p;
  std::copy_n(run.input_check.origin.kind == kernels::Origin::best ? best_ : start_, p.n, p.x);
  p.fresh = true;
  p.budget = std::min(run.iterations, plan_.rules.max_iterations - total_.iterations);
  run.stopping_test.aim = aim_;
  run.input_check.reset_progress(p, run.input_check.place_start(p));
  island_.evaluate(p.x, p.f);
  method.start(group);
  for (watch(run.stopping_test, p); p.running(); watch(run.stopping_test, p)) {
    stop_if(plan_.cancel);
    method.iterate(group);
  }

  const kernels::Attempt before = total_;
  const bool had_answer = has_answer();
  total_ = {static_cast<Ending>(p.ending), before.iterations + static_cast<int>(p.iterations),
            before.evaluations + static_cast<int>(p.evaluations), p.best_residual,
            static_cast<Grade>(p.best_grade)};
  if (before.ending == Ending::running || has_answer() ||
      (!had_answer && kernels::is_better(total_.grade, total_.residual, before))) {
    std::copy_n(p.best, p.n, best_);
    return;
  }
  total_.residual = before.residual;
  total_.grade = before.grade;
  if (had_answer) total_.ending = before.ending;
}

// The final check moves an answer into its sets, which can spoil it if M is stiff.
void IslandLadder::review(bool may_repeat) {
  // As in LadderPolicy, a point that only rounding keeps from being an answer gets a fair try.
  constexpr int kFairTry = 100;
  bool inside = true;
  if (total_.ending == Ending::converged)
    kernels::for_each_set<double>(island_.problem(), [&](const auto& set, int first) {
      inside = inside && set.surely_contains(block_of(set, best_, first));
    });
  const bool over = has_answer() || total_.ending == Ending::refuted ||
                    total_.iterations >= plan_.rules.max_iterations ||
                    (total_.iterations > kFairTry && is_near());
  decision_ = !inside && may_repeat ? Decision::repeat : over ? Decision::final : Decision::climb;
}

bool IslandLadder::has_answer() const {
  return total_.ending == Ending::certain || total_.ending == Ending::converged;
}

// Huge impulses also drown in their own rounding, but are nowhere near a solution.
bool IslandLadder::is_near() const {
  constexpr double kRoundings = 1e5;
  return total_.residual <=
         max(plan_.rules.tolerance.absolute,
             kRoundings * kernels::kEpsilon<double> * island_.problem().largest_q);
}

void IslandLadder::make_failure_usable() {
  IslandProblem& p = island_.problem();
  const bool cut_short = total_.iterations >= plan_.rules.max_iterations;
  if (!kernels::prefers_sweeps(p, SparseRows{p}, cut_short, best_, p.x)) return;
  std::copy_n(p.x, p.n, best_);
  total_.grade = Grade::rough;
}

}  // namespace slackness::host
