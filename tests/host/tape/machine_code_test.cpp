#include "host/tape/machine_code.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cmath>

#include "host/tape/functions.hpp"
#include "host/tape/tape.hpp"
#include "tools/models/random.hpp"

namespace slackness::tape {
namespace {

constexpr int kUnknowns = 3;

// Every named function at least once, on operands that others have made.
SharedTape random_tape(models::Random& random, const NamedFunction& last) {
  Graph graph;
  std::vector<Expr> values{graph.unknown(0), graph.unknown(1), graph.unknown(2), graph.parameter(0),
                           Expr(0.7)};
  const auto add = [&](const NamedFunction& function) {
    Expr operands[3];
    for (Expr& operand : operands)
      operand = values[static_cast<std::size_t>(random.below(static_cast<int>(values.size())))];
    values.push_back(function.apply(operands));
  };
  for (int k = 0; k < 6; ++k)
    add(named_functions()[static_cast<std::size_t>(
        random.below(static_cast<int>(named_functions().size())))]);
  add(last);
  return record(graph, std::span(values).last(kUnknowns), 1);
}

template <class Real>
void expect_the_interpreters_values(int lanes) {
  models::Random random(1);
  for (int round = 0; round < 8; ++round) {
    for (const NamedFunction& function : named_functions()) {
      const SharedTape tape = random_tape(random, function);
      for (const int columns : {0, kUnknowns}) {
        const auto code = MachineCode<Real>::compile(columns == 0 ? tape->values : tape->jacobian,
                                                     lanes, columns);
        if (!code) GTEST_SKIP() << "this build or processor has no such machine code";
        // Three unknowns, the parameter, nine outputs, and the registers.
        std::vector<Real> all(static_cast<std::size_t>(lanes * (13 + tape->registers())));
        constexpr double kSpecial[] = {0, 1, -1, NAN, INFINITY};
        for (int k = 0; k < 4 * lanes; ++k)
          all.data()[k] = static_cast<Real>(random.below(4) == 0 ? kSpecial[random.below(5)]
                                                                 : random.uniform(-2, 2));
        code->run(all.data(), all.data() + 3 * lanes, all.data() + 4 * lanes,
                  all.data() + 13 * lanes);

        for (int lane = 0; lane < lanes; ++lane) {
          alignas(64) std::array<Real, 8192> expected{};
          ASSERT_LE(lanes * (13 + tape->registers()), 8192);
          for (int k = 0; k < 4 * lanes; ++k)
            expected.data()[k] = all.data()[k / lanes * lanes + lane];
          detail::dispatch<Real>(lanes, [&]<class T>() {
            T* const numbers = detail::view_as<T>(expected.data());
            const kernels::TapeFunctor functor{tape->values.span(), tape->jacobian.span(),
                                               numbers + 13};
            if (columns == 0)
              functor.operator()<T>({numbers, 3}, {numbers + 3, 1}, {numbers + 4, 3});
            else
              functor.jacobian<T>({numbers, 3}, {numbers + 3, 1}, {numbers + 4, 3, 3, 1});
          });
          for (int k = 4; k < 13; ++k) {
            const Real ours = all.data()[k * lanes + lane], wanted = expected.data()[k * lanes];
            ASSERT_TRUE(ours == wanted || (std::isnan(ours) && std::isnan(wanted)))
                << function.name << ": " << ours << " against " << wanted;
          }
        }
      }
    }
  }
}

TEST(MachineCode, ComputesWhatTheInterpreterDoesWithAvx2) {
  expect_the_interpreters_values<double>(4);
  expect_the_interpreters_values<float>(8);
}

TEST(MachineCode, ComputesWhatTheInterpreterDoesWithAvx512) {
  expect_the_interpreters_values<double>(8);
  expect_the_interpreters_values<float>(16);
}

}  // namespace
}  // namespace slackness::tape
