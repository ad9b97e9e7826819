// The route for single contacts. Their mathematics is a short chain of roots and divisions, so
// several registers of problems take each step in turn, and their chains overlap.
#pragma once

#include "host/cpu/route.hpp"
#include "kernels/control/contact_check.hpp"
#include "kernels/methods/one_contact.hpp"
#include "kernels/simd/interleave.hpp"

namespace slackness::host {

template <class Value>
class OneContactRoute {
 public:
  using Real = kernels::RealOf<Value>;

  // Returns how many members are left.
  [[gnu::noinline]] SLACKNESS_FLATTEN int run(const RoutePass<Real>& pass, int count) {
    int left = 0;
    for (int first = 0; first < count; first += kRegisters * kWidth) {
      const int taken = count - first < kRegisters * kWidth ? count - first : kRegisters * kWidth;
      const auto lanes_of = [&](int k) {
        return taken - k * kWidth < kWidth ? taken - k * kWidth : kWidth;
      };
      used_ = (taken + kWidth - 1) / kWidth;
      for (int k = 0; k < used_; ++k)
        load(parts_[k], pass, pass.members + first + k * kWidth, lanes_of(k));
      kernels::OneContact{}.iterate(*this);
      for (int k = 0; k < used_; ++k) {
        Part& p = parts_[k];
        const Value passed = select(kernels::check_contact(p, pass.tolerance), Value(1), Value(0));
        for (int lane = 0; lane < lanes_of(k); ++lane) {
          const int member = pass.members[first + k * kWidth + lane];
          if (passed.lanes[lane] == 0) {
            pass.members[left++] = member;
            continue;
          }
          // Adding 0 turns -0 into 0.
          Real* const x = pass.inputs->x_of(pass.problem(member));
          for (int i = 0; i < 3; ++i) x[i] = p.x[i].lanes[lane] + 0;
          const int steps = x[0] > 0 ? static_cast<int>(p.iterations.lanes[lane]) : 0;
          pass.accept(member, steps, steps + 1, p.best_residual.lanes[lane]);
        }
      }
    }
    return left;
  }

  // What OneContact asks of a group. F is left to the check.
  template <class Step>
  void each(Step step) {
    for (int k = 0; k < used_; ++k) kernels::OneContact{}(step, parts_[k]);
  }
  bool any_solving() const {
    Mask solving = false;
    for (int k = 0; k < used_; ++k) solving = solving || parts_[k].solving;
    return any(solving);
  }
  void evaluate_trial() {}

 private:
  static constexpr int kWidth = Value::kWidth;
  static constexpr int kRegisters = 4;

  using Mask = kernels::MaskOf<Value>;
  using Part = kernels::Problem<Value, Value*, kernels::Alone, kernels::OneContact,
                                kernels::FixedShape<3, 1>>;

  static void load(Part& p, const RoutePass<Real>& pass, const int* members, int count) {
    const kernels::Inputs<Real>& in = *pass.inputs;
    std::size_t problems[kWidth];
    for (int lane = 0; lane < kWidth; ++lane)
      problems[lane] = pass.problem(members[lane < count ? lane : 0]);
    const auto gather = [&](const kernels::Input<Real> input, int skip, int values, Value* target) {
      const Real* rows[kWidth];
      for (int lane = 0; lane < kWidth; ++lane) rows[lane] = input.of(problems[lane]) + skip;
      kernels::interleave<Value>(rows, values, true, target);
    };
    gather(in.starts(), 0, 3, p.x);
    gather(in.q, 0, 3, p.q);
    gather(in.params, 0, 1, p.params);
    if (in.pitch == 3)
      gather(in.m, 0, 9, p.entries);
    else
      for (int i = 0; i < 3; ++i) gather(in.m, i * in.pitch, 3, p.entries + 3 * i);
    for (int i = 0; in.column_major && i < 3; ++i) {
      const int j = (i + 1) % 3;
      const Value entry = p.entries[3 * i + j];
      p.entries[3 * i + j] = p.entries[3 * j + i];
      p.entries[3 * j + i] = entry;
    }
    p.tolerance = Value(pass.tolerance.absolute);
    p.largest_q = max(abs(p.q[0]), max(abs(p.q[1]), abs(p.q[2])));
    p.iterations = 0;
    p.ending = Part::code(kernels::Ending::running);
    // A start that still solves stays as it is.
    if (const Mask warm = p.x[0] > 0; any(warm))
      p.end(warm && kernels::check_contact(p, pass.tolerance), kernels::Ending::certain);
  }

  Part parts_[kRegisters]{};
  int used_ = 0;
};

}  // namespace slackness::host
