// The derivative of one solution by its data, forward or in reverse.
//
// A solution has x = P(x - rho F), with the map P of each set. So with P' at
// the solution, and dF the change of F that the data alone make:
//
//   (I - P' + P' rho J) dx = -P' rho dF + (the change of P with the bounds and with mu).
//
// Rows at a bound and open contacts have P' = 0. They are pinned, and the others form the system.
//
// Where that is a singular block A of M, the least-norm solution is -A^+ q. While A keeps its rank,
//
//   dx = -A^+ (dq + dA x) + (I - A^+ A) dA' lambda,   with A' lambda = x.
#pragma once

#include <cstdint>

#include "kernels/derivatives/changes.hpp"
#include "kernels/linear/null_space.hpp"
#include "kernels/linear/rank_revealing.hpp"
#include "kernels/sets/table.hpp"

namespace slackness::kernels {

// For a model that is not affine, `Function` has, both at the solution, jacobian(problem, matrix)
// and along(problem, a change of the parameters, the change of F).
template <class Real, class Function, class Solved = Inputs<Real>>
class Sensitivity {
 public:
  // `scratch` has sensitivity_values.
  SLACKNESS_HOST_DEVICE Sensitivity(const Solved& solved, const Changes<Real>& changes,
                                    std::size_t problem, const Function& function,
                                    Span<Real> scratch)
      : in_(solved),
        changes_(changes),
        arrays_(changes.arrays),
        function_(function),
        problem_(problem),
        n_(solved.n),
        x_(solved.x_of(problem)),
        scratch_(scratch) {}

  template <class ResidualChecker>
  SLACKNESS_HOST_DEVICE Regularity run(ResidualChecker& checker) {
    clear_outputs();
    Regularity regularity = Regularity::not_a_solution;
    if (is_solution(checker)) {
      if (!in_.affine) function_.jacobian(problem_, own_jacobian());
      regularity = classify(checker.f()) ? Regularity::regular : Regularity::degenerate;
      RankRevealingLu<Real> lu(
          free_count_, scratch_.subspan(kSensitivityVectors * n_, n_ * n_),
          scratch_.subspan(kOwnVectors * n_, RankRevealingLu<Real>::kVectors * n_));
      write_system(lu);
      if (!lu.factorize()) regularity = Regularity::not_unique;
      least_norm_ =
          changes_.least_norm && in_.affine && in_.cone_rows() == 0 && lu.rank() < free_count_;
      if (changes_.reverse)
        pull_back(lu);
      else
        push_forward(lu);
    }
    if (changes_.regularity != nullptr) changes_.regularity[in_.index_of(problem_)] = regularity;
    return regularity;
  }

 private:
  // Row i of P' has an entry for each row of its set.
  enum Vector : std::uint8_t {
    kSide,
    kFree,
    kRho,
    kByParameter,
    kChangeOfF,
    kSolution,
    kLambda,
    kNullPart,
    kSlopes,
    kOwnVectors = kSlopes + kLargestBlock
  };
  static_assert(kOwnVectors + RankRevealingLu<Real>::kVectors == kSensitivityVectors);

  SLACKNESS_HOST_DEVICE Span<Real> vector(int which) const {
    return scratch_.subspan(which * n_, n_);
  }
  SLACKNESS_HOST_DEVICE Real& slope(int i, int k) const {
    return scratch_[kSlopes * n_ + kLargestBlock * i + k - block(i).first];
  }
  SLACKNESS_HOST_DEVICE int free_row(int position) const {
    return static_cast<int>(vector(kFree)[position]);
  }
  SLACKNESS_HOST_DEVICE bool is_in_cone(int i) const { return i < in_.cone_rows(); }
  SLACKNESS_HOST_DEVICE Range block(int i) const { return rows_of_set(in_, i); }

  SLACKNESS_HOST_DEVICE Span<Real> own_jacobian() const {
    return scratch_.subspan((kSensitivityVectors + n_) * n_, n_ * n_);
  }
  SLACKNESS_HOST_DEVICE Real jacobian(int i, int j) const {
    if (in_.affine)
      return in_.columns(i).contains(j) ? in_.row_of_m(problem_, i)[j - in_.columns(i).first] : 0;
    const Real entry = own_jacobian()[i * n_ + j];
    return is_finite(entry) ? entry : 0;
  }

