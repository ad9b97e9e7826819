// A tape for the sparse engine.
#include "host/tape/machine_code.hpp"
#include "host/tape/tape.hpp"

namespace slackness::tape {
namespace {

class SparseTape final : public detail::SparseFunction {
 public:
  explicit SparseTape(SharedTape tape) : tape_(std::move(tape)) {}

  const detail::Pattern& pattern() const override { return tape_->pattern; }
  bool is_affine() const override { return tape_->affine; }

  void prepare(int lanes) override {
    entries_ = tape_->jacobian;
    int count = 0;
    for (kernels::Instruction& step : entries_.code)
      if (step.op == kernels::Op::output) step.result = count++;
    compiled_values_ = MachineCode<double>::compile(tape_->values, lanes, 0);
    compiled_entries_ = MachineCode<double>::compile(entries_, lanes, 0);
  }

  std::size_t scratch_size() const override {
    return static_cast<std::size_t>(std::max(tape_->registers(), tape_->limits.registers));
  }

  void evaluate(int lanes, const double* x, const double* params, double* f,
                double* scratch) const override {
    if (lanes > 1 && compiled_values_) return compiled_values_->run(x, params, f, scratch);
    interpret(tape_->values, lanes, x, params, f, scratch);
  }

  void differentiate(int lanes, const double* x, const double* params, double* entries,
                     double* scratch) const override {
    if (lanes > 1 && compiled_entries_) return compiled_entries_->run(x, params, entries, scratch);
    interpret(entries_, lanes, x, params, entries, scratch);
  }

  bool confines() const override { return !tape_->limits.code.empty(); }
  void write_limits(const double* params, double* limits, double* scratch) const override {
    interpret(tape_->limits, 1, nullptr, params, limits, scratch);
  }

 private:
  static void interpret(const Program& program, int lanes, const double* x, const double* params,
                        double* outputs, double* registers) {
    using detail::view_as;
    detail::dispatch<double>(lanes, [&]<class T>() {
      kernels::TapeFunctor{program.span(), {}, registers}.operator()<T>(
          {view_as<T>(x), 0}, {view_as<T>(params), 0}, {view_as<T>(outputs), 0});
    });
  }

  SharedTape tape_;
  Program entries_;
  std::unique_ptr<MachineCode<double>> compiled_values_, compiled_entries_;
};

}  // namespace

std::unique_ptr<detail::SparseFunction> sparse_form_of(const SharedTape& tape) {
  return std::make_unique<SparseTape>(tape);
}

}  // namespace slackness::tape
