// Follows a problem up the ladder: keeps its best point and its counts, and gives it its status.
// Nothing else writes "solved".
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/control/usable_impulses.hpp"
#include "kernels/core/inputs.hpp"
#include "kernels/core/tolerance.hpp"
#include "kernels/sets/table.hpp"
#include "kernels/verify/residual_checker.hpp"

namespace slackness::kernels {

// What one run of a method left, beside its best point.
struct Attempt {
  Ending ending;
  int iterations;
  int evaluations;
  double residual;
  Grade grade = Grade::rough;
  int sweeps = 0;
};

// A problem's history so far, beside its best point. The status is not_run until it is final.
struct Record : Outcome {
  int cheap_iterations = 0;  // sweeps and a route's pivots, which count but are not limited
  Grade grade = Grade::rough;

  // The number of an iterate of the next attempt. Its sweeps come after its start.
  [[gnu::always_inline]] SLACKNESS_HOST_DEVICE int iteration_after(int steps, int sweeps) const {
    return iterations + cheap_iterations + steps + (steps > 0 ? sweeps : 0);
  }

  SLACKNESS_HOST_DEVICE void add(const Attempt& attempt) {
    iterations += attempt.iterations;
    evaluations += attempt.evaluations;
    cheap_iterations += attempt.sweeps;
  }

  SLACKNESS_HOST_DEVICE int reported_iterations(int most) const {
    return min(iterations + cheap_iterations, max(iterations, most));
  }
};

// Than the point of an Attempt or a Record.
template <class Other>
SLACKNESS_HOST_DEVICE bool is_better(Grade grade, double residual, const Other& other) {
  return grade > other.grade || (grade == other.grade && residual < other.residual);
}

SLACKNESS_HOST_DEVICE inline Record new_record() {
  return {{Status::not_run, 0, 0, kInfinity<double>}};
}

enum class Decision : std::uint8_t {
  final,
  repeat,  // the answer narrowly failed verification: go on from it, and aim lower
  climb,
};

struct Rules {
  Tolerance tolerance;
  int max_iterations = 0;  // over all rungs
};

template <class Real, class ResidualChecker>
class LadderPolicy {
 public:
  SLACKNESS_HOST_DEVICE LadderPolicy(const Inputs<Real>& inputs, const Rules& rules,
                                     ResidualChecker& checker)
      : in_(inputs), rules_(rules), checker_(checker) {}

  // A `certain` attempt has put its point in x already.
  SLACKNESS_HOST_DEVICE Decision review(std::size_t problem, const Attempt& attempt, Real* point,
                                        Record& record, Real* best) {
    record.add(attempt);
    if (attempt.ending == Ending::certain)
      return write_outcome(problem, Status::solved, attempt.residual, record);
    if (attempt.ending == Ending::invalid)
      return finish(problem, Status::invalid_data, kInfinity<double>, point, record);
    if (attempt.ending == Ending::converged && attempt.grade >= record.grade)
      return verify(problem, point, record, best);

    // A repeat may miss its lower aim, and yet mend the answer that failed verification.
    const double tolerance = rules_.tolerance.absolute;
    const bool mends = record.grade == Grade::normwise && attempt.grade == Grade::rough &&
                       attempt.residual <= tolerance && record.residual > tolerance &&
                       is_beside(point, best);
    if (mends || is_better(attempt.grade, attempt.residual, record) || !is_finite(record.residual))
      keep(point, mends ? record.grade : attempt.grade, attempt.residual, record, best);
    if (attempt.ending == Ending::refuted)
      return conclude(problem, record, best, Status::unsolvable);
    if (record.iterations >= rules_.max_iterations || is_hopeless(problem, record, best))
      return conclude(problem, record, best);
    return Decision::climb;
  }

  // For a problem that has no rung left. Its best point may lie outside the box or the cones, so it
  // is projected and then compared with the start.
  SLACKNESS_HOST_DEVICE Decision conclude(std::size_t problem, Record& record, Real* best,
                                          Status known = Status::not_run) {
    Real* point = in_.x_of(problem);
    Assessment result = confine_and_assess(problem, point);
    if (is_finite(record.residual)) {
      const Assessment other = confine_and_assess(problem, best);
      if (other.pessimistic < result.pessimistic ||
          (record.grade > Grade::rough && is_finite(other.residual))) {
        result = other;
        point = best;
      }
    }
    if (result.solved) return finish(problem, Status::solved, result.residual, point, record);
    const Status status =
        known == Status::not_run
            ? diagnose(problem, point, result.shown(rules_.tolerance.absolute), record)
            : known;
    Real* const spare = point == best ? in_.x_of(problem) : best;
    if (in_.cone_rows() > 0 && status != Status::rounding_floor && rules_.max_iterations > 0 &&
        prefers_sweeps(in_.constraints(problem), DenseRows{in_, problem},
                       status == Status::iteration_limit, point, spare)) {
      point = spare;
      result = confine_and_assess(problem, point);
    }
    if (result.solved) return finish(problem, Status::solved, result.residual, point, record);
    return finish(problem, status, result.shown(rules_.tolerance.absolute), point, record);
  }

 private:
  struct DenseRows {
    const Inputs<Real>& in;
    std::size_t problem;
    int n = in.n;
    double largest_q = in.largest_q(problem);

