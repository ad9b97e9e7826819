#include "host/tape/machine_code.hpp"

#ifdef SLACKNESS_ASMJIT
#include <asmjit/x86.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <type_traits>
#include <vector>

#include "slackness/detail/lane_primitives.hpp"
#endif

#ifdef SLACKNESS_ASMJIT
// In Debian's static asmjit, the object with these three is not position-independent, and no shared
// library can hold it. Defining them keeps it out. We read asmjit's error codes, never its texts.
// NOLINTBEGIN(readability-identifier-naming)
[[gnu::weak]] const char* asmjit::DebugUtils::errorAsString(Error /*err*/) noexcept { return ""; }
[[gnu::weak]] void asmjit::DebugUtils::debugOutput(const char* /*str*/) noexcept {}
[[gnu::weak]] void asmjit::DebugUtils::assertionFailed(const char* /*file*/, int /*line*/,
                                                       const char* /*msg*/) noexcept {
  std::abort();
}
// NOLINTEND(readability-identifier-naming)
#endif

namespace slackness::tape {

#ifdef SLACKNESS_ASMJIT
namespace {

namespace x86 = asmjit::x86;
using kernels::Instruction;
using kernels::Op;

// Beyond this the code would take longer to make than most solves, and offsets could overflow.
constexpr std::size_t kMostInstructions = std::size_t{1} << 20U;

// The tape's registers stay in memory, and vector 0 keeps the last result for the step that mostly
// follows it. Constants, unknowns and parameters are read where they are. `Bytes` is 32 for AVX2,
// or 64 for AVX-512.
template <class Real, int Bytes>
class Emitter {
 public:
  Emitter(asmjit::CodeHolder& code, const Program& program, std::vector<Real>& constants)
      : a_(&code), constants_(constants), places_(static_cast<std::size_t>(program.registers)) {}

  // The function takes x, the parameters, the outputs, the registers and the constants.
  void emit(const Program& program, int columns) {
    const x86::Gp kept[] = {kX, kParams, kOutputs, kRegisters,
                            kConstants};  // five, so calls find the stack aligned
    const x86::Gp arguments[] = {x86::rdi, x86::rsi, x86::rdx, x86::rcx, x86::r8};
    for (const x86::Gp& one : kept) a_.push(one);
    for (std::size_t k = 0; k < std::size(kept); ++k) a_.mov(kept[k], arguments[k]);
    for (const Instruction& step : program.code) emit(step, columns);
    for (std::size_t k = std::size(kept); k-- > 0;) a_.pop(kept[k]);
    a_.vzeroupper();
    a_.ret();
  }

 private:
  using Id = x86::Inst::Id;
  static constexpr int kWidth = Bytes / sizeof(Real);
  using Vector = std::conditional_t<Bytes == 64, x86::Zmm, x86::Ymm>;
  static constexpr Vector kResult{0}, kSpare{1}, kMask{2}, kOther{3};
  using Math = detail::LaneMath<Real, kWidth>;
  static constexpr x86::Gp kX = x86::rbx, kParams = x86::r12, kOutputs = x86::r13,
                           kRegisters = x86::r14, kConstants = x86::r15;
  // The predicates of vcmp.
  static constexpr int kEqual = 0, kLess = 1, kAtMost = 2, kUnordered = 3, kUnequal = 4;

  static constexpr Id pick(Id for_double, Id for_float) {
    return kernels::kIsDouble<Real> ? for_double : for_float;
  }
  static constexpr Id kAdd = pick(x86::Inst::kIdVaddpd, x86::Inst::kIdVaddps),
                      kSubtract = pick(x86::Inst::kIdVsubpd, x86::Inst::kIdVsubps),
                      kMultiply = pick(x86::Inst::kIdVmulpd, x86::Inst::kIdVmulps),
                      kDivide = pick(x86::Inst::kIdVdivpd, x86::Inst::kIdVdivps),
                      kRoot = pick(x86::Inst::kIdVsqrtpd, x86::Inst::kIdVsqrtps),
                      kMin = pick(x86::Inst::kIdVminpd, x86::Inst::kIdVminps),
                      kMax = pick(x86::Inst::kIdVmaxpd, x86::Inst::kIdVmaxps),
                      kCompare = pick(x86::Inst::kIdVcmppd, x86::Inst::kIdVcmpps),
                      kBlend = pick(x86::Inst::kIdVblendvpd, x86::Inst::kIdVblendvps),
                      kMaskedBlend = pick(x86::Inst::kIdVblendmpd, x86::Inst::kIdVblendmps),
                      kMove = pick(x86::Inst::kIdVmovupd, x86::Inst::kIdVmovups);

