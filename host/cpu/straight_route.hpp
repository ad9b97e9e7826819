// Block pivoting on a register of small problems at a time: loaded, solved and written back, with
// no refilling and no state for each lane.
#pragma once

#include "host/cpu/route.hpp"
#include "kernels/control/answer_check.hpp"
#include "kernels/simd/interleave.hpp"
#include "kernels/steps/lane_block_pivoting.hpp"

namespace slackness::host {

template <class Value>
class StraightRoute {
 public:
  using Real = kernels::RealOf<Value>;
  // From 16 on, lanes along the rows are about as fast, and one problem does not pay for many.
  static constexpr int kLargest = 15;

  // Returns how many members are left. An odd size is padded with a row of the identity.
  template <int N = 2>
  static int run(const RoutePass<Real>& pass, int count) {
    if constexpr (N < kLargest)
      if (pass.inputs->n > N) return run<N + 2 < kLargest ? N + 2 : kLargest>(pass, count);
    return Groups<N>(pass).run(count);
  }

 private:
  using Mask = kernels::MaskOf<Value>;
  static constexpr int kWidth = Value::kWidth;

  template <int N>
  class Groups {
   public:
    explicit Groups(const RoutePass<Real>& pass) : pass_(pass), in_(*pass.inputs), n_(in_.n) {}

    [[gnu::noinline]] SLACKNESS_FLATTEN int run(int count) {
      for (int i = 0; i < N; ++i) {
        p_.lower[i] = p_.q[i] = p_.x[i] = 0;
        p_.upper[i] = kernels::kInfinity<Real>;
        for (int j = n_; j < N; ++j) p_.m[i][j] = p_.m[j][i] = Value(i == j ? 1 : 0);
      }
      for (int first = 0; first < count; first += kWidth) {
        used_ = count - first < kWidth ? count - first : kWidth;
        SLACKNESS_UNROLLED
        for (int lane = 0; lane < kWidth; ++lane)
          members_[lane] = pass_.members[first + (lane < used_ ? lane : 0)];
        load(first == 0);
        solve();
      }
      return left_;
    }

   private:
    std::size_t problem(int lane) const { return pass_.problem(members_[lane]); }

    template <class Use>
    void with_sources(const kernels::Input<Real>& input, bool is_first, const Use& use) const {
      if (input.data == nullptr || (!is_first && input.stride == 0)) return;
      const Real* sources[kWidth];
      SLACKNESS_UNROLLED
      for (int lane = 0; lane < kWidth; ++lane) sources[lane] = input.of(problem(lane));
      use(sources);
    }

    void load_vector(const kernels::Input<Real>& input, bool is_first, Value* target) const {
      with_sources(input, is_first,
                   [&](const Real* const* sources) { load_row(sources, 0, target); });
    }

    void load_row(const Real* const* sources, int skip, Value* target) const {
      SLACKNESS_UNROLLED
      for (int first = 0; first < N; first += kWidth) {
        Value block[kWidth];
        const bool whole = first + kWidth < N - 2 || first + kWidth <= n_;
        SLACKNESS_UNROLLED
        for (int lane = 0; lane < kWidth; ++lane)
          block[lane] = whole ? Value::load(sources[lane] + skip + first)
                              : Value::load_first(sources[lane] + skip + first, n_ - first);
        kernels::transpose(block);
        SLACKNESS_UNROLLED
        for (int k = 0; k < kWidth; ++k)
          if (first + k < N && (whole || first + k < n_)) target[first + k] = block[k];
      }
    }

    // What the problems share is loaded and inspected once.
    void load(bool is_first) {
      with_sources(in_.m, is_first, [&](const Real* const* sources) {
        for (int i = 0; i < n_; ++i) {
          load_row(sources, i * in_.pitch, p_.m[i]);
          // The next problems mostly follow these.
          for (int k = 0; k < kWidth * N * static_cast<int>(sizeof(Real)); k += 64)
            __builtin_prefetch(
                reinterpret_cast<const char*>(sources[kWidth - 1] + in_.m.stride + i * kWidth * N) +
                    k,
                0, 2);
        }
        for (int i = 0; in_.column_major && i < N; ++i)
          for (int j = 0; j < i; ++j) {
            const Value below = p_.m[i][j];
            p_.m[i][j] = p_.m[j][i];
            p_.m[j][i] = below;
          }
        suits_ = p_.inspect();
      });
      if (!any(suits_)) return;
      load_vector(in_.q, is_first, p_.q);
      load_vector(in_.lower, is_first, p_.lower);
      load_vector(in_.upper, is_first, p_.upper);
      load_vector(in_.starts(), true, p_.x);
    }

