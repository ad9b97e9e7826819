// The call that only enqueues.
#include <gmock/gmock.h>

#include "tests/emulator/emulator.hpp"
#include "tests/host/gpu/gpu_support.hpp"
#include "tests/support/contacts.hpp"
#include "tests/support/kinds.hpp"

namespace slackness::testing {
namespace {

class Enqueue : public ::testing::Test {
 protected:
  void TearDown() override {
    EXPECT_EQ(emulator::fault(), "");
    emulator::reset();
  }

  // In parts, and with every array on the device.
  static Result enqueued(const Job& job) {
    const DeviceArray m(job.m), q(job.q), mu(job.mu), lower(job.lower), upper(job.upper), x(job.x0);
    const DeviceArray sizes(job.sizes), contacts(job.contacts);
    const DeviceArray outcomes{std::vector<Outcome>(job.count)};
    const auto given = [](const DeviceArray<double>& array) {
      return array.size() == 0 ? Array<double>() : Array<double>(array);
    };
    Solver solver(friction_model(job.n, job.most_contacts), {.gpu_capacity = 7});
    emulator::counters() = {};
    solver.enqueue({.M = m,
                    .q = q,
                    .mu = given(mu),
                    .lower = given(lower),
                    .upper = given(upper),
                    .x = x,
                    .outcomes = {outcomes.data(), job.count},
                    .sizes = {sizes.data(), sizes.size()},
                    .contacts = {contacts.data(), contacts.size()}});
    const emulator::Counters& counters = emulator::counters();
    EXPECT_EQ(counters.synchronizations + counters.allocations + counters.bytes_to_host +
                  counters.bytes_to_device,
              0U);
    Result result;
    result.x = x.download();
    result.outcomes = outcomes.download();
    for (const Outcome& outcome : result.outcomes) result.report.add(outcome);
    return result;
  }
};

TEST_F(Enqueue, SolvesMixedSizesThatOnlyTheDeviceKnows) {
  for (const Job& job :
       {mixed_sizes(5, 0, 14), mixed_sizes(9, 3, 23, true), mixed_sizes(34, 0, 4)}) {
    const Result result = enqueued(job);
    EXPECT_TRUE(result.report.all_solved());
    EXPECT_THAT(result.x, ::testing::Pointwise(::testing::DoubleNear(1e-6), solve(job).x));
  }
}

TEST_F(Enqueue, ABadSizeFailsItsOwnProblem) {
  Job job = mixed_sizes(9, 3, 6, true);
  job.sizes[1] = -1;
  job.sizes[2] = 10;
  job.contacts[3] = 4;
  const Result result = enqueued(job);
  EXPECT_EQ(result.report.solved(), 3U);
  for (const std::size_t b : {1U, 2U, 3U})
    EXPECT_EQ(result.outcomes[b].status, Status::invalid_data);
}

TEST_F(Enqueue, WhatItCannotSolveGetsAFinalStatus) {
  const Result result = enqueued(affine_job(infeasible, 5, 4, 4));
  EXPECT_EQ(result.report.solved() + result.report.count(Status::not_run), 0U);
}

TEST_F(Enqueue, RefusesWhatWouldNeedTheHost) {
  using ::testing::HasSubstr;
  std::vector<double> host{1};
  const DeviceArray one(host), x(host);
  const DeviceArray outcomes{std::vector<Outcome>(1)};
  const Batch<> batch{.M = one, .q = one, .x = x, .outcomes = {outcomes.data(), 1}};
  const auto refusal = [](const Options& options, const Batch<>& given) {
    return error_of([&] { Solver(affine_model(1), options).enqueue(given); });
  };
  Batch<> mixed = batch, silent = batch;
  mixed.q = host;
  silent.outcomes = {};
  EXPECT_THAT(refusal({.gpu_capacity = 1}, mixed), HasSubstr("device or managed memory"));
  EXPECT_THAT(refusal({.gpu_capacity = 1}, silent), HasSubstr("outcomes"));
  EXPECT_THAT(refusal({.method = "lemke", .gpu_capacity = 1}, batch), HasSubstr("fused kernel"));
  EXPECT_THAT(refusal({.engine = Engine::cpu}, batch), HasSubstr("GPU"));
}

}  // namespace
}  // namespace slackness::testing
