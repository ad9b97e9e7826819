// One problem at a time, straight from the caller's arrays, with the lanes along its rows. Block
// pivoting comes first where its guess is likely to be right, then Dantzig's pivoting, and then
// Lemke's.
#pragma once

#include <optional>

#include "host/cpu/arena.hpp"
#include "host/cpu/route.hpp"
#include "kernels/control/answer_check.hpp"
#include "kernels/steps/complementary_pivoting.hpp"
#include "kernels/steps/principal_pivoting.hpp"
#include "kernels/steps/row_block_pivoting.hpp"

namespace slackness::host {

template <class Value>
class RowSolver {
 public:
  using Real = kernels::RealOf<Value>;

  RowSolver(int largest, Arena& arena)
      : vectors_(arena.take<Real>((Vectors::kCount + 2) * room(largest))),
        transposed_(arena.take<Real>(room(largest) * room(largest))),
        factors_(arena.take<Real>(kernels::pivoting_storage<Value>(largest + 1) +
                                  kernels::GatheredLdu<Value>::storage(largest))),
        chosen_(arena.take<int>(3 * room(largest))) {}

  void begin_pass(const kernels::Inputs<Real>& in) {
    p_ = Vectors(in.n, Lanes::padded(in.n), vectors_);
    known_ = nullptr;
  }

  // Takes the problem up to its first symmetric pivot, and returns whether there is one. Those are
  // left to the caller. `later` is a matrix to prefetch, or null.
  [[gnu::noinline]] SLACKNESS_FLATTEN bool begin(const RoutePass<Real>& pass, int member,
                                                 const Real* later) {
    const kernels::Inputs<Real>& in = *pass.inputs;
    ahead_.next = reinterpret_cast<const char*>(later);
    ahead_.end =
        reinterpret_cast<const char*>(later == nullptr ? nullptr : later + in.n * in.pitch);
    const std::size_t problem = pass.problem(member);
    take_matrix(in, problem);
    start_ = take_vectors(in, problem);
    if (!start_.valid) return false;
    iterations_ = 0;
    evaluations_ = start_.zero && !start_.solves ? 1 : 0;
    fit_ = evaluations_ == 0 ? evaluate(pass.tolerance) : Fit::wrong;
    if (fit_ < Fit::uncertain && pass.routing == Routing::any && suits_block_steps(start_)) {
      fit_ = take_block_steps(pass.tolerance, start_);
      if (fit_ < Fit::uncertain) {
        take_vectors(in, problem);
        if (!start_.zero) evaluate(pass.tolerance);
      }
    }
    return needs_pivoting(pass) && symmetric_ &&
           begin_symmetric(pass.most_pivots - iterations_, !start_.cold);
  }

  template <int Registers = 0>
  void try_step() {
    pivoting_->template try_step<Registers>();
  }
  bool settle_step() { return pivoting_->settle_step(); }

  // Returns whether the problem is done with.
  [[gnu::noinline]] SLACKNESS_FLATTEN bool finish(const RoutePass<Real>& pass, int member) {
    if (!start_.valid) return false;
    const std::size_t problem = pass.problem(member);
    Fit fit = needs_pivoting(pass) ? pivot(pass) : fit_;
    if (fit == Fit::wrong && pass.routing != Routing::dantzig && start_.one_sided)
      fit = take_lemkes_steps(pass, problem);
    if (fit == Fit::wrong) return false;
    for (int i = 0; i < p_.n; i += kWidth)
      Value::load(p_.x + i).store_first(pass.inputs->x_of(problem) + i, p_.n - i);
    if (fit == Fit::certain)
      pass.accept(member, iterations_, evaluations_, residual_);
    else
      pass.records[member].cheap_iterations = iterations_;
    return fit == Fit::certain;
  }

 private:
  using Lanes = kernels::RowLanes<Value>;
  using Vectors = kernels::RowVectors<Real*>;
  using Rows = kernels::DenseRows<Value>;
  static constexpr int kWidth = Value::kWidth;
  // A later round of pivoting starts from the last one's x with fresh factors, which refines it.
  // One such round nearly always does; a problem that needs many is the ladder's.
  static constexpr int kMostRounds = 4;
  // From a cold start at a corner, single pivots are cheaper than sweeps up to this size.
  static constexpr int kLargestUnswept = sizeof(Value) == 64 ? 96 : 64;
  static constexpr int kLargestUnsweptNonsymmetric = 19;

  static constexpr std::size_t room(int n) {
    return static_cast<std::size_t>(Lanes::padded(n)) + kWidth;
  }

  // The next problem's M is fetched a little at a time, so that nothing waits for the memory.
  struct Ahead {
    const char *next = nullptr, *end = nullptr;

    void fetch(int lines) {
      for (; lines > 0 && next < end; --lines, next += 64) __builtin_prefetch(next, 0, 2);
    }
  };

  template <bool Symmetric>
  struct Matrix {
    static constexpr bool kSymmetric = Symmetric;
    Rows rows, columns;
    Ahead* ahead;