  // The array that holds the bound at which row i is pinned, or null.
  SLACKNESS_HOST_DEVICE Real* bound_of(int i) const {
    const Real side = vector(kSide)[i];
    return side == 0 ? nullptr : part(side < 0 ? arrays_.lower : arrays_.upper);
  }
  // Writable in reverse.
  SLACKNESS_HOST_DEVICE Real* part(const Input<Real>& input) const {
    return input.data == nullptr ? nullptr : const_cast<Real*>(input.of(problem_));
  }

  // Leaves F at the solution in the checker.
  template <class ResidualChecker>
  SLACKNESS_HOST_DEVICE bool is_solution(ResidualChecker& checker) const {
    // Twice, since this sum is rounded otherwise than the one that the solver accepted.
    const Tolerance tolerance{2 * changes_.tolerance.absolute, 2 * changes_.tolerance.relative};
    const Assessment result = checker.assess_against(problem_, x_, tolerance);
    if (result.solved) return true;
    // A point at the rounding floor is as good a solution as its precision has.
    if (!(result.residual <= (in_.affine ? 1e-3 * in_.largest_q(problem_) : kInfinity<double>)) ||
        !checker.is_at_floor(problem_, x_, tolerance.absolute))
      return false;
    checker.assess(problem_, x_, false);
    return true;
  }

  SLACKNESS_HOST_DEVICE void clear_outputs() const {
    const auto clear = [](Real* values, int count) {
      for (int k = 0; values != nullptr && k < count; ++k) values[k] = 0;
    };
    const int rows = arrays_.pitch;
    if (!changes_.reverse) return clear(arrays_.x_of(problem_), rows);
    clear(part(arrays_.m), (in_.tridiagonal ? 3 : rows) * rows);
    clear(part(arrays_.q), rows);
    clear(part(arrays_.params), arrays_.parameter_pitch);
    clear(part(arrays_.lower), rows);
    clear(part(arrays_.upper), rows);
  }

  // The size of F in which a kink is lost: the point's own error, or a share of the row's terms.
  SLACKNESS_HOST_DEVICE double blur_of(Range rows, double error) const {
    // The default tolerance leaves this much in double, and a hundred roundings do in float.
    constexpr double kShare = kIsDouble<Real> ? 1e-7 : 1e-5;
    double terms = 0;
    for (const int i : rows) {
      if (in_.affine) terms += abs(in_.q.of(problem_)[i]);
      for (const int j : in_.columns(i)) terms += abs(jacobian(i, j) * x_[j]);
    }
    return max(10 * error, kShare * terms);
  }

  // How much F_i changes with x_i, as `stiffness` has it.
  SLACKNESS_HOST_DEVICE Real stiffness_of(int i) const {
    Real largest = 0;
    for (const int j : in_.columns(i)) largest = max(largest, abs(jacobian(i, j)));
    return jacobian(i, i) > 0 ? jacobian(i, i) : largest > 0 ? largest : 1;
  }

  // Finds P', and returns whether the solution is clear of its kinks.
  SLACKNESS_RARE SLACKNESS_HOST_DEVICE bool classify(Span<const double> f) {
    bool clear = true;
    for (int i = 0; i < n_; ++i) vector(kSide)[i] = vector(kByParameter)[i] = 0;
    for_each_cone<Real>(in_.constraints(problem_), [&](const auto& cone, int first) {
      clear = classify_cone(cone, first, f) && clear;
    });
    for (int i = in_.cone_rows(); i < n_; ++i) {
      const double above = x_[i] - static_cast<double>(in_.lower_of(problem_, i));
      const double below = in_.upper_of(problem_, i) - static_cast<double>(x_[i]);
      const bool fixed = above + below == 0;
      const double distance = stiffness_of(i) * min(above, below);  // in F's units
      const bool kink =
          !fixed && max(distance, abs(f[i])) <= blur_of({i, i + 1}, min(distance, abs(f[i])));
      clear = clear && !kink;
      if (fixed || kink || distance <= abs(f[i])) {
        vector(kSide)[i] = (fixed ? f[i] >= 0 : above <= below) ? -1 : 1;
      } else {
        vector(kRho)[i] = slope(i, i) = 1;
        vector(kFree)[free_count_++] = static_cast<Real>(i);
      }
    }
    return clear;
  }

