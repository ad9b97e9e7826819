#include <gmock/gmock.h>

#include <cmath>
#include <memory>
#include <stdexcept>

#include "slackness/slackness.h"

namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

using Owned = std::unique_ptr<slackness_solver, decltype(&slackness_destroy)>;

template <class Struct>
Struct zeroed() {
  Struct value{};
  value.struct_size = sizeof value;
  return value;
}

slackness_model model_of_size(int size) {
  auto model = zeroed<slackness_model>();
  model.size = size;
  return model;
}

slackness_batch batch_in(double* x, std::size_t count) {
  auto batch = zeroed<slackness_batch>();
  batch.x = x;
  batch.count = count;
  return batch;
}

Owned create(const slackness_model& model, const slackness_options* options = nullptr) {
  slackness_solver* solver = nullptr;
  slackness_create(&model, options, &solver);
  return {solver, slackness_destroy};
}

TEST(CApi, EachProblemHasItsOwnOutcome) {
  const double m[] = {2, 1, 0, 1}, q[] = {-4, -2, NAN, 0, -4, 7};
  const int sizes[] = {2, 2, 1};
  double x[6] = {};
  slackness_outcome outcomes[3];
  slackness_batch batch = batch_in(x, 3);
  batch.M = {m, 4};
  batch.q = {q, 6};
  batch.sizes = sizes;
  batch.outcomes = outcomes;
  std::size_t solved = 0;
  ASSERT_EQ(slackness_solve(create(model_of_size(2)).get(), &batch, &solved), SLACKNESS_OK);
  EXPECT_EQ(solved, 2U);
  EXPECT_EQ(outcomes[1].status, SLACKNESS_INVALID_DATA);
  EXPECT_THAT(x,
              ElementsAre(DoubleNear(1, 1e-9), DoubleNear(2, 1e-9), 0, 0, DoubleNear(2, 1e-9), 0));
}

TEST(CApi, TakesAMassMatrixAndAJacobian) {
  const double h[] = {2}, j[] = {1}, q[] = {-1}, compliance[] = {0.5};
  double x[1] = {};
  slackness_model model = model_of_size(1);
  model.dofs = 1;
  slackness_batch batch = batch_in(x, 1);
  batch.H = {h, 1};
  batch.J = {j, 1};
  batch.q = {q, 1};
  batch.compliance = {compliance, 1};
  ASSERT_EQ(slackness_solve(create(model).get(), &batch, nullptr), SLACKNESS_OK);
  EXPECT_NEAR(x[0], 1, 1e-8);
}

TEST(CApi, ACallbackGetsItsUserAndMayRefuseAPoint) {
  double largest = 3;
  slackness_model model = model_of_size(1);
  model.parameter_count = 1;
  model.user = &largest;
  model.function = [](const double* x, const double* params, double* f, void* user) {
    f[0] = x[0] * x[0] - params[0];
    return x[0] > *static_cast<double*>(user) ? 1 : 0;
  };
  const double params[] = {4, 25};
  double x[] = {1, 1};
  slackness_batch batch = batch_in(x, 2);
  batch.params = {params, 2};
  std::size_t solved = 0;
  ASSERT_EQ(slackness_solve(create(model).get(), &batch, &solved), SLACKNESS_OK);
  EXPECT_EQ(solved, 1U);
  EXPECT_NEAR(x[0], 2, 1e-8);
}

TEST(CApi, MisuseReturnsACodeAndAMessage) {
  const auto error = [] { return std::string(slackness_last_error()); };
  EXPECT_FALSE(create(model_of_size(-1)));
  EXPECT_FALSE(create({}));
  EXPECT_THAT(error(), HasSubstr("sizeof(slackness_model)"));
  auto options = zeroed<slackness_options>();
  options.method = "guess";
  EXPECT_FALSE(create(model_of_size(1), &options));
  EXPECT_THAT(error(), HasSubstr("guess"));

  double x[2] = {};
  slackness_batch batch = batch_in(x, 1);
  const Owned solver = create(model_of_size(2));
  EXPECT_EQ(slackness_solve(nullptr, &batch, nullptr), SLACKNESS_INVALID_ARGUMENT);
  EXPECT_EQ(slackness_solve(solver.get(), nullptr, nullptr), SLACKNESS_INVALID_ARGUMENT);
  EXPECT_EQ(slackness_solve(solver.get(), &batch, nullptr), SLACKNESS_INVALID_ARGUMENT);
  EXPECT_THAT(error(), HasSubstr("M has 0 values"));
  batch.count = SIZE_MAX;
  EXPECT_EQ(slackness_solve(solver.get(), &batch, nullptr), SLACKNESS_INVALID_ARGUMENT);
}

TEST(CApi, NoExceptionCrossesIt) {
  slackness_model model = model_of_size(1);
  model.function = [](const double*, const double*, double*, void*) -> int {
    throw std::runtime_error("mine");
  };
  double x[1] = {};
  const slackness_batch batch = batch_in(x, 1);
  EXPECT_EQ(slackness_solve(create(model).get(), &batch, nullptr), SLACKNESS_FAILED);
}

}  // namespace
