#include "host/gpu/compiled_tape.hpp"

#include "host/gpu/nvrtc.hpp"
#include "host/tape/cuda_source.hpp"

// The PTX of tape_kernels.cu.
#define SLACKNESS_EMBED(real)                                                               \
  asm(".pushsection .rodata\nslackness_tape_ptx_" #real ": .incbin \"" SLACKNESS_PTX_FOLDER \
      "/tape_" #real ".ptx\"\n.byte 0\n.popsection");                                       \
  extern "C" [[gnu::visibility("hidden")]] const char slackness_tape_ptx_##real[];
SLACKNESS_EMBED(double)
SLACKNESS_EMBED(float)
#undef SLACKNESS_EMBED

namespace slackness::gpu {

#if CUDART_VERSION >= 12080
namespace {

// Beyond this, compiling takes longer than most batches do in the interpreter.
constexpr std::size_t kMostCompiledSteps = 20000;

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
}

// Takes the directives from .version to .address_size off the front, and returns them.
std::string take_header(std::string& ptx) {
  const std::size_t start = ptx.find(".version");
  const std::size_t end = ptx.find('\n', ptx.find(".address_size"));
  std::string header = ptx.substr(start, end - start);
  ptx.erase(0, end);
  return header;
}

// One module, so that ptxas sees the calls whole. Both halves may bring the same helpers of the
// math library.
std::string link(std::string kernels, std::string functions) {
  const std::string header = std::max(take_header(kernels), take_header(functions));  // the newer
  replace_all(kernels, ".extern .func slackness_tape", ".func slackness_tape");
  replace_all(functions, ".visible .func", ".func");
  replace_all(functions, "__internal_", "__tape_internal_");
  replace_all(functions, "__cudart_", "__tape_cudart_");
  return header + kernels + functions;
}

// The kernel whose mangled name holds this word. Asking for its attributes makes the driver compile
// it now.
template <class Kernel>
bool find_kernel(cudaLibrary_t library, const std::string& ptx, const char* word, Kernel& kernel) {
  constexpr std::string_view kEntry = ".entry ";
  for (std::size_t at = 0; (at = ptx.find(kEntry, at)) != std::string::npos;) {
    at += kEntry.size();
    const std::string name = ptx.substr(at, ptx.find('(', at) - at);
    if (name.find(word) == std::string::npos) continue;
    cudaKernel_t handle = nullptr;
    cudaFuncAttributes attributes{};
    if (cudaLibraryGetKernel(&handle, library, name.c_str()) != cudaSuccess) return false;
    kernel = reinterpret_cast<Kernel>(handle);  // the runtime takes one for the other
    return cudaFuncGetAttributes(&attributes, static_cast<const void*>(handle)) == cudaSuccess;
  }
  return false;
}

}  // namespace

template <class Real>
std::optional<CompiledTape<Real>> compile_tape(const tape::Tape& tape) {
  constexpr bool kDouble = kernels::kIsDouble<Real>;
  if (tape.values.code.size() + tape.jacobian.code.size() > kMostCompiledSteps) return {};
  std::optional<std::string> functions =
      compile_to_ptx(tape::cuda_source(tape, kDouble ? "double" : "float"));
  if (!functions) return {};
  const auto ptx = std::make_shared<const std::string>(
      link(kDouble ? slackness_tape_ptx_double : slackness_tape_ptx_float, std::move(*functions)));

  cudaLibrary_t library = nullptr;
  if (cudaLibraryLoadData(&library, ptx->c_str(), nullptr, nullptr, 0, nullptr, nullptr, 0) ==
      cudaSuccess) {
    CompiledTape<Real> compiled{
        {library, [ptx](cudaLibrary_t loaded) { cudaLibraryUnload(loaded); }}, {}};
    if (find_kernel(library, *ptx, "evaluate_kernel", compiled.kernels.evaluate) &&
        find_kernel(library, *ptx, "differentiate_kernel", compiled.kernels.differentiate) &&
        find_kernel(library, *ptx, "fused_kernel", compiled.kernels.fused))
      return compiled;
  }
  cudaGetLastError();  // it is ours
  return {};
}
#else
template <class Real>
std::optional<CompiledTape<Real>> compile_tape(const tape::Tape& /*tape*/) {
  return {};
}
#endif

template std::optional<CompiledTape<double>> compile_tape(const tape::Tape&);
template std::optional<CompiledTape<float>> compile_tape(const tape::Tape&);

}  // namespace slackness::gpu
