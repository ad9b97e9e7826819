#include "host/tape/machine_code.hpp"

#ifdef SLACKNESS_ASMJIT
#include <asmjit/x86.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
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

// The code is AVX2. It takes a wider register of lanes in parts, since its operands are in memory.
constexpr int kPartBytes = 32;
// Beyond this the code would take longer to make than most solves, and offsets could overflow.
constexpr std::size_t kMostInstructions = std::size_t{1} << 20U;

// The tape's registers stay in memory, and ymm0 keeps the last result for the step that mostly
// follows it. Constants, unknowns and parameters are read where they are.
template <class Real>
class Emitter {
 public:
  Emitter(asmjit::CodeHolder& code, const Program& program, int stride,
          std::vector<Real>& constants)
      : a_(&code),
        stride_(stride),
        constants_(constants),
        places_(static_cast<std::size_t>(program.registers)) {}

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
  static constexpr int kWidth = kPartBytes / sizeof(Real);
  using Math = detail::LaneMath<Real, kWidth>;
  static constexpr x86::Gp kX = x86::rbx, kParams = x86::r12, kOutputs = x86::r13,
                           kRegisters = x86::r14, kConstants = x86::r15;
  // The predicates of vcmp.
  static constexpr int kEqual = 0, kLess = 1, kAtMost = 2, kUnordered = 3;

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
                      kBlend = pick(x86::Inst::kIdVblendvpd, x86::Inst::kIdVblendvps);

  static void atan2_of_lanes(const Real* y, const Real* x, Real* angle) {
    for (int lane = 0; lane < kWidth; ++lane) angle[lane] = std::atan2(y[lane], x[lane]);
  }

  x86::Mem at(const x86::Gp& array, int index) const {
    return x86::ymmword_ptr(array, index * stride_);
  }
  x86::Mem& place(int index) { return places_[static_cast<std::size_t>(index)]; }

  x86::Mem constant(Real value) {
    constants_.insert(constants_.end(), kWidth, value);
    return x86::ymmword_ptr(kConstants,
                            static_cast<int>((constants_.size() - kWidth) * sizeof(Real)));
  }

  // In a register: ymm0 if it is there already, and else `spare`.
  x86::Ymm fetch(int index, const x86::Ymm& spare) {
    if (index == last_) return x86::ymm0;
    a_.vmovups(spare, place(index));
    return spare;
  }
  asmjit::Operand operand(int index) {
    return index == last_ ? asmjit::Operand(x86::ymm0) : asmjit::Operand(place(index));
  }

  void emit(const Instruction& step, int columns) {
    if (step.op == Op::output) {
      constexpr int kBits = kernels::TapeFunctor::kColumnBits;
      const int index = columns == 0
                            ? step.result
                            : (step.result >> kBits) * columns + step.result % (1 << kBits);
      a_.vmovups(at(kOutputs, index), fetch(step.operands[0], x86::ymm1));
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
      if (!is_call) a_.vmovups(place(step.result), x86::ymm0);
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

  // As kernels::compute, into ymm0.
  void compute(const Instruction& step) {
    const x86::Ymm result = x86::ymm0, mask = x86::ymm2, a = fetch(step.operands[0], x86::ymm1);
    const auto b = [&] { return operand(step.operands[1]); };
    switch (step.op) {
      case Op::sqrt:
        a_.emit(kRoot, result, a);
        break;
      case Op::abs:
        a_.vmovups(mask, sign_);
        a_.vandnps(result, mask, a);
        break;
      case Op::negate:
        a_.vxorps(result, a, sign_);
        break;
      case Op::finite_slope:
        a_.emit(kMultiply, mask, a, zero_);
        a_.emit(kCompare, mask, mask, zero_, kEqual);
        a_.vandps(result, mask, a);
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
        a_.emit(kCompare, mask, a, zero_, kEqual);
        a_.emit(kMultiply, result, a, b());
        a_.vandnps(result, mask, result);
        break;
      case Op::min:
      case Op::max: {
        // The instruction passes on a NaN in its second operand only.
        const x86::Ymm other = fetch(step.operands[1], x86::ymm3);
        a_.emit(kCompare, mask, other, other, kUnordered);
        a_.emit(step.op == Op::min ? kMin : kMax, result, other, a);
        a_.vorps(result, result, mask);
        break;
      }
      case Op::select:
        a_.emit(kCompare, mask, a, zero_, kEqual);
        a_.emit(kBlend, result, fetch(step.operands[1], x86::ymm3), operand(step.operands[2]),
                mask);
        break;
      default:
        a_.emit(kCompare, mask, a, b(),
                step.op == Op::less      ? kLess
                : step.op == Op::at_most ? kAtMost
                                         : kEqual);
        a_.vandps(result, mask, one_);
    }
  }

  x86::Assembler a_;
  int stride_;  // between registers of lanes, in bytes
  std::vector<Real>& constants_;
  std::vector<x86::Mem> places_;  // where each of the tape's registers has its value
  int last_ = -1;                 // the one that ymm0 also holds
  const x86::Mem zero_ = constant(0), one_ = constant(1), sign_ = constant(-Real{0});
};

template <class Real>
class Assembled final : public MachineCode<Real> {
 public:
  Assembled(const Program& program, int lanes, int columns) : lanes_(lanes) {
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
    Emitter<Real>(code, program, lanes * static_cast<int>(sizeof(Real)), constants_)
        .emit(program, columns);
    if (faults.any || runtime_.add(&entry_, &code) != asmjit::kErrorOk) entry_ = nullptr;
  }

  bool is_usable() const { return entry_ != nullptr; }

#ifdef __clang__
  [[clang::no_sanitize("function")]]  // it would look for a compiler's mark before the code
#endif
  void
  run(const Real* x, const Real* params, Real* outputs, Real* registers) const override {
    for (int lane = 0; lane < lanes_; lane += kPartBytes / static_cast<int>(sizeof(Real)))
      entry_(x + lane, params + lane, outputs + lane, registers + lane, constants_.data());
  }

 private:
  int lanes_;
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
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
      lanes * sizeof(Real) % kPartBytes != 0 || program.code.size() > kMostInstructions ||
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
