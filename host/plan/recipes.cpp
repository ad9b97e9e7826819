#include "host/plan/recipes.hpp"

#include <stdexcept>

namespace slackness::host {
namespace {

using kernels::Origin;
using kernels::StoppingTest;

constexpr Interval kPositive{.low = 0};
constexpr Interval kNotNegative{.low = 0, .has_low = true};
constexpr Interval kFraction{0, 1};
constexpr Interval kNormExponent{.low = 1, .high = 1000, .has_high = true};
constexpr Interval kRelaxation{0, 2};

// The residuals at which two of the papers stop.
constexpr double kTajiResidual = 1e-5;
constexpr double kSubramanianResidual = 1e-6;

// The key `stop`. With `paper`, the other keys also default to the paper's values.
struct Stop {
  enum Rule : std::uint8_t { tolerance, papers, limit };

  Rule rule;
  bool paper;

  explicit Stop(Request& request)
      : rule(request.settings.choice<Rule>(
            "stop", {{"tolerance", tolerance}, {"paper", papers}, {"limit", limit}})),
        paper(rule == papers) {}

  double pick(double ours, double printed) const { return paper ? printed : ours; }
  // For a paper that stops on a residual; without one, the method applies the paper's rule itself.
  StoppingTest stopping_test(double residual = -1) const {
    return {.heeds_tolerance = rule == tolerance, .enough = pick(-1, residual)};
  }
};

Ladder automatic(Request& request) {
  if (!request.least_norm) request.routing = Routing::any;
  return request.least_norm ? least_norm_ladder(request.shape) : default_ladder(request.shape);
}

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
  method.penalized.weight = settings.number("weight", 0.8, {.low = 0, .high = 1, .has_high = true});
  method.p_norm.p = settings.number("p", 3, kNormExponent);
  method.scaling = kernels::Scaling::diagonal;
  return {{method, 200}};
}

// Qi and Zhang

using PengDirection = kernels::PengDescent::Direction;

template <PengDirection Direction>
Ladder peng(Request& request) {
  request.needs_lower_bounds_only = true;
  const Stop stop(request);
  const double weight = Direction == PengDirection::plain  ? 1
                        : Direction == PengDirection::bfgs ? stop.pick(1, 10)
                                                           : 10;
  kernels::PengDescent method{.direction = Direction, .enough = stop.pick(0, 1e-14)};
  method.phi.alpha = request.settings.number("alpha", weight, kPositive);
  method.phi.beta = request.settings.number("beta", weight, kPositive);
  if (Direction == PengDirection::safeguarded)
    method.angle = request.settings.number("angle", 0.1, {.low = 0, .high = 1, .has_low = true});
  if (Direction == PengDirection::plain && method.phi.alpha * method.phi.beta > 1 + 1e-12)
    throw std::invalid_argument(
        "method peng-descent needs alpha times beta to be at most 1; peng-gradient and peng-bfgs "
        "take any positive pair");
  return {{method, 10000, {Origin::unprojected}, stop.stopping_test()}};
}

// Ma, Nie and Liang

Ladder smoothing_newton(Request& request) {
  const Stop stop(request);
  const kernels::SmoothingNewton method{
      .sigma = request.settings.number("sigma", stop.pick(1e-6, 0.25), kNotNegative),
      .shrink = request.settings.number("rho", stop.pick(0.5, 0.9), {0, 0.99, false, true}),
      .recovers = !stop.paper,
      .enough = stop.pick(0, 1e-6)};
  return {{method, 1000, {Origin::unprojected}, stop.stopping_test()}};
}

// Chen, Gao and Pan

Ladder p_norm_descent(Request& request) {
  request.needs_lower_bounds_only = true;
  Settings& settings = request.settings;
  const Stop stop(request);
  const kernels::PNormDescent method{
      .psi = {settings.number("p", 2, kNormExponent), settings.number("alpha", 0.01, kNotNegative)},
      .gamma = settings.number("gamma", 0.1, kFraction),
      .beta = settings.number("beta", 0.2, {0, 0.99, false, true}),
      .enough = stop.pick(0, 1e-6),
      .enough_gap = 1e-3};
  return {{method, stop.paper ? 500000 : 100000, {Origin::unprojected}, stop.stopping_test()}};
}

// Taji, Fukushima and Ibaraki

double delta(Request& request) { return request.settings.number("delta", 10, kPositive); }

template <bool Extended>
Ladder gap_descent(Request& request) {
  const Stop stop(request);
  kernels::GapDescent method{.gap = {{delta(request)}}, .extended = Extended};
  if (Extended)
    method.max_step =
        request.settings.number("max-step", 32, {.low = 1, .has_low = true, .has_high = true});
  return {{method, 100000, {}, stop.stopping_test(kTajiResidual)}};
}

kernels::LemkePivoting pivoting(const Stop& stop) {
  return {stop.paper ? kernels::Scaling::none : kernels::Scaling::balanced};
}

template <bool Searches>
Ladder gap_newton(Request& request) {
  using kernels::GapNewton;
  using kernels::GaussSeidelSubsolver;
  using kernels::LemkeSubsolver;
  const Stop stop(request);
  const kernels::GapFunction gap{{delta(request)}};
  const kernels::Method method =
      request.settings.choice<bool>("subsolver", {{"lemke", true}, {"gauss-seidel", false}})
          ? kernels::Method(GapNewton<LemkeSubsolver>{{pivoting(stop)}, gap, Searches})
          : GapNewton<GaussSeidelSubsolver>{{stop.pick(0, 1e-8)}, gap, Searches};
  return {{method, 200, {}, stop.stopping_test(kTajiResidual)}};
}

Ladder projection(Request& request) {
  const Stop stop(request);
  return {{kernels::Projection{{}, delta(request)}, 12000, {}, stop.stopping_test(kTajiResidual)}};
}

// Subramanian

constexpr int kSweeps = 10000;
constexpr int kGaussNewtonSteps = 500;

template <bool Modified>
Ladder sor(Request& request) {
  request.needs_affine = true;
  const Stop stop(request);
  const double omega = request.settings.number("omega", stop.pick(1, 1.8), kRelaxation);
  return {{kernels::Sor{omega, Modified}, kSweeps, {}, stop.stopping_test(kSubramanianResidual)}};
}

kernels::TikhonovSor penalty_sor(Request& request, bool modified) {
  request.needs_affine = request.needs_lower_bounds_only = true;
  return {request.settings.number("omega", 1.8, kRelaxation), modified};
}

template <bool Modified>
Ladder tikhonov_sor(Request& request) {
  const Stop stop(request);
  return {{penalty_sor(request, Modified),
           stop.paper ? kSweeps : 10 * kSweeps,
           {},
           stop.stopping_test(kSubramanianResidual)}};
}

Ladder contraction(Request& request) {
  const Stop stop(request);
  const kernels::Contraction method{
      request.settings.number_or("auto", "lipschitz", kPositive).value_or(0)};
  return {{method, 10000, {}, stop.stopping_test(kSubramanianResidual)}};
}

Ladder averaged_projection(Request& request) {
  using Point = kernels::AveragedProjection::Point;
  Settings& settings = request.settings;
  const Stop stop(request);
  kernels::AveragedProjection method;
  method.linear = settings.choice<bool>(
      "form", {{"auto", request.shape.affine}, {"linear", true}, {"nonlinear", false}});
  method.point = settings.choice<Point>(
      "point", {{"better", Point::better}, {"last", Point::last}, {"average", Point::average}});
  method.shift = settings.number_or("auto", "shift", kNotNegative).value_or(method.linear ? -1 : 0);
  method.gamma = settings.number_or("none", "gamma", {.low = 1}).value_or(0);
  request.needs_affine = method.linear;
  request.needs_lower_bounds_only = method.gamma > 0;
  return {{method, 10000, {}, stop.stopping_test(kSubramanianResidual)}};
}

template <bool Modified>
Ladder gauss_newton(Request& request) {
  request.needs_lower_bounds_only = true;
  return {{kernels::GaussNewton{Modified},
           kGaussNewtonSteps,
           {Origin::unprojected},
           Stop(request).stopping_test(kSubramanianResidual)}};
}

Ladder msor_gauss_newton(Request& request) {
  constexpr double kHandOver = 1e-3;
  const Stop stop(request);
  return {{penalty_sor(request, true), kSweeps, {}, {1, stop.rule == Stop::tolerance, kHandOver}},
          {kernels::GaussNewton{true},
           kGaussNewtonSteps,
           {Origin::best},
           stop.stopping_test(kSubramanianResidual)}};
}

Ladder lemke(Request& request) {
  using kernels::Ties;
  request.needs_affine = true;
  const Stop stop(request);
  kernels::Lemke method{pivoting(stop)};
  method.pivoting.ties = request.settings.choice<Ties>(
      "ties", {{"lexicographic", Ties::lexicographic}, {"lowest-row", Ties::lowest_row}});
  if (!stop.paper && method.pivoting.ties == Ties::lexicographic) request.routing = Routing::lemke;
  return {{method, kernels::pivot_limit(request.shape.n)}};
}

Ladder dantzig(Request& request) {
  request.needs_affine = true;
  request.routing = Routing::dantzig;
  return {{kernels::Dantzig{}, kernels::pivot_limit(request.shape.n)}};
}

constexpr Recipe kRecipes[] = {
    {"auto", "a ladder of methods, fastest first; each problem climbs until it is solved",
     automatic},
    {"newton", "semismooth Newton with a line search", newton},
    {"peng-descent", "Qi and Zhang: derivative-free descent on Peng's function",
     peng<PengDirection::plain>},
    {"peng-gradient", "Qi and Zhang, Algorithm A: the same, with the gradient as a safeguard",
     peng<PengDirection::safeguarded>},
    {"peng-bfgs", "Qi and Zhang, Algorithm B: BFGS on Peng's function", peng<PengDirection::bfgs>},
    {"smoothing-newton", "Ma, Nie and Liang: Newton on the min function, smoothed by a cubic",
     smoothing_newton},
    {"p-norm-descent",
     "Chen, Gao and Pan: derivative-free descent on the penalized p-norm function", p_norm_descent},
    {"gap-descent", "Taji, Fukushima and Ibaraki, 1a: derivative-free descent on the gap function",
     gap_descent<false>},
    {"gap-descent-extended", "their Algorithm 1b: the same, with steps beyond 1",
     gap_descent<true>},
    {"gap-newton", "their Algorithm 2: josephy-newton with a search on the gap function",
     gap_newton<true>},
    {"projection", "x becomes project(x - F / delta); derivative-free", projection},
    {"josephy-newton", "solves the linearized problem, and takes full steps", gap_newton<false>},
    {"sor", "projected SOR on M; Gauss-Seidel at omega = 1", sor<false>},
    {"msor", "Subramanian: sor with an exact line search after each sweep", sor<true>},
    {"tikhonov-sor", "Subramanian: sor on the dual exact penalty, for any monotone LCP",
     tikhonov_sor<false>},
    {"tikhonov-msor", "Subramanian: the same with msor", tikhonov_sor<true>},
    {"contraction", "Subramanian, FP2: regularized projections; derivative-free and very slow",
     contraction},
    {"averaged-projection",
     "Subramanian, FP1: shrinking projections; derivative-free and very slow", averaged_projection},
    {"gauss-newton", "Subramanian: damped Gauss-Newton on Mangasarian's equations",
     gauss_newton<false>},
    {"gauss-newton-modified", "Subramanian: the same, damped only where it is singular",
     gauss_newton<true>},
    {"msor-gauss-newton", "Subramanian, POLY-MSOR: tikhonov-msor, then gauss-newton-modified",
     msor_gauss_newton},
    {"lemke", "lexicographic Lemke pivoting, for F = Mx + q", lemke},
    {"dantzig", "principal pivoting, for F = Mx + q with a symmetric semidefinite M", dantzig},
};

}  // namespace

std::span<const Recipe> recipes() { return kRecipes; }

}  // namespace slackness::host
