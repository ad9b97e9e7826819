#include "host/tape/cuda_source.hpp"

#include <bit>
#include <cstdint>

namespace slackness::tape {
namespace source {

// An expression's text. The interpreter's own formulas, run on these, write the source.
struct Text {
  std::string code;

  explicit Text(std::string text) : code(std::move(text)) {}
  // By its bits, which also serves infinity and NaN.
  Text(double number)
      : code("T(__longlong_as_double(" + std::to_string(std::bit_cast<std::uint64_t>(number)) +
             "ULL))") {}
};

#define SLACKNESS_DEFINE(name) \
  inline Text name(const Text& a) { return Text(#name "(" + a.code + ")"); }
SLACKNESS_UNARY_FUNCTIONS(SLACKNESS_DEFINE)
#undef SLACKNESS_DEFINE

#define SLACKNESS_DEFINE(name, before, between)                \
  inline Text name(const Text& a, const Text& b) {             \
    return Text(before "(" + a.code + between + b.code + ")"); \
  }
SLACKNESS_DEFINE(operator+, "", " + ")
SLACKNESS_DEFINE(operator-, "", " - ")
SLACKNESS_DEFINE(operator*, "", " * ")
SLACKNESS_DEFINE(operator/, "", " / ")
SLACKNESS_DEFINE(operator<, "", " < ")
SLACKNESS_DEFINE(operator<=, "", " <= ")
SLACKNESS_DEFINE(operator==, "", " == ")
SLACKNESS_DEFINE(operator||, "", " || ")
SLACKNESS_DEFINE(pow, "pow", ", ")
SLACKNESS_DEFINE(atan2, "atan2", ", ")
#undef SLACKNESS_DEFINE

inline Text abs(const Text& a) { return Text("fabs(" + a.code + ")"); }
inline Text operator-(const Text& a) { return Text("(-" + a.code + ")"); }
inline Text operator!(const Text& a) { return Text("(!" + a.code + ")"); }
inline Text select(const Text& condition, const Text& a, const Text& b) {
  return Text("(" + condition.code + " ? " + a.code + " : " + b.code + ")");
}

}  // namespace source

namespace {

// Output k goes to out[row * row_stride + column * column_stride], and F is one column.
std::string cuda_function(const char* name, const Program& program, int column_bits) {
  using kernels::Op, std::to_string;
  const auto held = [](int number) { return "r" + to_string(number); };
  std::string text =
      std::string("extern \"C\" __device__ void ") + name +
      "(const T* __restrict__ x, long long x_stride, const T* __restrict__ p, long long p_stride, "
      "T* __restrict__ out, long long row_stride, long long column_stride) {\n";
  for (int k = 0; k < program.registers; ++k) text += "T " + held(k) + ";\n";
  for (const kernels::Instruction& step : program.code) {
    const std::string first = to_string(step.operands[0]);
    const auto operand = [&](int k) { return source::Text(held(step.operands[k])); };
    if (step.op == Op::output) {
      text += "out[" + to_string(step.result >> column_bits) + " * row_stride + " +
              to_string(step.result % (1 << column_bits)) +
              " * column_stride] = " + operand(0).code;
    } else {
      text += held(step.result) + " = ";
      text += step.op == Op::constant    ? source::Text(step.constant).code
              : step.op == Op::unknown   ? "x[" + first + " * x_stride]"
              : step.op == Op::parameter ? "p[" + first + " * p_stride]"
                                         : kernels::compute<source::Text>(step.op, operand).code;
    }
    text += ";\n";
  }
  return text + "}\n";
}

}  // namespace

std::string cuda_source(const Tape& tape, const std::string& real) {
  return "using T = " + real + ";\n" + cuda_function("slackness_tape_values", tape.values, 0) +
         cuda_function("slackness_tape_jacobian", tape.jacobian, kernels::TapeFunctor::kColumnBits);
}

}  // namespace slackness::tape