    Value row(int j, int i) const { return rows.at(j, i); }
    // About half of the columns are wanted.
    Value column(int j, int i) const {
      if (i == 0) ahead->fetch(rows.n * static_cast<int>(sizeof(Real)) / 32 + 1);
      return (Symmetric ? rows : columns).at(j, i);
    }
  };
  template <bool Symmetric>
  using Pivoting = kernels::PrincipalPivoting<Value, Real*, Matrix<Symmetric>>;

  enum class Fit : std::uint8_t {
    wrong,
    accurate,
    uncertain,  // only rounding keeps it from being certain, and the ladder weighs that
    certain,
  };

  struct Start {
    bool valid;
    bool zero;       // so that F is q
    bool cold;       // the point of the box that is nearest to 0
    bool corner;     // every x is on a bound
    bool solves;     // if it is 0
    bool one_sided;  // every x has a lower bound, and no other
  };

  bool needs_pivoting(const RoutePass<Real>& pass) const {
    return fit_ < Fit::uncertain && pass.routing != Routing::lemke;
  }

  bool suits_block_steps(const Start& start) const {
    if (!start.cold) return true;
    const int unswept = !start.corner ? kWidth - 1
                        : symmetric_  ? kLargestUnswept
                                      : kLargestUnsweptNonsymmetric;
    return p_.n > unswept && kernels::RowBlockPivoting<Value>{p_, rows_}.is_weakly_coupled();
  }

  [[gnu::noinline]] SLACKNESS_FLATTEN Fit take_block_steps(const kernels::Tolerance& tolerance,
                                                           const Start& start) {
    const kernels::RowBlockPivoting<Value> method{p_, rows_};
    const int lines =
        p_.n * static_cast<int>(sizeof(Value)) / 256 + 1;  // so that four sweeps fetch all
    if (start.cold) iterations_ += method.sweep([&] { ahead_.fetch(lines); });
    // The first guess goes by x alone. With a stiff M, a small error in x gives F any sign.
    for (int i = 0; i < p_.n; i += kWidth) Value(0).store(p_.f + i);
    for (int step = 0; step < kernels::kMostBlockSteps + p_.n / 32; ++step) {
      if (!method.step(symmetric_, chosen_, p_.weight + Lanes::padded(p_.n), factors_)) break;
      ++iterations_;
      if (const Fit fit = evaluate(tolerance); fit >= Fit::uncertain) return fit;
    }
    return Fit::wrong;
  }

  // The first symmetric round has been run.
  Fit pivot(const RoutePass<Real>& pass) {
    Fit fit = Fit::wrong;
    for (int round = 0; round < kMostRounds; ++round) {
      const int most = pass.most_pivots - iterations_;
      if (symmetric_ && round > 0) run_symmetric(most);
      const kernels::PivotingEnd end =
          symmetric_ ? finish_symmetric() : run_nonsymmetric(most, !start_.cold || round > 0);
      if (end == kernels::PivotingEnd::ray) return Fit::wrong;
      fit = evaluate(pass.tolerance);
      if (fit >= Fit::uncertain || (fit == Fit::accurate && round > 0)) break;
      if (fit == Fit::wrong && end == kernels::PivotingEnd::solved && symmetric_) {
        symmetric_ = false;
        known_ = nullptr;  // the next problem must begin as this one did
      }
    }
    return fit;
  }

  bool begin_symmetric(int most_steps, bool warm) {
    return pivoting_.emplace(p_, Matrix<true>{rows_, {}, &ahead_}, factors_)
        .begin(most_steps, warm);
  }

  [[gnu::noinline]] SLACKNESS_FLATTEN void run_symmetric(int most_steps) {
    for (bool goes_on = begin_symmetric(most_steps, true); goes_on; goes_on = settle_step())
      try_step();
  }

  kernels::PivotingEnd finish_symmetric() {
    iterations_ += pivoting_->steps();
    return pivoting_->finish();
  }

  [[gnu::noinline]] SLACKNESS_FLATTEN kernels::PivotingEnd run_nonsymmetric(int most_steps,
                                                                            bool warm) {
    need_columns();
    Pivoting<false> pivoting(p_, {rows_, columns_, &ahead_}, factors_);
    const kernels::PivotingEnd end = pivoting.run(most_steps, warm);
    iterations_ += pivoting.steps();
    return end;
  }

  [[gnu::noinline]] SLACKNESS_FLATTEN Fit take_lemkes_steps(const RoutePass<Real>& pass,
                                                            std::size_t problem) {
    take_vectors(*pass.inputs, problem);
    Value largest = 0;
    for (int i = 0; i < p_.n; i += kWidth) {
      Value::load(p_.lower + i).store(p_.x + i);
      largest = max(largest, abs(Value::load(p_.lower + i)));
    }
    if (any(largest > 0))
      if (const Fit fit = evaluate(pass.tolerance); fit != Fit::wrong) return fit;
    need_columns();
    kernels::ComplementaryPivoting<Value> lemke(p_, rows_, columns_, factors_, chosen_);
    const bool ended = lemke.run(pass.most_pivots - iterations_);
    iterations_ += lemke.steps();
    return ended || lemke.steps() == 0 ? evaluate(pass.tolerance) : Fit::wrong;
  }

