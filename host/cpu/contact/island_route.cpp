#include "host/cpu/island_route.hpp"

#include <algorithm>
#include <bit>

namespace slackness::host {
namespace {

using kernels::AlartCurnier, kernels::ConeInteriorPoint, kernels::Ending, kernels::Grade;

struct NewtonGroup {
  Island& island;
  const AlartCurnier& method;

  template <class Step>
  void each(Step step) {
    method(step, island.problem());
  }
  void solve(kernels::System system) { island.solve(system); }
  void evaluate_trial() { island.evaluate_trial(); }
};

bool has_answer(Ending ending) { return ending == Ending::certain || ending == Ending::converged; }

}  // namespace

IslandRoute::IslandRoute(int most_contacts, const Plan& plan, const kernels::BlockAlgebra& algebra)
    : plan_(plan), graph_(most_contacts, arena_), island_(most_contacts, algebra, arena_) {
  const auto count = static_cast<std::size_t>(most_contacts);
  interior_ = arena_.take<ConeInteriorPoint::Contact>(count);
  start_ = arena_.take<double>(3 * count);
  best_ = arena_.take<double>(3 * count);
  bits_ = arena_.take<std::uint64_t>(3 * count);
  stopping_test_.tolerance = plan.rules.tolerance;
}

template <class Real>
void IslandRoute::find_couplings(const kernels::Inputs<Real>& in, std::size_t problem) {
  using Bits = std::conditional_t<kernels::kIsDouble<Real>, std::uint64_t, std::uint32_t>;
  const int n = in.n;
  graph_.clear(in.contacts());
  for (int i = 0; i < n; i += 3) {
    const Real* const rows = in.m.of(problem) + std::ptrdiff_t{i} * in.pitch;
    const auto bits_at = [rows, pitch = in.pitch](int r, int j) {
      return std::bit_cast<Bits>(rows[r * pitch + j]);
    };
    // The shift drops the sign of -0.
    for (int j = 0; j < n; ++j)
      bits_[j] = static_cast<Bits>((bits_at(0, j) | bits_at(1, j) | bits_at(2, j)) << 1U);
    for (int j = 0; j < n; j += 3)
      if ((bits_[j] | bits_[j + 1] | bits_[j + 2]) != 0) graph_.connect(i / 3, j / 3);
  }
  graph_.sort();
}

template <class Real>
std::optional<kernels::Attempt> IslandRoute::solve(const kernels::Inputs<Real>& in,
                                                   std::size_t problem, Real* point) {
  constexpr bool kDouble = kernels::kIsDouble<Real>;
  stopping_test_.aim = kDouble ? 0.5 : 0.125;  // a narrow miss would cost dense factors
  find_couplings(in, problem);
  IslandProblem& p = island_.problem();
  p.largest_q = largest_q_ = in.largest_q(problem);
  kernels::Attempt all{kDouble ? Ending::certain : Ending::converged, 0, 0, 0, Grade::accurate};
  for (int first = 0, last = 1; first < in.contacts(); ++last) {
    if (!graph_.ends_island(last - 1)) continue;
    if (!island_.load(in, problem, graph_, first, last)) return {};
    climb();
    for (const int i : p.rows())
      point[3 * graph_.original(first + i / 3) + i % 3] = static_cast<Real>(best_[i] + 0);
    all = {std::max(all.ending, total_.ending), std::max(all.iterations, total_.iterations),
           std::max(all.evaluations, total_.evaluations), std::max(all.residual, total_.residual),
           std::min(all.grade, total_.grade)};
    first = last;
  }
  return all;
}

void IslandRoute::climb() {
  // Newton's method settles most soft, small or warm problems in a few steps, and wanders on the
  // rest. The first steps often raise the error, so less patience would lose soft ones.
  constexpr int kFirstSteps = 12;
  AlartCurnier hasty{.patience = 3};
  hasty.rule.first_pull = 1e-3;
  constexpr int kPathSteps = 60;  // one that succeeds takes 10 to 30
  // The first path leaves from near the start, and the others from 0. Wedged bodies need impulses
  // far beyond q, hence the 1000.
  constexpr ConeInteriorPoint::Path kPaths[] = {{1, 0},    {1, 10},  {10, 3},
                                                {1000, 0}, {10, 30}, {0.1, 0}};

  const IslandProblem& p = island_.problem();
  std::copy_n(p.x, p.n, start_);
  total_ = {Ending::running, 0, 0, kernels::kInfinity<double>};
  run_newton(hasty, kFirstSteps, start_);
  for (kernels::Origin origin; const ConeInteriorPoint::Path& path : kPaths) {
    if (is_over()) break;
    ConeInteriorPoint method(path, {interior_, static_cast<std::size_t>(p.contacts())});
    run(
        kPathSteps, start_, origin, [&] { method.start(island_); },
        [&] { method.iterate(island_); });
    polish();
    origin = {kernels::Origin::zero};
  }
  for (const Rung& rung : plan_.ladder)
    if (rung.domain == Domain::cones)
      run_newton(std::get<AlartCurnier>(rung.method), rung.iterations, start_, rung.origin);
  enter_cones();
  if (!has_answer(total_.ending) && !is_near() && total_.iterations < plan_.rules.max_iterations)
    make_failure_usable();
}

// The verification moves an answer into its cones, which can spoil it if M is stiff. Going on from
// there now is much cheaper than on the dense ladder afterwards.
void IslandRoute::enter_cones() {
  constexpr int kRepeats = 3, kSteps = 8;
  for (int repeat = 0; repeat < kRepeats && total_.ending == Ending::converged; ++repeat) {
    bool inside = true;
    kernels::for_each_cone<double>(island_.problem(), [&](const auto& cone, int first) {
      inside = inside && cone.surely_contains(block_of(cone, best_, first));
    });
    if (inside) return;
    total_.ending = Ending::running;
    run_newton({}, kSteps, best_);
    if (!has_answer(total_.ending)) total_.ending = Ending::converged;
  }
}

// Huge impulses also drown in their own rounding, but are nowhere near a solution.
bool IslandRoute::is_near() const {
  constexpr double kRoundings = 1e5;
  return total_.residual <=
         max(plan_.rules.tolerance.absolute, kRoundings * kernels::kEpsilon<double> * largest_q_);
}

bool IslandRoute::is_over() const {
  // As in LadderPolicy, a point that only rounding keeps from being an answer gets a fair try.
  constexpr int kFairTry = 100;
  if (total_.ending == Ending::running) return false;
  return has_answer(total_.ending) || total_.iterations >= plan_.rules.max_iterations ||
         (total_.iterations > kFairTry && is_near());
}

// An interior point has a little force at every contact. A Newton step leaves open ones at exactly
// 0.
void IslandRoute::polish() {
  constexpr int kSteps = 8;  // it takes 1 to 3 from the end of a path
  const Ending before = total_.ending;
  if (total_.iterations >= plan_.rules.max_iterations) return;
  IslandProblem& p = island_.problem();
  const AlartCurnier method;
  NewtonGroup group{island_, method};
  total_.ending = Ending::stopped;
  p.provisional = true;
  run(
      kSteps, p.best, {}, [&] { method.start(group); },
      [&] {
        method.iterate(group);
        p.provisional = false;
      });
  p.provisional = false;
  if (has_answer(before) && !has_answer(total_.ending)) total_.ending = Ending::converged;
}

void IslandRoute::run_newton(const AlartCurnier& method, int iterations, const double* start,
                             kernels::Origin origin) {
  NewtonGroup group{island_, method};
  run(iterations, start, origin, [&] { method.start(group); }, [&] { method.iterate(group); });
}

template <class Start, class Iterate>
void IslandRoute::run(int iterations, const double* from, kernels::Origin origin,
                      const Start& start, const Iterate& iterate) {
  if (is_over()) return;
  IslandProblem& p = island_.problem();
  std::copy_n(from, p.n, p.x);
  p.fresh = true;
  p.budget = std::min(iterations, plan_.rules.max_iterations - total_.iterations);
  kernels::InputCheck{origin, plan_.rules.tolerance}(p);
  island_.evaluate(p.x, p.f);
  start();
  for (stopping_test_(p); p.running(); stopping_test_(p)) {
    stop_if(plan_.cancel);
    iterate();
  }
  const auto grade = static_cast<Grade>(p.best_grade);
  const bool is_first = total_.ending == Ending::running;
  total_.ending = static_cast<Ending>(p.ending);
  total_.iterations += static_cast<int>(p.iterations);
  total_.evaluations += static_cast<int>(p.evaluations);
  if (!is_first && !has_answer(total_.ending) &&
      !kernels::is_better(grade, p.best_residual, total_))
    return;
  total_.grade = grade;
  total_.residual = p.best_residual;
  std::copy_n(p.best, p.n, best_);
}

// Without a solution, the least residual may belong to no impulse at all, or to a huge one. Sweeps
// of x = P(x - rho F) give what a game engine would use, and the best point has to be like that.
void IslandRoute::make_failure_usable() {
  constexpr int kSweeps = 50;
  constexpr double kAlike = 10;
  IslandProblem& p = island_.problem();
  std::fill_n(p.x, p.n, 0);
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    kernels::for_each_cone<double>(p, [&](const auto& cone, int first) {
      const double rho =
          1 / sum_over(cone, [&](int r) { return kernels::stiffness(p, first + r); });
      const auto trial = make_block(cone, [&](int r) {
        double f = p.q[first + r];
        for (const int j : p.columns(first)) f += p.jacobian(first + r, j) * p.x[j];
        return p.x[first + r] - rho * f;
      });
      kernels::assign_block<double>(true, p.x, first, cone.project(cone.linearize(trial).image));
    });
  }
  const auto size_of = [&](const double* x) { return std::ranges::max(std::span(x, x + p.n)); };
  const double swept = size_of(p.x), best = size_of(best_);
  if (best <= kAlike * swept && swept <= kAlike * best) return;
  std::copy_n(p.x, p.n, best_);
  total_.grade = Grade::rough;
}

template std::optional<kernels::Attempt> IslandRoute::solve(const kernels::Inputs<double>&,
                                                            std::size_t, double*);
template std::optional<kernels::Attempt> IslandRoute::solve(const kernels::Inputs<float>&,
                                                            std::size_t, float*);

}  // namespace slackness::host