  template <class Cone>
  SLACKNESS_HOST_DEVICE bool classify_cone(const Cone& cone, int first, Span<const double> f) {
    Real stiffest = 0;
    for (const int i : block(first)) stiffest = max(stiffest, stiffness_of(i));
    const auto own = cone.stiffness(make_block(cone, [&](int) { return stiffest; }));
    const auto map = cone.linearize(make_block(
        cone, [&](int r) { return static_cast<Real>(x_[first + r] - f[first + r] / own[r]); }));
    for (int r = 0; map.active && r < Cone::kRows; ++r) {
      const int i = first + r;
      for (int k = 0; k < Cone::kRows; ++k) slope(i, first + k) = map.slope[r][k];
      vector(kRho)[i] = 1 / own[r];
      vector(kByParameter)[i] = map.by_parameter[r];
      vector(kFree)[free_count_++] = static_cast<Real>(i);
    }
    const Real error = sum_over(cone, [&](int r) { return abs(map.image[r] - x_[first + r]); });
    return stiffest * map.margin > blur_of(block(first), stiffest * error);
  }

  SLACKNESS_RARE SLACKNESS_HOST_DEVICE void write_system(const RankRevealingLu<Real>& lu) const {
    for (int a = 0; a < free_count_; ++a) {
      const int i = free_row(a);
      for (int b = 0; b < free_count_; ++b) {
        const int j = free_row(b);
        Real entry = block(i).contains(j) ? (i == j ? 1 : 0) - slope(i, j) : 0;
        for (const int k : block(i)) entry += slope(i, k) * vector(kRho)[k] * jacobian(k, j);
        lu.at(a, b) = entry;
      }
    }
  }

  SLACKNESS_RARE SLACKNESS_HOST_DEVICE void push_forward(const RankRevealingLu<Real>& lu) const {
    const Span<Real> df = vector(kChangeOfF);
    Real* const dx = arrays_.x_of(problem_);
    const Real* const params = part(arrays_.params);
    const bool moves = !in_.affine && params != nullptr;
    if (moves) function_.along(problem_, Span<const Real>(params, in_.parameter_count), df);
    for (int i = 0; i < n_; ++i)
      if (const Real* const bound = bound_of(i)) dx[i] = bound[i];

    for (int a = 0; a < free_count_; ++a) {
      const int i = free_row(a);
      Real change = moves ? df[i] : arrays_.q.data == nullptr ? 0 : part(arrays_.q)[i];
      for (const int j : in_.columns(i)) {
        change += jacobian(i, j) * dx[j];
        if (arrays_.m.data != nullptr)
          change += arrays_.row_of_m(problem_, i)[j - in_.columns(i).first] * x_[j];
      }
      df[i] = change;
    }
    const Span<Real> solution = vector(kSolution);
    for (int a = 0; a < free_count_; ++a) {
      const int i = free_row(a);
      solution[a] = is_in_cone(i) && params != nullptr
                        ? vector(kByParameter)[i] * params[parameter_of_cone(i)]
                        : 0;
      for (const int k : block(i)) solution[a] -= slope(i, k) * vector(kRho)[k] * df[k];
    }
    if (least_norm_) {
      solve_least_norm(lu, solution, false);
      if (arrays_.m.data != nullptr) add_turn_of_null_space(lu, solution);
    } else {
      lu.solve(solution, false);
    }
    for (int a = 0; a < free_count_; ++a) dx[free_row(a)] = solution[a];
  }

  SLACKNESS_RARE SLACKNESS_HOST_DEVICE void pull_back(const RankRevealingLu<Real>& lu) const {
    const Real* const by_x = arrays_.x_of(problem_);
    const Span<Real> solution = vector(kSolution);
    for (int a = 0; a < free_count_; ++a) solution[a] = by_x[free_row(a)];
    if (least_norm_)
      solve_least_norm(lu, solution, true);
    else
      lu.solve(solution, true);

    const Span<Real> by_f = vector(kChangeOfF);
    Real* const params = part(arrays_.params);
    for (int i = 0; i < n_; ++i) by_f[i] = 0;
    for (int a = 0; a < free_count_; ++a) {
      const int i = free_row(a);
      for (const int k : block(i)) by_f[k] -= slope(i, k) * vector(kRho)[k] * solution[a];
      if (is_in_cone(i) && params != nullptr)
        params[parameter_of_cone(i)] += vector(kByParameter)[i] * solution[a];
    }
    for (int i = 0; i < n_; ++i) {
      if (arrays_.q.data != nullptr) part(arrays_.q)[i] = by_f[i];
      for (const int j : arrays_.m.data == nullptr ? Range{0, 0} : in_.columns(i))
        const_cast<Real&>(arrays_.row_of_m(problem_, i)[j - in_.columns(i).first]) =
            by_f[i] * x_[j];
      if (Real* const bound = bound_of(i)) {
        bound[i] = by_x[i];
        for (const int k : in_.columns(i)) bound[i] += by_f[k] * jacobian(k, i);
      }
    }
    if (!in_.affine && params != nullptr) pull_parameters(by_f, params);
    if (least_norm_ && arrays_.m.data != nullptr) pull_turn_of_null_space(lu);
  }