    void solve() {
      open_ = suits_ && Value::lanes_below(used_);
      solved_ = false;
      if (any(open_)) {
        Mask cold = true;
        SLACKNESS_UNROLLED
        for (int i = 0; i < N; ++i) {
          p_.x[i] = kernels::repair_start(p_.x[i], p_.lower[i], p_.upper[i]) + Value(0);
          cold = cold && p_.x[i] == kernels::project(Value(0), p_.lower[i], p_.upper[i]);
        }
        iterate(cold);
      }
      write_back();
    }

    void iterate(const Mask& cold) {
      Mask zero = true, idle = true;
      SLACKNESS_UNROLLED
      for (int i = 0; i < N; ++i) {
        zero = zero && p_.x[i] == 0;
        idle = idle && kernels::row_residual(p_.x[i], p_.q[i], p_.lower[i], p_.upper[i]) == 0;
      }
      const Value sweeps = select(cold && !(zero && idle), Value(p_.kSweeps), Value(0));
      if (any(open_ && !cold)) check(!cold, Value(0), 1);
      if (any(open_ && cold)) p_.sweep(cold);
      for (int step = 1; step <= kernels::kMostBlockSteps && any(open_); ++step) {
        p_.step(open_);
        check(true, select(zero && idle, Value(0), sweeps + Value(step)), step + 1);
      }
    }

    [[gnu::noinline]] SLACKNESS_FLATTEN void check(const Mask& where, const Value& iterations,
                                                   int evaluations) {
      p_.evaluate();
      kernels::AnswerCheck<Value> answer(pass_.tolerance, n_, n_);
      SLACKNESS_UNROLLED
      for (int i = 0; i < N; ++i)
        answer.add(p_.x[i], p_.f[i], p_.q[i], p_.terms[i], p_.lower[i], p_.upper[i]);
      const Mask done = where && open_ && answer.accurate &&
                        answer.worst <= answer.allowed(pass_.tolerance, answer.largest_q);
      SLACKNESS_UNROLLED
      for (int i = 0; i < N; ++i) solution_[i] = select(done, p_.x[i], solution_[i]);
      kernels::assign(done, residual_, answer.residual);
      kernels::assign(done, iterations_, iterations);
      kernels::assign(done, evaluations_, select(iterations > 0, Value(evaluations), Value(1)));
      solved_ = solved_ || done;
      open_ = open_ && !done;
    }

    void write_back() {
      constexpr int kBlocks = (N + kWidth - 1) / kWidth;
      Value blocks[kBlocks][kWidth];
      SLACKNESS_UNROLLED
      for (int b = 0; b < kBlocks; ++b) {
        SLACKNESS_UNROLLED
        for (int k = 0; k < kWidth; ++k)
          blocks[b][k] = solution_[b * kWidth + k < N ? b * kWidth + k : 0];
        kernels::transpose(blocks[b]);
      }
      const Value solved = select(solved_, Value(1), Value(0));
      for (int lane = 0; lane < used_; ++lane) {
        if (solved.lanes[lane] == 0) {
          pass_.members[left_++] = members_[lane];
          continue;
        }
        Real* const x = in_.x_of(problem(lane));
        SLACKNESS_UNROLLED
        for (int b = 0; b < kBlocks; ++b)
          blocks[b][lane].store_first(x + b * kWidth, n_ - b * kWidth);
        pass_.accept(members_[lane], static_cast<int>(iterations_.lanes[lane]),
                     static_cast<int>(evaluations_.lanes[lane]), residual_.lanes[lane]);
      }
    }

    kernels::LaneBlockPivoting<Value, N> p_;
    Value solution_[N] = {};
    Value residual_ = 0, iterations_ = 0, evaluations_ = 0;
    Mask suits_ = false, open_ = false, solved_ = false;
    const RoutePass<Real>& pass_;
    const kernels::Inputs<Real>& in_;
    const int n_;
    int members_[kWidth];
    int used_ = 0;
    int left_ = 0;
  };
};

}  // namespace slackness::host