  void need_columns() {
    if (columns_.first == nullptr) columns_ = rows_.transposed(transposed_);
  }

  // A shared M is looked at once.
  void take_matrix(const kernels::Inputs<Real>& in, std::size_t problem) {
    const Real* const m = in.m.of(problem);
    if (m == known_) return;
    known_ = m;
    rows_ = {m, in.pitch, p_.n};
    columns_ = in.column_major ? rows_ : Rows{};
    if (in.column_major) rows_ = columns_.transposed(transposed_);
    for (int i = 0; i < p_.n; i += kWidth) p_.set_diagonal(rows_.diagonal(i), i);
    // A guess from three pairs, which the check of the answer would expose. The two sides of
    // J H^-1 J' differ by rounding.
    Real asymmetry = 0;
    Real size = 0;
    for (int i = 1; i < (p_.n < 4 ? p_.n : 4); ++i) {
      asymmetry += __builtin_fabs(m[i] - m[i * in.pitch]);
      size += __builtin_fabs(m[i]) + __builtin_fabs(m[i * in.pitch]);
    }
    symmetric_ = asymmetry <= 500 * kernels::kEpsilon<Real> * size;
  }

  Start take_vectors(const kernels::Inputs<Real>& in, std::size_t problem) const {
    using Mask = kernels::MaskOf<Value>;
    const auto view = [&](const kernels::Input<Real>& input) {
      return Rows{input.data == nullptr ? nullptr : input.of(problem), 0, p_.n};
    };
    const Rows q = view(in.q), x = view(in.starts()), lowers = view(in.lower),
               uppers = view(in.upper);
    Mask valid = true, zero = true, cold = true, corner = true, solves = true, one_sided = true;
    for (int i = 0; i < p_.n; i += kWidth) {
      const Value none =
          select(Value::lanes_below(p_.n - i), Value(kernels::kInfinity<Real>), Value(0));
      const Value lower = lowers.first == nullptr ? Value(0) : lowers.at(0, i);
      const Value upper = uppers.first == nullptr ? none : uppers.at(0, i);
      const Value constant = q.at(0, i);
      const Value start = kernels::repair_start(x.at(0, i), lower, upper) + Value(0);
      valid = valid && kernels::is_valid_box(lower, upper) && kernels::is_finite(constant);
      zero = zero && start == 0;
      cold = cold && start == kernels::project(Value(0), lower, upper);
      corner = corner && (start == lower || start == upper);
      solves = solves && kernels::row_residual(start, constant, lower, upper) == 0;
      one_sided = one_sided && upper == none && kernels::is_finite(lower);
      lower.store(p_.lower + i);
      upper.store(p_.upper + i);
      start.store(p_.x + i);
      constant.store(p_.f + i);
      constant.store(p_.q + i);
    }
    return {!any(!valid), !any(!zero), !any(!cold), !any(!corner), !any(!solves), !any(!one_sided)};
  }

  // Sets f and residual_. It reads all of M, so it also finds any number that is not finite.
  [[gnu::noinline]] SLACKNESS_FLATTEN Fit evaluate(const kernels::Tolerance& tolerance) {
    ++evaluations_;
    kernels::AnswerCheck<Value> check(tolerance, p_.n, p_.n / kWidth + 6);
    const Real* const point = p_.x;
    for (int i = 0; i < p_.n; i += kWidth) {
      Value totals[2];
      rows_.sum_rows(i, totals, [&](Value* sums, const Value& entries, int j) {
        const Value x = Value::load(point + j);
        sums[0] = multiply_add(entries, x, sums[0]);
        sums[1] = multiply_add(abs(entries), abs(x), sums[1]);
      });
      ahead_.fetch(p_.n * static_cast<int>(sizeof(Value)) / 128);
      const Value q = Value::load(p_.q + i);
      const Value f = select(Value::lanes_below(p_.n - i), q + totals[0], Value(0));
      f.store(p_.f + i);
      check.add(Value::load(point + i), f, q, abs(q) + totals[1], Value::load(p_.lower + i),
                Value::load(p_.upper + i));
    }
    if (any(!check.accurate)) return Fit::wrong;
    residual_ = largest_of_lanes(check.residual);
    if (!any(check.worst > check.allowed(tolerance, Value(largest_of_lanes(check.largest_q)))))
      return Fit::certain;
    return residual_ <= tolerance.absolute / 2 ? Fit::uncertain : Fit::accurate;
  }

  Real* const vectors_;
  Real* const transposed_;
  Real* const factors_;
  int* const chosen_;
  Vectors p_{0, 0, nullptr};
  const Real* known_ = nullptr;  // the matrix that the next three describe
  Rows rows_, columns_;          // the columns are made when they are wanted
  bool symmetric_ = false;
  Ahead ahead_;
  Start start_{};
  Fit fit_ = Fit::wrong;  // before any pivoting
  std::optional<Pivoting<true>> pivoting_;
  int iterations_ = 0;
  int evaluations_ = 0;
  Real residual_ = 0;
};

}  // namespace slackness::host
