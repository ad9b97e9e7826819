// The emulator has to catch planted faults, and to compute what the host does.
#include "tests/emulator/emulator.hpp"

#include <cublas_v2.h>
#include <gmock/gmock.h>

#include <numeric>

#include "tests/emulator/ptx.hpp"
#include "tests/host/gpu/gpu_support.hpp"
#include "tests/host/gpu/probes.hpp"

namespace slackness::testing {
namespace {

using probes::Flaw;
using ::testing::HasSubstr;

class Emulator : public ::testing::Test {
 protected:
  void TearDown() override { emulator::reset(); }

  static std::vector<int> counting() {
    std::vector<int> values(probes::kThreads);
    std::iota(values.begin(), values.end(), 0);
    return values;
  }

  std::string fault_of(const int* in, Flaw flaw) {
    emulator::reset();
    probes::reverse(in, out_.data(), flaw, nullptr);
    const cudaError_t status = cudaDeviceSynchronize();
    EXPECT_EQ(status == cudaSuccess, emulator::fault().empty());
    return emulator::fault();
  }

  const DeviceArray<int> in_{counting()};
  const DeviceArray<int> out_{std::vector<int>(probes::kThreads)};
};

TEST_F(Emulator, KnowsEveryInstructionOfEveryKernel) {
  EXPECT_GT(emulator::decode_all_kernels(), 50U);
  emulator::Module module;
  EXPECT_THAT(error_of([&] { emulator::parse_ptx(".entry k() { tex.1d.v4.f32 %f1; }", module); }),
              HasSubstr("tex.1d"));
}

TEST_F(Emulator, RunsACorrectKernel) {
  EXPECT_EQ(fault_of(in_.data(), Flaw::none), "");
  EXPECT_EQ(out_.download().front(), 63);
  EXPECT_EQ(out_.download()[40], 23);
}

TEST_F(Emulator, CatchesAMissingBarrier) {
  for (const Flaw flaw : {Flaw::no_block_barrier, Flaw::no_warp_barrier})
    EXPECT_THAT(fault_of(in_.data(), flaw),
                ::testing::AnyOf(HasSubstr("race"), HasSubstr("before it was written")));
  EXPECT_THAT(fault_of(in_.data(), Flaw::same_value_race), HasSubstr("race"));
  EXPECT_THAT(fault_of(in_.data(), Flaw::early_return), HasSubstr("exited"));
}

TEST_F(Emulator, CatchesBadAccessesAndNamesTheLine) {
  EXPECT_THAT(fault_of(in_.data(), Flaw::overrun),
              ::testing::ContainsRegex("out of bounds.*thread 63 at .*probes.cu"));
  EXPECT_THAT(fault_of(in_.data(), Flaw::shared_overrun), HasSubstr("out of bounds"));
  EXPECT_THAT(fault_of(in_.data(), Flaw::unwritten), HasSubstr("before it was written"));
  EXPECT_THAT(fault_of(in_.data(), Flaw::misaligned), HasSubstr("misaligned"));
}

TEST_F(Emulator, KeepsHostAndDevicePointersApart) {
  EXPECT_DEATH(*static_cast<volatile int*>(in_.data()) = 1, "");
  EXPECT_THAT(fault_of(counting().data(), Flaw::none), HasSubstr("host pointer"));
}

TEST_F(Emulator, AMissingStreamWaitGivesStaleData) {
  cudaStream_t stream = nullptr;
  ASSERT_EQ(cudaStreamCreate(&stream), cudaSuccess);
  probes::reverse(in_.data(), out_.data(), Flaw::none, stream);
  int first = -1;
  cudaMemcpyAsync(&first, out_.data(), sizeof first, cudaMemcpyDeviceToHost, stream);
  EXPECT_EQ(out_.download().front(), 0);
  EXPECT_EQ(first, -1);
  EXPECT_EQ(cudaStreamSynchronize(stream), cudaSuccess);
  EXPECT_EQ(first, 63);
  cudaStreamDestroy(stream);
}

TEST_F(Emulator, HoldsTheLibrariesToTheirContracts) {
  cublasHandle_t handle = nullptr;
  ASSERT_EQ(cublasCreate(&handle), CUBLAS_STATUS_SUCCESS);
  EXPECT_NE(cublasDgetrsBatched(handle, CUBLAS_OP_N, 1, 1, nullptr, 1, nullptr, nullptr, 1,
                                out_.data(), 1),
            CUBLAS_STATUS_SUCCESS);
  EXPECT_THAT(emulator::fault(), HasSubstr("info on the host"));
  emulator::reset();
  double* const on_host[1] = {nullptr};
  cublasDgetrfBatched(handle, 1, on_host, 1, in_.data(), out_.data(), 1);
  cublasDestroy(handle);
  EXPECT_THAT(emulator::fault(), HasSubstr("host pointer"));
}

TEST_F(Emulator, ComputesWhatTheHostDoes) {
  constexpr int kPairs = 300;
  models::Random random(1);
  std::vector<double> pairs(2 * kPairs);
  for (double& value : pairs) value = random.uniform(-9, 9);
  const DeviceArray on_device(pairs), results(std::vector<double>(kPairs * probes::kResults));
  probes::calculate_on_device(on_device.data(), results.data(), kPairs);
  const std::vector<double> got = results.download();
  for (std::size_t pair = 0; pair < kPairs; ++pair) {
    double expected[probes::kResults];
    probes::calculate_on_host(&pairs[2 * pair], expected);
    for (std::size_t k = 0; k < probes::kResults; ++k) {
      const double accuracy = k >= 12 && k < 16 ? 1e-6 : 1e-14;
      ASSERT_NEAR(got[pair * probes::kResults + k], expected[k],
                  accuracy * (10 + std::abs(expected[k])))
          << "result " << k;
    }
  }
}

}  // namespace
}  // namespace slackness::testing