  // An affine model leaves the room for a Jacobian free.
  SLACKNESS_RARE SLACKNESS_HOST_DEVICE void remove_null_part(const RankRevealingLu<Real>& lu,
                                                             bool transposed, Span<Real> v) const {
    const auto entry = [&](int a, int b) { return jacobian(free_row(a), free_row(b)); };
    NullSpace<Real>(lu, transposed, entry, own_jacobian()).remove_from(v);
  }

  // v becomes A^+ v, or the same with A'.
  SLACKNESS_HOST_DEVICE void solve_least_norm(const RankRevealingLu<Real>& lu, Span<Real> v,
                                              bool transposed) const {
    remove_null_part(lu, !transposed, v);
    lu.solve(v, transposed);
    remove_null_part(lu, transposed, v);
  }

  SLACKNESS_HOST_DEVICE Span<Real> find_lambda(const RankRevealingLu<Real>& lu) const {
    for (int a = 0; a < free_count_; ++a) vector(kLambda)[a] = x_[free_row(a)];
    solve_least_norm(lu, vector(kLambda), true);
    return vector(kLambda);
  }

  // The change of entry (a, b) of A, or the gradient by it. Null if that is not stored.
  SLACKNESS_HOST_DEVICE Real* change_of_entry(int a, int b) const {
    const Range columns = in_.columns(free_row(a));
    if (!columns.contains(free_row(b))) return nullptr;
    return const_cast<Real*>(&arrays_.row_of_m(problem_, free_row(a))[free_row(b) - columns.first]);
  }

  SLACKNESS_RARE SLACKNESS_HOST_DEVICE void add_turn_of_null_space(const RankRevealingLu<Real>& lu,
                                                                   Span<Real> dx) const {
    const Span<Real> lambda = find_lambda(lu), turn = vector(kNullPart);
    for (int b = 0; b < free_count_; ++b) {
      turn[b] = 0;
      for (int a = 0; a < free_count_; ++a)
        if (const Real* const change = change_of_entry(a, b)) turn[b] += *change * lambda[a];
      dx[b] += turn[b];
    }
    remove_null_part(lu, false, turn);
    for (int b = 0; b < free_count_; ++b) dx[b] -= turn[b];
  }

  SLACKNESS_RARE SLACKNESS_HOST_DEVICE void pull_turn_of_null_space(
      const RankRevealingLu<Real>& lu) const {
    const Real* const by_x = arrays_.x_of(problem_);
    const Span<Real> lambda = find_lambda(lu), rest = vector(kNullPart);
    for (int b = 0; b < free_count_; ++b) rest[b] = by_x[free_row(b)];
    remove_null_part(lu, false, rest);
    for (int a = 0; a < free_count_; ++a)
      for (int b = 0; b < free_count_; ++b)
        if (Real* const gradient = change_of_entry(a, b))
          *gradient += lambda[a] * (by_x[free_row(b)] - rest[b]);
  }

  // One evaluation on dual numbers for each parameter.
  SLACKNESS_HOST_DEVICE void pull_parameters(Span<const Real> by_f, Real* by_params) const {
    const int count = in_.parameter_count;
    const Span<Real> unit = scratch_.subspan((kSensitivityVectors + 2 * n_) * n_, count);
    const Span<Real> column = vector(kSolution);
    for (int k = 0; k < count; ++k) unit[k] = 0;
    for (int k = 0; k < count; ++k) {
      unit[k] = 1;
      function_.along(problem_, Span<const Real>(unit), column);
      unit[k] = 0;
      for (int i = 0; i < n_; ++i) by_params[k] += by_f[i] == 0 ? 0 : by_f[i] * column[i];
    }
  }

  const Solved& in_;
  const Changes<Real>& changes_;
  const Inputs<Real>& arrays_;
  const Function& function_;
  std::size_t problem_;
  int n_;
  const Real* x_;
  Span<Real> scratch_;
  int free_count_ = 0;
  bool least_norm_ = false;
};

}  // namespace slackness::kernels
