// Tapes through NVRTC, against the interpreter.
#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>

#include "host/gpu/nvrtc.hpp"
#include "host/tape/functions.hpp"
#include "tests/emulator/emulator.hpp"
#include "tests/host/gpu/gpu_support.hpp"

namespace slackness::testing {
namespace {

class CompiledTape : public ::testing::Test {
 protected:
  void SetUp() override {
    if (CUDART_VERSION < 12080 || !gpu::compile_to_ptx("")) GTEST_SKIP() << "there is no NVRTC";
  }
  void TearDown() override {
    EXPECT_EQ(emulator::fault(), "");
    emulator::reset();
  }

  // F_i = x_i + g(x_i, x_i+1, p_i) / 20 - p_i, with a different function g in each row.
  static Job job_of(std::span<const tape::NamedFunction> functions) {
    Job job;
    job.n = job.parameter_count = static_cast<int>(functions.size());
    job.count = 3;
    tape::Graph graph;
    std::vector<tape::Expr> f;
    for (const tape::NamedFunction& function : functions) {
      const int i = static_cast<int>(f.size());
      const tape::Expr operands[] = {graph.unknown(i) + (function.name == "arccosh" ? 1 : 0),
                                     graph.unknown((i + 1) % job.n) + 1, graph.parameter(i)};
      f.push_back(graph.unknown(i) + function.apply(operands) / 20 - operands[2]);
    }
    job.functor = tape::record(graph, f, job.n);
    for (std::size_t k = 0; k < job.count * functions.size(); ++k)
      job.params.push_back(0.4 + 0.3 * std::sin(static_cast<double>(k)));
    job.x0.assign(job.params.size(), 0.5);
    job.lower.assign(functions.size(), 0.05);
    job.upper.assign(functions.size(), 0.95);
    return job;
  }

  static Result counted(Engine engine, const Job& job, bool use_float = false) {
    emulator::counters() = {};
    return solve_on(engine, job, {.max_iterations = 20}, use_float);
  }
};

TEST_F(CompiledTape, EveryFunctionTakesTheInterpretersSteps) {
  const Job job = job_of(tape::named_functions());
  for (const auto& [engine, use_float] :
       {std::pair{Engine::gpu, false}, {Engine::gpu_fused, false}, {Engine::gpu_fused, true}}) {
    emulator::settings().refuses_libraries = true;
    const Result interpreted = counted(engine, job, use_float);
    EXPECT_EQ(cudaPeekAtLastError(), cudaSuccess);
    emulator::settings().refuses_libraries = false;
    const Result compiled = counted(engine, job, use_float);
    EXPECT_EQ(emulator::counters().libraries.size(), 1U);
    EXPECT_TRUE(compiled.report.all_solved());
    EXPECT_THAT(compiled.x, ::testing::Pointwise(::testing::DoubleNear(use_float ? 1e-6 : 1e-14),
                                                 interpreted.x));
    for (std::size_t b = 0; b < job.count; ++b)
      EXPECT_EQ(compiled.outcomes[b].evaluations, interpreted.outcomes[b].evaluations);
  }
}

TEST_F(CompiledTape, ItSavesInstructions) {
  const Job job = job_of(std::span(tape::named_functions()).first(6));
  counted(Engine::gpu_fused, job);
  const std::size_t compiled = emulator::counters().warp_instructions;
  emulator::settings().refuses_libraries = true;
  counted(Engine::gpu_fused, job);
  std::printf("compiled %zu, interpreted %zu\n", compiled, emulator::counters().warp_instructions);
  EXPECT_LT(compiled, emulator::counters().warp_instructions * 3 / 4);
}

// The driver has the same assembler in it.
TEST_F(CompiledTape, PtxasTakesTheLinkedCode) {
  counted(Engine::gpu_fused, job_of(tape::named_functions()));
  ASSERT_EQ(emulator::counters().libraries.size(), 1U);
  const std::string file = ::testing::TempDir() + "slackness-" + std::to_string(getpid()) + ".ptx";
  std::ofstream(file) << emulator::counters().libraries[0];
  const std::string command =
      "'" SLACKNESS_PTXAS "' -arch=sm_80 '" + file + "' -o '" + file + ".o'";
  EXPECT_EQ(std::system(command.c_str()), 0);  // NOLINT(bugprone-command-processor)
  std::filesystem::remove(file);
  std::filesystem::remove(file + ".o");
}

}  // namespace
}  // namespace slackness::testing