    SLACKNESS_HOST_DEVICE Real velocity(int i, const Real* x) const {
      return static_cast<Real>(plain_sum(in.q.of(problem)[i], in.row_of_m(problem, i), x).value);
    }
    SLACKNESS_HOST_DEVICE Real stiffness(int i) const {
      const Real diagonal = in.row_of_m(problem, i)[i];
      return diagonal > 0 ? diagonal : 1;
    }
  };

  // Where x is in tiny units, a far point is within the tolerance too.
  SLACKNESS_HOST_DEVICE bool is_beside(const Real* point, const Real* other) const {
    Real distance = 0, size = 0;
    for (int i = 0; i < in_.n; ++i) {
      distance = max(distance, abs(point[i] - other[i]));
      size = max(size, abs(other[i]));
    }
    return distance <= rules_.tolerance.backward() * size;
  }

  SLACKNESS_HOST_DEVICE Decision verify(std::size_t problem, Real* point, Record& record,
                                        Real* best) {
    const Assessment result = confine_and_assess(problem, point);
    if (result.solved) return finish(problem, Status::solved, result.residual, point, record);
    // It is accurate, but must not keep out a later answer that does pass.
    const Grade least = is_finite(result.pessimistic) ? Grade::normwise : Grade::rough;
    const Grade grade = record.grade > least ? record.grade : least;
    if (!is_better(grade, result.pessimistic, record)) return Decision::climb;
    keep(point, grade, result.pessimistic, record, best);
    return Decision::repeat;
  }

  // Another method may find a smaller x, or be luckier in its rounding. So a problem at the floor
  // gets a fair try, unless the rounding of q alone exceeds the tolerance. So does one that is
  // within the tolerance but not accurate, whose data may be mere noise.
  SLACKNESS_HOST_DEVICE bool is_hopeless(std::size_t problem, const Record& record,
                                         const Real* best) {
    // Past the first rung, but short of the restarts, which would cost ten times as much.
    constexpr int kFairTry = 100;
    const Tolerance& tolerance = rules_.tolerance;
    if (record.residual <= tolerance.absolute && record.iterations > 3 * kFairTry) return true;
    const double rounding = kEpsilon<Real> * in_.largest_q(problem);
    const bool out_of_reach =
        tolerance.absolute < rounding / 2 && tolerance.relative < kEpsilon<Real> / 2;
    if (!out_of_reach && record.iterations <= kFairTry) return false;
    if (record.grade == Grade::at_floor) return true;
    if (record.grade <= Grade::normwise && record.residual <= tolerance.absolute) return false;
    return (in_.affine ? record.residual <= 1e3 * rounding : is_finite(record.residual)) &&
           checker_.is_at_floor(problem, best, tolerance.absolute);
  }

  SLACKNESS_HOST_DEVICE Status diagnose(std::size_t problem, const Real* point, double residual,
                                        const Record& record) {
    if (!is_finite(residual)) return Status::undefined;
    // Iterates that run off to infinity also drown in rounding, but are nowhere near a solution.
    const bool near =
        !in_.affine || record.grade > Grade::rough || residual <= 1e-3 * in_.largest_q(problem);
    if (record.grade == Grade::at_floor ||
        (near && checker_.is_at_floor(problem, point, rules_.tolerance.absolute)))
      return Status::rounding_floor;
    return record.iterations >= rules_.max_iterations ? Status::iteration_limit : Status::stalled;
  }

  SLACKNESS_HOST_DEVICE Assessment confine_and_assess(std::size_t problem, Real* point) {
    for (int i = 0; i < in_.cone_rows(); ++i) point[i] = is_finite(point[i]) ? point[i] : 0;
    for_each_set<Real>(in_.constraints(problem), [&](const auto& set, int first) {
      assign_block(true, point, first, set.project(block_of(set, point, first)));
    });
    return checker_.assess_against(problem, point, rules_.tolerance);
  }

  SLACKNESS_HOST_DEVICE void keep(const Real* point, Grade grade, double residual, Record& record,
                                  Real* best) const {
    record.grade = grade;
    record.residual = residual;
    for (int i = 0; i < in_.n; ++i) best[i] = point[i];
  }

  SLACKNESS_HOST_DEVICE Decision finish(std::size_t problem, Status status, double residual,
                                        const Real* point, Record& record) const {
    Real* const x = in_.x_of(problem);
    // Adding 0 turns -0 into 0.
    for (int i = 0; i < in_.n; ++i) x[i] = point[i] + 0;
    return write_outcome(problem, status, residual, record);
  }

  SLACKNESS_HOST_DEVICE Decision write_outcome(std::size_t problem, Status status, double residual,
                                               Record& record) const {
    const Outcome outcome{status, record.reported_iterations(rules_.max_iterations),
                          record.evaluations, residual};
    record = {outcome};
    if (in_.outcomes != nullptr) in_.outcomes[in_.index_of(problem)] = outcome;
    for (int i = in_.n; i < in_.pitch; ++i) in_.x_of(problem)[i] = 0;
    return Decision::final;
  }

  const Inputs<Real>& in_;
  const Rules& rules_;
  ResidualChecker& checker_;
};

}  // namespace slackness::kernels
