// A tape on the CPU's vector lanes. Answers are always verified by the interpreter.
#include "host/plan/lane_limit.hpp"
#include "host/tape/machine_code.hpp"
#include "host/tape/tape.hpp"

namespace slackness::tape {
namespace {

using detail::dispatch;
using detail::view_as;

template <class Real>
class TapeFunction final : public detail::Function<Real> {
 public:
  explicit TapeFunction(SharedTape tape)
      : tape_(std::move(tape)), n_(tape_->size), count_(tape_->parameter_count) {
    is_dense_ = std::ssize(tape_->pattern.columns) == std::ptrdiff_t{n_} * n_;
    if (n_ > kMaxDenseSize) return;
    for (Compiled& compiled : compiled_) {
      compiled.values = MachineCode<Real>::compile(tape_->values, compiled.lanes, 0);
      if (n_ <= host::kLargestOnLanes)
        compiled.jacobian = MachineCode<Real>::compile(tape_->jacobian, compiled.lanes, n_);
    }
  }

  bool has_lanes() const override { return true; }
  std::size_t scratch_size() const override {
    return 2 * static_cast<std::size_t>(duals() + tape_->registers());
  }

  void evaluate(int lanes, const Real* x, const Real* params, Real* f,
                Real* scratch) const override {
    for (const Compiled& compiled : compiled_)
      if (compiled.lanes == lanes && compiled.values)
        return compiled.values->run(x, params, f, scratch);
    dispatch<Real>(lanes, [&]<class T>() {
      with(scratch).template operator()<T>({view_as<T>(x), n_}, {view_as<T>(params), count_},
                                           {view_as<T>(f), n_});
    });
  }

  void differentiate(int lanes, const Real* x, const Real* params, Real* jacobian,
                     Real* scratch) const override {
    if (!is_dense_) std::fill_n(jacobian, static_cast<std::size_t>(lanes) * n_ * n_, Real{0});
    for (const Compiled& compiled : compiled_)
      if (compiled.lanes == lanes && compiled.jacobian)
        return compiled.jacobian->run(x, params, jacobian, scratch);
    dispatch<Real>(lanes, [&]<class T>() {
      with(scratch).template jacobian<T>({view_as<T>(x), n_}, {view_as<T>(params), count_},
                                         {view_as<T>(jacobian), n_, n_, 1});
    });
  }

  void differentiate_along(const Real* x, const Real* params, const Real* direction, Real* change,
                           Real* scratch) const override {
    auto* const numbers = view_as<Dual<Real, 1>>(scratch);
    detail::differentiate_by_parameters<kernels::TapeFunctor, Real>(
        with(numbers + duals()), {x, n_}, {params, count_}, {direction, count_}, {numbers, duals()},
        {change, n_});
  }

  SLACKNESS_FLATTEN void evaluate_plainly(const double* x, const double* params, double* f,
                                          double* scratch) const override {
    with(scratch).template operator()<double>({x, n_}, {params, count_}, {f, n_});
  }

  std::unique_ptr<detail::SparseFunction> sparse_form() const override {
    return sparse_form_of(tape_);
  }

 private:
  struct Compiled {
    int lanes;
    std::unique_ptr<MachineCode<Real>> values{}, jacobian{};
  };

  int duals() const { return 2 * n_ + count_; }
  kernels::TapeFunctor with(void* registers) const {
    return {tape_->values.span(), tape_->jacobian.span(), registers};
  }

  SharedTape tape_;
  int n_;
  int count_;              // of parameters
  bool is_dense_ = false;  // the Jacobian
  Compiled compiled_[2] = {{32 / sizeof(Real)}, {64 / sizeof(Real)}};
};

}  // namespace

template <class Real>
Model<Real> model_of(const SharedTape& tape) {
  return Model<Real>({.size = tape->size,
                      .parameter_count = tape->parameter_count,
                      .function = std::make_shared<TapeFunction<Real>>(tape),
                      .has_pattern = true});
}

template Model<double> model_of(const SharedTape&);
template Model<float> model_of(const SharedTape&);

}  // namespace slackness::tape
