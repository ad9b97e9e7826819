// The path for single contacts. They take one round each, so the general group's bookkeeping would
// cost more than the mathematics, and that is a chain of roots and divisions. Here the loops are
// unrolled, all lanes are loaded at once, and several registers of problems take each step in turn,
// so that their chains overlap.
#pragma once

#include "host/cpu/lane_slots.hpp"

namespace slackness::host {

template <class Lanes>
class OneContactGroup {
 public:
  using Value = typename Lanes::Value;
  using Real = kernels::RealOf<Value>;

  // The rest is left to the general group.
  static bool takes(const Pass<Real>& pass) {
    return pass.input_check.origin.kind == kernels::Origin::given &&
           pass.inputs->tracer.count == 0 && pass.max_iterations > 0;
  }

  [[gnu::noinline]] SLACKNESS_FLATTEN void run(const Pass<Real> pass) {
    for (int first = 0; first < pass.member_count; first += kRegisters * kWidth) {
      const int count = min(kRegisters * kWidth, pass.member_count - first);
      used_ = (count + kWidth - 1) / kWidth;
      for (int k = 0; k < used_; ++k)
        admit(parts_[k], pass, pass.members + first + k * kWidth, min(kWidth, count - k * kWidth));
      for_parts(pass.stopping_test);
      kernels::OneContact{}.iterate(*this);
      for_parts(pass.stopping_test);
      for (int k = 0; k < used_; ++k)
        for (int lane = 0; lane < min(kWidth, count - k * kWidth); ++lane)
          store_attempt(parts_[k], lane, pass, pass.members[first + k * kWidth + lane]);
    }
  }

  template <class Step>
  void each(Step step) {
    for_parts([&](Part& p) { kernels::OneContact{}(step, p); });
  }

  bool any_solving() {
    using kernels::any;
    typename Part::Mask solving = false;
    for_parts([&](Part& p) { solving = solving || p.solving; });
    return any(solving);
  }

  void evaluate_trial() {
    for_parts([](Part& p) { evaluate(p, p.trial, p.f_trial); });
  }

 private:
  static constexpr int kWidth = Lanes::kWidth;
  static constexpr int kRegisters = 4;

  using Part = kernels::Problem<Value, Value*, kernels::Alone, kernels::OneContact,
                                kernels::FixedShape<3, 1>>;

  template <class Visit>
  void for_parts(const Visit& visit) {
    for (int k = 0; k < used_; ++k) visit(parts_[k]);
  }

  static void admit(Part& p, const Pass<Real>& pass, const int* members, int count) {
    const kernels::Inputs<Real>& in = *pass.inputs;
    const std::size_t first = pass.first + static_cast<std::size_t>(members[0]);
    // Members ascend, so these follow each other.
    const bool in_a_row =
        in.places == nullptr && count == kWidth && members[count - 1] == members[0] + count - 1;
    const auto gather = [&](const kernels::Input<Real> input, int skip, int values, Value* target) {
      const Real* rows[kWidth];
      if (in_a_row) {
        for (int lane = 0; lane < kWidth; ++lane)
          rows[lane] = input.data + (first + static_cast<std::size_t>(lane)) * input.stride + skip;
        return Lanes::load(rows, values, true, target);
      }
      for (int lane = 0; lane < kWidth; ++lane)
        rows[lane] =
            input.of(pass.first + static_cast<std::size_t>(members[min(lane, count - 1)])) + skip;
      Lanes::load(rows, values, true, target);
    };
    gather(in.starts(), 0, 3, p.x);
    gather(in.q, 0, 3, p.q);
    gather(in.params, 0, 1, p.params);
    if (in.pitch == 3)
      gather(in.m, 0, 9, p.entries);
    else
      for (int i = 0; i < 3; ++i) gather(in.m, i * in.pitch, 3, p.entries + 3 * i);
    p.fresh = true;
    if (in.column_major) transpose_fresh(p);
    p.budget = 1;
    kernels::InputCheck{{}, pass.input_check.tolerance}(p);
    evaluate(p, p.x, p.f);
  }

  static void evaluate(const Part& p, const Value* x, Value* f) {
    using kernels::multiply_add;
    for (int i = 0; i < 3; ++i) {
      Value sum = p.q[i];
      for (int j = 0; j < 3; ++j) sum = multiply_add(p.jacobian(i, j), x[j], sum);
      f[i] = sum;
    }
  }

  Part parts_[kRegisters]{};
  int used_ = 0;
};

}  // namespace slackness::host