  static void atan2_of_lanes(const Real* y, const Real* x, Real* angle) {
    for (int lane = 0; lane < kWidth; ++lane) angle[lane] = std::atan2(y[lane], x[lane]);
  }

  static x86::Mem at(const x86::Gp& array, int index) {
    return x86::ptr(array, index * Bytes, Bytes);
  }
  x86::Mem& place(int index) { return places_[static_cast<std::size_t>(index)]; }

  x86::Mem constant(Real value) {
    constants_.insert(constants_.end(), kWidth, value);
    return at(kConstants, static_cast<int>(constants_.size()) / kWidth - 1);
  }

  // In a register: kResult if it is there already, and else `spare`.
  Vector fetch(int index, const Vector& spare) {
    if (index == last_) return kResult;
    a_.vmovups(spare, place(index));
    return spare;
  }
  asmjit::Operand operand(int index) {
    return index == last_ ? asmjit::Operand(kResult) : asmjit::Operand(place(index));
  }

  void emit(const Instruction& step, int columns) {
    if (step.op == Op::output) {
      constexpr int kBits = kernels::TapeFunctor::kColumnBits;
      const int index = columns == 0
                            ? step.result
                            : (step.result >> kBits) * columns + step.result % (1 << kBits);
      a_.vmovups(at(kOutputs, index), fetch(step.operands[0], kSpare));
    } else if (step.op < Op::output) {
      place(step.result) = step.op == Op::constant
                               ? constant(static_cast<Real>(step.constant))
                               : at(step.op == Op::unknown ? kX : kParams, step.operands[0]);
      if (last_ == step.result) last_ = -1;
    } else {
      const bool is_call =
          step.op == Op::pow || step.op == Op::atan2 || (step.op < Op::abs && step.op != Op::sqrt);
      is_call ? call(step) : compute(step);
      place(step.result) = at(kRegisters, step.result);
      if (!is_call) a_.vmovups(place(step.result), kResult);
      last_ = is_call ? -1 : step.result;
    }
  }

  void call(const Instruction& step) {
    const bool unary = kernels::operand_count(step.op) == 1;
    if (unary)
      a_.mov(x86::edi, static_cast<int>(step.op) - static_cast<int>(Op::output) -
                           1);  // both list the functions in one order
    else
      a_.lea(x86::rdi, place(step.operands[0]));
    a_.lea(x86::rsi, place(step.operands[unary ? 0 : 1]));
    a_.lea(x86::rdx, at(kRegisters, step.result));
    if (step.op == Op::atan2) a_.vzeroupper();
    a_.mov(x86::rax, unary ? asmjit::imm(&Math::apply)
                           : asmjit::imm(step.op == Op::pow ? &Math::pow : &atan2_of_lanes));
    a_.call(x86::rax);
  }

  void compare(const Vector& a, const asmjit::Operand& b, int predicate) {
    a_.emit(kCompare, Bytes == 64 ? asmjit::Operand(x86::k1) : asmjit::Operand(kMask), a, b,
            predicate);
  }
  // The result is `value` where the last comparison holds, and else `otherwise`.
  void blend(const asmjit::Operand& value, const Vector& otherwise) {
    if constexpr (Bytes == 64)
      a_.k(x86::k1).emit(kMaskedBlend, kResult, otherwise, value);
    else
      a_.emit(kBlend, kResult, otherwise, value, kMask);
  }
  void blend_with_zero(const asmjit::Operand& value) {
    if constexpr (Bytes == 64)
      a_.k(x86::k1).z().emit(kMove, kResult, value);
    else
      a_.emit(x86::Inst::kIdVandps, kResult, kMask, value);
  }

