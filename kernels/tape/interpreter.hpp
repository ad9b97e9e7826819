// F as a list of instructions, for models that arrive at run time. One interpreter serves numbers,
// vector lanes and dual numbers, on the host and on a device.
#pragma once

#include <cstdint>

#include "slackness/detail/value.hpp"
#include "slackness/dual.hpp"

namespace slackness::kernels {

#define SLACKNESS_DEFINE(name) name,
enum class Op : std::uint8_t {
  constant,
  unknown,    // x[operands[0]]
  parameter,  // params[operands[0]]
  output,     // hands over operands[0], as output number `result`
  // One operand.
  SLACKNESS_UNARY_FUNCTIONS(SLACKNESS_DEFINE) abs,
  negate,
  finite_slope,
  // Two operands. A comparison gives 0 or 1.
  add,
  subtract,
  multiply,
  divide,
  chain,  // a product that is 0 if its first factor is, even beside NaN
  pow,
  atan2,
  min,
  max,
  less,
  at_most,
  equal,
  // Three operands.
  select,
};
#undef SLACKNESS_DEFINE

constexpr int operand_count(Op op) {
  return op <= Op::output ? 0 : op < Op::add ? 1 : op < Op::select ? 2 : 3;
}

// The operands and the result are registers.
struct Instruction {
  Op op = Op::constant;
  int result = 0;
  int operands[3] = {};
  double constant = 0;
};

// operand(k) gives the k-th. Unlike a functor's, these min and max pass on NaN, as NumPy's do.
SLACKNESS_EITHER_SIDE
template <class T, class Operand>
SLACKNESS_HOST_DEVICE T compute(Op op, const Operand& operand) {
  const T a = operand(0);
  const auto truth = [](const auto& condition) { return select(condition, T(1), T(0)); };
  const auto is_nan = [](const T& value) { return !(value == value); };
  switch (op) {
#define SLACKNESS_DEFINE(name) \
  case Op::name:               \
    return name(a);
    SLACKNESS_UNARY_FUNCTIONS(SLACKNESS_DEFINE)
    SLACKNESS_DEFINE(abs)
#undef SLACKNESS_DEFINE
    case Op::negate:
      return -a;
    case Op::finite_slope:
      return detail::finite_slope(a);
    case Op::add:
      return a + operand(1);
    case Op::subtract:
      return a - operand(1);
    case Op::multiply:
      return a * operand(1);
    case Op::divide:
      return a / operand(1);
    case Op::chain:
      return select(a == T(0), T(0), a * operand(1));
    case Op::pow:
      return pow(a, operand(1));
    case Op::atan2:
      return atan2(a, operand(1));
    case Op::min:
      return select(operand(1) < a || is_nan(operand(1)), operand(1), a);
    case Op::max:
      return select(a < operand(1) || is_nan(operand(1)), operand(1), a);
    case Op::less:
      return truth(a < operand(1));
    case Op::at_most:
      return truth(a <= operand(1));
    case Op::equal:
      return truth(a == operand(1));
    case Op::select:
      return select(a == T(0), operand(2), operand(1));
    default:
      return operand(0);
  }
}

// output(k) gives the place of the k-th output.
template <class T, class Output>
SLACKNESS_RARE SLACKNESS_HOST_DEVICE void interpret(Span<const Instruction> code, Span<const T> x,
                                                    Span<const T> params, Span<T> registers,
                                                    Output output) {
  for (int k = 0; k < code.size(); ++k) {
    const Instruction& step = code[k];
    switch (step.op) {
      case Op::constant:
        registers[step.result] = T(step.constant);
        break;
      case Op::unknown:
        registers[step.result] = x[step.operands[0]];
        break;
      case Op::parameter:
        registers[step.result] = params[step.operands[0]];
        break;
      case Op::output:
        output(step.result) = registers[step.operands[0]];
        break;
      default:
        registers[step.result] =
            compute<T>(step.op, [&](int i) -> const T& { return registers[step.operands[i]]; });
    }
  }
}

// A tape with its registers, as a functor.
struct TapeFunctor {
  Span<const Instruction> for_values;
  Span<const Instruction> for_jacobian;
  void* registers = nullptr;
  std::ptrdiff_t bytes_apart = 0;  // 0: the registers are adjacent

  template <class T>
  SLACKNESS_HOST_DEVICE void operator()(Span<const T> x, Span<const T> params, Span<T> f) const {
    interpret(for_values, x, params, registers_as<T>(), [f](int k) -> T& { return f[k]; });
  }

  template <class T>
  SLACKNESS_HOST_DEVICE void jacobian(Span<const T> x, Span<const T> params,
                                      MatrixSpan<T> entries) const {
    interpret(for_jacobian, x, params, registers_as<T>(),
              [entries](int k) -> T& { return entries(k >> kColumnBits, k % (1 << kColumnBits)); });
  }

  // The Jacobian's outputs are numbered row << kColumnBits | column.
  static constexpr int kColumnBits = 15;

 private:
  template <class T>
  SLACKNESS_HOST_DEVICE Span<T> registers_as() const {
    constexpr std::ptrdiff_t kSize = sizeof(T);
    return {static_cast<T*>(registers), 0, bytes_apart == 0 ? 1 : bytes_apart / kSize};
  }
};

}  // namespace slackness::kernels