  // As kernels::compute, into kResult.
  void compute(const Instruction& step) {
    const Vector result = kResult, a = fetch(step.operands[0], kSpare);
    const auto b = [&] { return operand(step.operands[1]); };
    switch (step.op) {
      case Op::sqrt:
        a_.emit(kRoot, result, a);
        break;
      case Op::abs:
        a_.vmovups(kOther, sign_);
        a_.vandnps(result, kOther, a);
        break;
      case Op::negate:
        a_.vxorps(result, a, sign_);
        break;
      case Op::finite_slope:
        a_.emit(kMultiply, kOther, a, zero_);
        compare(kOther, zero_, kEqual);
        blend_with_zero(a);
        break;
      case Op::add:
        a_.emit(kAdd, result, a, b());
        break;
      case Op::subtract:
        a_.emit(kSubtract, result, a, b());
        break;
      case Op::multiply:
        a_.emit(kMultiply, result, a, b());
        break;
      case Op::divide:
        a_.emit(kDivide, result, a, b());
        break;
      case Op::chain:
        compare(a, zero_, kUnequal);
        a_.emit(kMultiply, result, a, b());
        blend_with_zero(result);
        break;
      case Op::min:
      case Op::max: {
        // The instruction passes on a NaN in its second operand only.
        const Vector other = fetch(step.operands[1], kOther);
        compare(other, other, kUnordered);
        a_.emit(step.op == Op::min ? kMin : kMax, kSpare, other, a);
        blend(other, kSpare);
        break;
      }
      case Op::select:
        compare(a, zero_, kEqual);
        blend(operand(step.operands[2]), fetch(step.operands[1], kOther));
        break;
      default:
        compare(a, b(), step.op == Op::less ? kLess : step.op == Op::at_most ? kAtMost : kEqual);
        blend_with_zero(one_);
    }
  }

  x86::Assembler a_;
  std::vector<Real>& constants_;
  std::vector<x86::Mem> places_;  // where each of the tape's registers has its value
  int last_ = -1;                 // the one that kResult also holds
  const x86::Mem zero_ = constant(0), one_ = constant(1), sign_ = constant(-Real{0});
};

template <class Real>
class Assembled final : public MachineCode<Real> {
 public:
  Assembled(const Program& program, int lanes, int columns) {
    struct Faults final : asmjit::ErrorHandler {
      bool any = false;
      void handleError(asmjit::Error /*code*/, const char* /*message*/,
                       asmjit::BaseEmitter* /*origin*/) override {
        any = true;
      }
    } faults;
    asmjit::CodeHolder code;
    code.init(runtime_.environment());
    code.setErrorHandler(&faults);
    if (lanes * sizeof(Real) == 64)
      Emitter<Real, 64>(code, program, constants_).emit(program, columns);
    else
      Emitter<Real, 32>(code, program, constants_).emit(program, columns);
    if (faults.any || runtime_.add(&entry_, &code) != asmjit::kErrorOk) entry_ = nullptr;
  }

  bool is_usable() const { return entry_ != nullptr; }

#ifdef __clang__
  [[clang::no_sanitize("function")]]  // it would look for a compiler's mark before the code
#endif
  void
  run(const Real* x, const Real* params, Real* outputs, Real* registers) const override {
    entry_(x, params, outputs, registers, constants_.data());
  }

 private:
  asmjit::JitRuntime runtime_;
  std::vector<Real> constants_;
  void (*entry_)(const Real*, const Real*, Real*, Real*, const Real*) = nullptr;
};

}  // namespace
#endif

template <class Real>
std::unique_ptr<MachineCode<Real>> MachineCode<Real>::compile(
    [[maybe_unused]] const Program& program, [[maybe_unused]] int lanes,
    [[maybe_unused]] int columns) {
#ifdef SLACKNESS_ASMJIT
  const auto is_far = [&](const Instruction& step) {
    return step.op == Op::parameter && step.operands[0] > 1 << 24;
  };
  const bool has_registers = lanes * sizeof(Real) == 64
                                 ? __builtin_cpu_supports("avx512dq") &&
                                       __builtin_cpu_supports("avx512bw") &&
                                       __builtin_cpu_supports("avx512vl")
                                 : lanes * sizeof(Real) == 32 && __builtin_cpu_supports("avx2") &&
                                       __builtin_cpu_supports("fma");
  if (!has_registers || program.code.size() > kMostInstructions ||
      std::ranges::any_of(program.code, is_far))
    return nullptr;
  auto code = std::make_unique<Assembled<Real>>(program, lanes, columns);
  if (code->is_usable()) return code;
#endif
  return nullptr;
}

template class MachineCode<double>;
template class MachineCode<float>;

}  // namespace slackness::tape
